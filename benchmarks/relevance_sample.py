"""The share of 200 matches from the Times that are really about the asset.

The verdicts in relevance_labels.txt are model-labelled. They are keyed by a digest, so that no text is copied.
A match that has none, because the rules have changed, is printed to be judged.
"""

import hashlib
from pathlib import Path

from common import arguments

from softinfo import score_news


def main():
    table = score_news(arguments(__doc__).data / "nyt", "djia,nasdaq,sox", level="sentence")
    table["key"] = [
        hashlib.sha256(text.encode()).hexdigest()[:10] for text in table["asset"] + table["sentence"]
    ]
    # As good as random, and stable. The rules were tuned on matches from both ends of this order.
    sample = table[table["key"] > "8"].drop_duplicates("key").sort_values("key")[:200]
    lines = Path(__file__).with_name("relevance_labels.txt").read_text().splitlines()
    verdicts = dict(line.split() for line in lines if not line.startswith("#"))
    for row in sample[~sample["key"].isin(verdicts)].itertuples():
        print(row.key, row.asset, row.sentence)
    print(sample["key"].map(verdicts).value_counts(dropna=False).to_string())


if __name__ == "__main__":
    main()
