"""The whole scoring command against VADER's scoring alone, on the same texts in the same run."""

import filecmp
import tempfile
from pathlib import Path

import pandas as pd
from common import arguments, run_measured, show, timed
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

from connectors import read_news

ASSETS = ("--assets", "djia,nasdaq,sox")
RUNS = {
    "three lists": ASSETS,
    "three lists, --jobs 1": (*ASSETS, "--jobs", 1),
    "every sentence, paper, --jobs 1": ("--jobs", 1),
    "every sentence, finance, --jobs 1": ("--jobs", 1, "--method", "finance"),
    "every sentence, finance": ("--method", "finance"),
}


def score(source, output, *options):
    return run_measured("-m", "softinfo", "score", source, "-o", output, *options)


def main():
    options = arguments(__doc__, repeats=2)
    corpus = options.data / "nyt"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Children are started before this process grows, since they inherit its peak memory.
        run_measured(__file__, "--data", options.data, "--write", folder)
        best = {}
        for _ in range(options.repeats):
            run_measured(__file__, "--vader", folder)
            measured = {"VADER": (float((folder / "vader").read_text()), float("nan"))}
            measured |= {
                label: score(corpus, folder / f"{i}.csv", *flags)
                for i, (label, flags) in enumerate(RUNS.items())
            }
            best = {label: min(found, best.get(label, found)) for label, found in measured.items()}
        rows = [
            {"run": label, "seconds": s, "of VADER's time": s / best["VADER"][0], "peak MB": mb}
            for label, (s, mb) in best.items()
        ]
        show(f"The best of {options.repeats}", rows, 2)
        print(
            "\nThe same with any --jobs:",
            all(filecmp.cmp(folder / f"{a}.csv", folder / f"{b}.csv", False) for a, b in ((0, 1), (3, 4))),
        )
        one, ten = (
            score(folder / pattern, folder / "out.csv", "--jobs", 1) for pattern in ("copy0.csv", "copy*.csv")
        )
        print(f"Ten times the corpus: {ten[0] / one[0]:.1f} times the time, and a peak of {ten[1]:.0f} MB")


def write_copies(corpus, folder):
    """Each copy is a week later than the last, so that none is dropped as a repeat."""
    news = read_news(corpus).drop(columns="id")
    for copy in range(10):
        news.assign(date=pd.to_datetime(news["date"]) + pd.Timedelta(weeks=copy)).to_csv(
            folder / f"copy{copy}.csv", index=False
        )


def time_vader(folder):
    news = pd.read_csv(folder / "copy0.csv", keep_default_na=False)
    texts, analyzer = (
        (news["headline"] + " " + news["text"]).str.strip().tolist(),
        SentimentIntensityAnalyzer(),
    )
    seconds, _ = timed(lambda: sum(analyzer.polarity_scores(text)["compound"] for text in texts))
    (folder / "vader").write_text(str(seconds))


if __name__ == "__main__":
    step = arguments(__doc__, repeats=2, write="", vader="")
    if step.write:
        write_copies(step.data / "nyt", Path(step.write))
    elif step.vader:
        time_vader(Path(step.vader))
    else:
        main()
