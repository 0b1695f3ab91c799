"""Time and memory of `events`, `risk` and the backtest of news. The yardstick is one GJR-GARCH fit by arch."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from common import arguments, run_measured, show, timed

COPIES = 25


def copies(table, column, count):
    return pd.concat([table.assign(**{column: table[column] + f"{copy:02}"}) for copy in range(count)])


if __name__ == "__main__":
    folder, work = arguments(__doc__).data / "companies" / "markets-insider", Path(tempfile.mkdtemp())
    prices, news = (pd.read_csv(folder / f"{name}.csv.gz") for name in ("prices", "news"))
    returns = 100 * np.log(prices.pivot(index="date", columns="ticker", values="close")).diff().dropna()
    yardstick = (
        timed(lambda: [arch_model(own, o=1, dist="skewt").fit(disp="off") for _, own in returns.items()])[0]
        / 20
    )
    rows = []

    def measure(title, *command):
        seconds, peak = run_measured("-m", "softinfo", *command)
        rows.append(
            {
                "run": title,
                "seconds": round(seconds),
                "in arch fits": round(seconds / yardstick),
                "peak MB": round(peak),
            }
        )

    measure("events, 98,251 articles", "events", folder / "news.csv.gz", "-o", work / "events.csv")
    copies(news, "ticker", 5).to_csv(work / "more.csv", index=False)
    measure("events, five times as many", "events", work / "more.csv", "-o", work / "more-events.csv")
    windows = "--start 2018-01-01 --window 756 --step 252 --models price-garch,news-garch".split()
    measure(
        "backtest, 20 companies",
        "backtest",
        folder / "prices.csv.gz",
        "--events",
        work / "events.csv",
        *windows,
        "-o",
        work / "backtest",
    )
    measure(
        "risk, 20 companies",
        "risk",
        folder / "prices.csv.gz",
        "--events",
        work / "events.csv",
        "-o",
        work / "risk.csv",
    )

    # Each copy's prices wander a little, so that no two are one asset.
    many = copies(prices, "ticker", COPIES)
    many[["open", "high", "low", "close"]] *= np.exp(
        np.random.default_rng(0).normal(0, 0.004, (len(many), 1))
    )
    many.round(4).to_csv(work / "prices.csv", index=False)
    copies(pd.read_csv(work / "events.csv"), "asset", COPIES).to_csv(work / "many.csv", index=False)
    pd.DataFrame({"asset": many["ticker"].unique(), "value": 1000}).to_csv(work / "holdings.csv", index=False)
    command = "risk", work / "prices.csv", "--events", work / "many.csv", "-o", work / "risk.csv"
    measure("risk, 500 companies, 11 years, 2.5 million events", *command)
    measure(
        "the same for ten days, with holdings", *command, "--horizon", 10, "--holdings", work / "holdings.csv"
    )
    show(f"One fit by arch took {yardstick:.3f} s", rows)
