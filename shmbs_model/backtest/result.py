"""A finished backtest, and its folder."""

import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.atomic import atomic_path
from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.files.writing import write_table
from shmbs_model.backtest import shown
from shmbs_model.backtest.findings import findings
from shmbs_model.backtest.models import FIXED_ERRORS
from shmbs_model.backtest.pooled import news_table, pooled_table
from shmbs_model.backtest.problems import problems
from shmbs_model.backtest.scores import FIRST_COLUMNS, risk_table, score_table
from shmbs_model.inputs.checks import day_label
from shmbs_model.results.storage import current_versions
from shmbs_model.results.summary import Summary
from shmbs_model.risk.positions import PORTFOLIO

FORMAT_VERSION = 1
ALL_ASSETS = "all"
_HEADER = "backtest.json"
_ADDED = (
    "without_news",
    "positions",
    "notes",
    "feed_warnings",
)  # entries of the header that older backtests lack
_TEXTS = ("model", "asset", "error", "warnings", "kind", "headline")
_DAYS = ("cutoff", "date", "published")


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """`forecasts` has a row for each model, day and asset; `windows`, for each model, window and asset.

    `horizon_forecasts` is like `forecasts`, for the return over the horizon that starts on each `date`.
    """

    forecasts: pd.DataFrame
    windows: pd.DataFrame
    models: dict[str, str | None]  # each model, and the one that is the same without D
    settings: dict[str, Any]
    horizon_forecasts: pd.DataFrame | None = None
    without_news: dict[str, str] = field(default_factory=dict)  # each model of news, and its partner
    positions: dict[str, float] = field(default_factory=dict)  # the portfolio's money, or its weights
    headlines: pd.DataFrame | None = None  # what had been published before each day that news flagged
    notes: list[str] = field(default_factory=list)  # what a reader of the findings must know
    feed_warnings: list[str] = field(default_factory=list)  # such as assets that have no news

    @property
    def horizon(self) -> int:
        return int(self.settings.get("horizon", 1))

    def is_portfolio(self, rows: pd.DataFrame) -> pd.Series:
        """Which rows of a table are the portfolio's. Without positions, an asset may bear that name."""
        return (rows["asset"] == PORTFOLIO) & bool(self.positions)

    @cached_property
    def asset_forecasts(self) -> pd.DataFrame:
        """`forecasts` without the portfolio."""
        return self.forecasts[~self.is_portfolio(self.forecasts)]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every figure and test of the one-day forecasts, for each model and asset."""
        scores = score_table(self.asset_forecasts, self.windows, self.models)
        table = risk_table(self.forecasts).merge(scores, how="left", on=["model", "asset"])
        return table[[*FIRST_COLUMNS, *table.columns.difference(FIRST_COLUMNS, sort=False)]]

    @cached_property
    def horizon_table(self) -> pd.DataFrame | None:
        """The figures and tests of risk over the horizon, for each model and asset."""
        return None if self.horizon_forecasts is None else risk_table(self.horizon_forecasts, self.horizon)

    @cached_property
    def pooled(self) -> pd.DataFrame:
        """For each model and horizon: a row over all assets, and one for the portfolio."""
        parts = [
            pooled_table(own, horizon).assign(
                asset=PORTFOLIO if of_portfolio else ALL_ASSETS, horizon=horizon
            )
            for horizon, rows in ((1, self.forecasts), (self.horizon, self.horizon_forecasts))
            if rows is not None
            for of_portfolio, own in rows.groupby(self.is_portfolio(rows))
        ]
        return pd.concat(parts).set_index(["model", "asset", "horizon"]).reset_index()

    def pooled_rows(self, of_portfolio: bool = False, horizon: int = 1) -> pd.DataFrame:
        rows = self.pooled
        return rows[(self.is_portfolio(rows) == of_portfolio) & (rows["horizon"] == horizon)]

    @cached_property
    def news_table(self) -> pd.DataFrame:
        """Each model that reads the news against the same model without it, over all assets."""
        return news_table(self.asset_forecasts, self.without_news)

    def findings(self) -> list[str]:
        return findings(self)

    def problems(self) -> list[str]:
        """What was left out, and the windows that failed or gave warnings."""
        return problems(self)

    def short_table(self) -> pd.DataFrame:
        """The main figures of each model and asset, as text."""
        return shown.by_asset(self)

    def heading(self) -> str:
        days, settings = self.forecasts["date"], self.settings
        parts = [
            f"{self.windows['cutoff'].nunique()} {'expanding' if settings['expanding'] else 'rolling'} windows "
            f"of {settings['window']} days",
            f"{days.nunique():,} days forecast, {day_label(days.min())} to {day_label(days.max())}",
        ]
        if not all(name in FIXED_ERRORS for name in self.models):
            parts.append(f"{settings['errors']} errors")
        if self.without_news:
            parts.append(
                f"news to {settings['as_of'] or 'the close'}{' on the day' if settings['as_of'] else ''}"
            )
        return "; ".join(parts)

    def summary(self) -> Summary:
        sections: dict[str, Any] = {table.title: table.cells for table in shown.main_tables(self)}
        if found := self.problems():
            sections["Problems"] = found
        return Summary.of([f"Backtest: {self.heading()}"], sections | {"Findings": self.findings()})

    def save(self, folder: str | os.PathLike[str]) -> None:
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        tables = {
            "forecasts": self.forecasts,
            "windows": self.windows,
            "summary": self.table,
            "pooled": self.pooled,
            "news_summary": self.news_table if self.without_news else None,
            "headlines": self.headlines,
            "horizon_forecasts": self.horizon_forecasts,
            "horizon_summary": self.horizon_table,
        }
        written = {f"{name}.csv": table for name, table in tables.items() if table is not None}
        header = {
            "format_version": FORMAT_VERSION,
            "models": self.models,
            "settings": self.settings,
            **{name: getattr(self, name) for name in _ADDED},
            "tables": list(written),
            "versions": current_versions(),
        }
        texts = {"summary.txt": f"{self.summary()}\n", _HEADER: json.dumps(header, indent=2, default=str)}
        outdated = {f"{name}.csv" for name in tables}.intersection(_earlier_tables(target)) - set(written)
        for name, table in written.items():
            write_table(table, target / name)
        for name, text in texts.items():
            with atomic_path(target / name) as scratch:
                scratch.write_text(text, encoding="utf-8")
        for name in outdated:
            (target / name).unlink(missing_ok=True)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def load_backtest(folder: str | os.PathLike[str]) -> Backtest:
    target = Path(folder)
    try:
        header = json.loads((target / _HEADER).read_bytes())
        is_newer = header["format_version"] > FORMAT_VERSION
        forecasts, windows = _read(target / "forecasts.csv"), _read(target / "windows.csv")
        added = {name: header[name] for name in _ADDED if name in header}
        for name in ("horizon_forecasts", "headlines"):
            if f"{name}.csv" in header.get("tables", ()):
                added[name] = _read(target / f"{name}.csv")
        result = Backtest(forecasts, windows, header["models"], header["settings"], **added)
        if not is_newer:
            result.summary()
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{folder} is not a finished backtest, or is damaged ({error}). Run softinfo backtest -o "
            f"{folder}; it reuses the windows that are done."
        ) from None
    if is_newer:
        raise InputError(f"{folder} was written by a later softinfo. Upgrade softinfo.")
    return result


def _earlier_tables(folder: Path) -> list[str]:
    """Those that the last backtest in this folder wrote."""
    try:
        return list(json.loads((folder / _HEADER).read_bytes())["tables"])
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=object, na_filter=False).fillna("")
    for name, cells in table.items():
        if name in _TEXTS:
            table[name] = cells.map(unguard)
        elif name not in _DAYS:
            table[name] = [float(cell or "nan") for cell in cells]  # older pandas would lose the last digit
        elif cells.str.isdigit().all():
            table[name] = cells.astype(int)
        else:
            table[name] = pd.to_datetime(cells, format="ISO8601").dt.as_unit("ns")
    return table
