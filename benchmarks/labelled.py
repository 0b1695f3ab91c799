"""The labelled sets, each cut into a half for tuning and a half that is only measured."""

import collections
import csv
import re
import zlib
from pathlib import Path
from typing import NamedTuple

SIGNS = {"positive": 1, "neutral": 0, "negative": -1}
_DECISION = re.compile(r'"(.+?)": "(positive|neutral|negative)"(?:, |\})')


class Item(NamedTuple):
    text: str
    labels: dict[str, int]  # by entity; a post has one label, under ""


def is_held_out(text):
    """By the letters alone, so that near copies fall in the same half."""
    return zlib.crc32(re.sub(r"https?://\S+|[^a-z]", "", text.lower()).encode()) % 2 == 1


def sentfin(data, held_out):
    with (Path(data) / "labelled" / "SEntFiN.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    items = [
        Item(
            row["Title"],
            {
                name: SIGNS[label]
                for name, label in _DECISION.findall(
                    row["Decisions"].replace("'", '"')
                    if row["Decisions"].startswith("{'")
                    else row["Decisions"]
                )
            },
        )
        for row in rows
    ]
    return [item for item in items if item.labels and is_held_out(item.text) == held_out]


def twitter(data, held_out):
    with (Path(data) / "labelled" / "twitter_financial_train.csv").open(encoding="utf-8") as file:
        items = [Item(row["text"], {"": (-1, 1, 0)[int(row["label"])]}) for row in csv.DictReader(file)]
    return [item for item in items if is_held_out(item.text) == held_out]


def sentivent(data, held_out):
    """Distinct sentences whose labels agree. The set's own train split is for tuning, and the rest is held out."""
    labels, is_trained = collections.defaultdict(set), collections.defaultdict(bool)
    with (Path(data) / "labelled" / "sentivent_implicit.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if (row["split"] != "train") == held_out:
                labels[row["sentence"]].add(SIGNS[row["polarity"]])
            is_trained[row["sentence"]] |= row["split"] == "train"
    return [
        Item(text, {"": found.pop()})
        for text, found in labels.items()
        if len(found) == 1 and is_trained[text] != held_out
    ]
