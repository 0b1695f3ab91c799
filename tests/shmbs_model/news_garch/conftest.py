from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from connectors import read_bars
from softinfo.calendar import sessions
from softinfo.events.find import find_events

NAMES = {"NVX": "Norvex", "TLBO": "Talbo", "QLN": "Quillon", "ZRB": "Zorbia"}
SD, JUMP = 0.01, 0.05


class Companies(NamedTuple):
    prices: pd.DataFrame
    news: pd.DataFrame
    bars: pd.DataFrame
    events: pd.DataFrame
    results: pd.DataFrame  # days x assets: whether a day's return holds a jump


@pytest.fixture(scope="session")
def companies():
    """Four companies with a correlation of 0.5. Norvex reports on the last day, 2024-04-30, after the close."""
    rng, days = np.random.default_rng(5), sessions("XNYS", "2021-01-04", "2024-04-30")
    returns = SD * (rng.standard_normal((len(days), 1)) + rng.standard_normal((len(days), 4))) / np.sqrt(2)
    results, stories = pd.DataFrame(False, days, list(NAMES)), []
    for number, (ticker, name) in enumerate(NAMES.items()):
        stories += [
            (day + pd.Timedelta("11h"), ticker, f"{name} opens shop {i}") for i, day in enumerate(days)
        ]
        for date in pd.date_range(end=days[-1] + pd.Timedelta(days=15 * number), periods=13, freq="91D"):
            stories += [
                (
                    date - pd.Timedelta("4D 14h"),
                    ticker,
                    f"{name} to report results {date:%A} after the close",
                ),
                (date + pd.Timedelta("10h"), ticker, f"{name} earnings preview"),
                (date + pd.Timedelta("16h 5min"), ticker, f"{name} reports quarterly results"),
                (date + pd.Timedelta("16h 9min"), ticker, f"{name} beats estimates"),
            ]
            if date < days[-1]:
                results.iloc[days.searchsorted(date, "right"), number] = True
    returns = returns + results * JUMP * rng.standard_normal(returns.shape)
    close = (100 * np.exp(returns.cumsum())).rename_axis(columns="ticker").stack()
    reach = (np.abs(returns) / 2 + SD * rng.uniform(0.2, 0.8, returns.shape)).stack().to_numpy()
    volume = (1e6 * (1 + 2 * results) * rng.lognormal(0, 0.2, returns.shape)).stack().to_numpy()
    prices = pd.DataFrame(
        {"high": close * np.exp(reach), "low": close * np.exp(-reach), "close": close, "volume": volume}
    ).reset_index()
    news = pd.DataFrame(stories, columns=["time", "ticker", "headline"])
    news = news[news["time"] < "2024-05-01 09:00"]
    return Companies(
        prices, news, read_bars(prices), find_events(news, method="finance", jobs=1), results[1:]
    )


@pytest.fixture(scope="session")
def fit(companies):
    from shmbs_model import NewsGARCH

    return NewsGARCH(companies.bars, companies.events).fit()
