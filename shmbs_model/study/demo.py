"""A made-up market in which the tone of the news really drives the regimes, and results move prices."""

from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from connectors.base.atomic import atomic_path
from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.regimes.rules import TypeIV
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.simulation import garch_returns
from shmbs_model.study.demo_events import planted_results
from softinfo.calendar import sessions

_SEED, _LEVELS, _EFFECT, _EPU_WEIGHT = 7, (0.3, 0.7), 0.4, -0.4
_COMPANIES = {"Norvex": ("NVX", "Skyloom"), "Talbo": ("TLBO", "Ferrovane"), "Quillon": ("QLN", "Lumadex")}
_HOLDINGS = (500_000, 300_000, -200_000)
# From the worst news to the best.
_STORIES = (
    (
        "{name} suffers a collapse in orders",
        "{name} loses its biggest customer as demand slumps",
        "{product} sales collapse",
    ),
    (
        "{name} says that costs rose in the last quarter",
        "Demand for the {product} was weaker this month",
        "Analysts at a broker are cautious about {name}",
    ),
    (
        "{name} will hold its annual meeting in the spring",
        "{name} publishes its calendar for the year",
        "{name} ({ticker}) names a company secretary",
    ),
    (
        "{name} says that costs fell in the last quarter",
        "Demand for the {product} was stronger this month",
        "Analysts at a broker are confident about {name}",
    ),
    (
        "{name} enjoys a surge in orders",
        "{name} wins a big customer as demand soars",
        "{product} sales soar",
    ),
)
_DESKS = (
    "The wire",
    "A trade weekly",
    "A business daily",
    "A market blog",
    "A radio bulletin",
    "A newsletter",
)


def demo_files() -> dict[str, str]:
    """The text of each file, by its name."""
    rng, days = np.random.default_rng(_SEED), sessions("XNYS", "2020-12-31", "2024-01-04")
    every_day = pd.date_range(days[0], days[-1])
    epu = pd.Series(100 * np.exp(0.25 * _wandering(rng, 0.9, len(every_day), 1)[:, 0]), every_day)
    tone = 0.8 * _wandering(rng, 0.7, len(days), 1) + 0.6 * _wandering(rng, 0.5, len(days), len(_COMPANIES))
    true_index = tone + _EPU_WEIGHT * ((epu[days] - epu[days].mean()) / epu[days].std()).to_numpy()[:, None]
    returns, path = garch_returns(rng, TypeIV(), true_index, _LEVELS, _EFFECT)
    jumps, results = planted_results(rng, days, list(_COMPANIES), returns)
    returns = returns + jumps
    returns[1:] += (
        jumps[:-1] * np.where(path[1:] == 0, _EFFECT, -_EFFECT)[:, None]
    )  # as any return carries over
    tables = {
        "news.csv": _news(rng, days, tone, results),
        "holdings.csv": pd.DataFrame({"asset": [name.lower() for name in _COMPANIES], "value": _HOLDINGS}),
        "epu.csv": pd.DataFrame({"date": every_day, "epu": epu.round(2)}),
        "true_regimes.csv": pd.DataFrame({"date": days, "regime": path}),
    }
    for name, prices in zip(_COMPANIES, 100 * np.exp(returns.cumsum(axis=0)).T, strict=True):
        tables[f"prices/{name.lower()}.csv"] = pd.DataFrame({"date": days, "close": prices.round(4)})
    assets = [
        f'[{name.lower()}]\nnames = ["{name}"]\ntickers = ["{ticker}"]\nproducts = ["{product}"]\n'
        for name, (ticker, product) in _COMPANIES.items()
    ]
    return {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()} | {
        "assets.toml": "\n".join(
            ["# Fictional companies. A sentence counts for an asset when it holds one of these.\n", *assets]
        ),
        "study.toml": resources.files(__package__).joinpath("demo_study.toml").read_text(encoding="utf-8"),
    }


def _wandering(rng: np.random.Generator, persistence: float, days: int, series: int) -> Array:
    """AR(1) with variance 1."""
    return lfilter(
        [np.sqrt(1 - persistence**2)], [1, -persistence], rng.standard_normal((days, series)), axis=0
    )


def _news(
    rng: np.random.Generator, days: pd.DatetimeIndex, tone: Array, results: list[tuple[str, str]]
) -> pd.DataFrame:
    rows = [(time, headline, f"{_DESKS[0]} carried this fictional story.") for time, headline in results]
    for day, tones in zip(days, tone, strict=True):
        for (name, (ticker, product)), level in zip(_COMPANIES.items(), tones, strict=True):
            for desk in _DESKS[: rng.integers(3, len(_DESKS) + 1)]:
                stories = _STORIES[int(np.clip(np.round(level + 0.5 * rng.standard_normal()), -2, 2)) + 2]
                headline = stories[rng.integers(len(stories))].format(
                    name=name, ticker=ticker, product=product
                )
                time = day + pd.Timedelta(
                    minutes=int(rng.integers(6 * 60, 13 * 60))
                )  # before even an early close
                rows.append((f"{time:%Y-%m-%d %H:%M}", headline, f"{desk} carried this fictional story."))
    return pd.DataFrame(sorted(rows), columns=["date", "headline", "text"])


def write_demo(folder: Path) -> Path:
    """Write the files, never over one that differs, and return the study's path."""
    files = {folder / name: text.encode() for name, text in demo_files().items()}
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the demo.")
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(
                f"{path} exists and is not the demo's, so it is left alone. Name another folder, or run "
                f"that study with: softinfo run {folder / 'study.toml'}"
            )
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as scratch:
            scratch.write_bytes(content)
    return folder / "study.toml"


def recovery(fit: BaseFit, folder: Path) -> str:
    truth = pd.read_csv(folder / "true_regimes.csv", index_col="date", parse_dates=True)["regime"]
    found = fit.regime_probability() > 0.5
    truth = truth[found.index]
    return (
        f"The fit recovered the true regime on {(found == truth).mean():.0%} of days. Always guessing the "
        f"commoner one would get {max(truth.mean(), 1 - truth.mean()):.0%}."
    )
