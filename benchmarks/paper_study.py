"""The paper's study on the real data: 16 windows and its six models, beside the paper's own figures.

With --output, windows are kept, so the second scoring method reuses those of the models that do not read D.
"""

import itertools
from pathlib import Path

from common import arguments, show, timed

from connectors import read_returns
from shmbs_model import run_backtest
from softinfo import build_index, score_news

MODELS = ("arma-garch", "mbs-garch", "I", "II", "III", "IV")
PAPER = {
    "paper_in_sample": {
        "djia": (3.380, 1.165, 1.147, 1.138, 1.136, 1.144),
        "nasdaq": (3.314, 1.149, 1.152, 1.126, 1.120, 1.116),
        "sox": (1.802, 1.309, 1.301, 1.271, 1.261, 1.264),
    },
    "paper_forecast": {
        "djia": (1.858, 1.551, 1.486, 1.427, 1.437, 1.410),
        "nasdaq": (1.727, 1.506, 1.442, 1.360, 1.382, 1.412),
        "sox": (2.055, 1.899, 1.763, 1.714, 1.709, 1.670),
    },
}
FIGURES = {
    "paper_in_sample": "{:.3f}",
    "paper_forecast": "{:.3f}",
    "r2": "{:.1%}",
    "log_score": "{:.3f}",
    "hit01": "{:.1%}",
    "hit05": "{:.1%}",
}


def main():
    options = arguments(__doc__, methods="paper,finance", errors="constant,garch", weights="fixed", output="")
    returns = read_returns(options.data / "prices").loc["2016":"2020"]
    rows = [
        {"model": model}
        | {name: " / ".join(f"{values[i]:.3f}" for values in table.values()) for name, table in PAPER.items()}
        for i, model in enumerate(MODELS)
    ]
    show("The paper's figures, as DJIA / NASDAQ / SOX", rows)
    choices = (text.split(",") for text in (options.methods, options.errors, options.weights))
    for method, errors, weight in itertools.product(*choices):
        folder = Path(options.output, errors) if options.output else None

        def study(method=method, errors=errors, weight=weight, folder=folder):
            scores = score_news(options.data / "nyt", "djia,nasdaq,sox", method=method)
            index = build_index(scores, options.data / "epu" / "All_Daily_Policy_Data.csv", end="2020-12-31")
            return run_backtest(
                returns,
                index,
                models=["garch-t", "gjr-skewt", "gjr-shrunk", *MODELS],
                errors=errors,
                weight=weight,
                seed=1,
                folder=folder,
            )

        seconds, result = timed(study)
        rows = [
            {"model": model}
            | {name: " / ".join(own[name].map(form.format)) for name, form in FIGURES.items()}
            for model, own in result.table.groupby("model", sort=False)
        ]
        show(f"--method {method} --errors {errors} --weight {weight}, in {seconds:.0f} s", rows)
        print("", *result.findings(), *result.problems(), sep="\n")


if __name__ == "__main__":
    main()
