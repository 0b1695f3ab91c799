"""The arithmetic behind the scores of one text, laid out for reading."""

import html
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from softinfo.text.types import Explanation, Term


class SentenceExplanation(NamedTuple):
    sentence: str
    asset: str
    matched: tuple[str, ...]  # the words that made it about the asset
    arithmetic: Explanation


@dataclass(frozen=True, repr=False)
class TextExplanation:
    sentences: tuple[SentenceExplanation, ...]
    skipped: tuple[str, ...]  # sentences that are about no asset
    scorer: str = ""  # the name of an outside scorer, which shows no arithmetic
    events: tuple[Any, ...] = ()  # for each asset, the kind of event and the rule that found it

    @property
    def scores(self) -> dict[str, float]:
        """The text's score for each asset, as an article's."""
        assets = dict.fromkeys(found.asset for found in self.sentences)
        return {a: math.fsum(s.arithmetic.score for s in self.sentences if s.asset == a) for a in assets}

    def table(self) -> pd.DataFrame:
        """A row for each concept. `part` is what it adds to the score."""
        rows = [
            (sentence, asset, *term, found.sign * term.polarity * term.weight / found.words)
            for sentence, asset, _, found in self.sentences
            for term in found.terms
        ]
        if self.scorer:
            rows = [
                (sentence, asset, *Term(sentence, self.scorer, found.score, "", 1.0), found.score)
                for sentence, asset, _, found in self.sentences
            ]
        return pd.DataFrame(rows, columns=["sentence", "asset", *Term._fields, "part"])

    def __repr__(self) -> str:
        blocks = [_block(found, self.scorer) for found in self.sentences]
        blocks += [f"{sentence}\n  Not kept: it is about none of the assets." for sentence in self.skipped]
        if len(self.sentences) > 1:
            blocks.append("\n".join(f"Score of the text for {a}: {s:+.4f}" for a, s in self.scores.items()))
        blocks += ["\n".join(map(str, self.events))] if self.events else []
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _block(found: SentenceExplanation, scorer: str) -> str:
    terms, negations, sign, words, score = found.arithmetic
    lines = [f"asset: {found.asset}" + (f" ({', '.join(found.matched)})" if found.matched else "")]
    if scorer:
        return "\n  ".join([found.sentence, *lines, f"score = {score:+.4f}, from {scorer}"])
    if terms:
        rows = [("text", "concept", "polarity", "tag", "weight", "")]
        rows += [(t.text, t.concept, f"{t.polarity:+.3f}", t.tag, f"{t.weight:g}", t.note) for t in terms]
        widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    effect = "flips the sentence" if sign < 0 else "acts within its clause"
    lines.append(f"negation: {', '.join(negations)} ({effect})" if negations else "negation: none")
    total = " ".join(f"{term.polarity:+.3f} x {term.weight:g}" for term in terms) or "0"
    lines.append(f"score = {'-' if sign < 0 else ''}({total}) / {words} words = {score:+.4f}")
    return "\n  ".join([found.sentence, *lines])
