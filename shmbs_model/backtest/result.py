"""A finished backtest, and its folder."""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.atomic import atomic_path
from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.files.writing import write_table
from shmbs_model.backtest.findings import findings
from shmbs_model.backtest.scores import score_table
from shmbs_model.inputs.checks import day_label
from shmbs_model.results.storage import current_versions
from shmbs_model.results.summary import Summary

FORMAT_VERSION = 1
_HEADER = "backtest.json"
_TEXTS = ("model", "asset", "error", "warnings")
_SHOWN = {
    "paper_in_sample": ("in-sample", "{:.3f}"),
    "paper_forecast": ("forecast", "{:.3f}"),
    "r2": ("R2", "{:.1%}"),
    "log_score": ("log score", "{:.3f}"),
    "hit01": ("hit 1%", "{:.1%}"),
    "hit05": ("hit 5%", "{:.1%}"),
    "dm_zero": ("DM zero", "{:.2f}"),
    "dm_without_d": ("DM no D", "{:.2f}"),
}


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """`forecasts` has a row for each model, day and asset; `windows`, for each model, window and asset."""

    forecasts: pd.DataFrame
    windows: pd.DataFrame
    models: dict[str, str | None]  # each model, and the one that is the same without D
    settings: dict[str, Any]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every figure and test, for each model and asset."""
        return score_table(self.forecasts, self.windows, self.models)

    def findings(self) -> list[str]:
        return findings(self.table, self.models)

    def problems(self) -> list[str]:
        """Windows that failed or gave warnings."""
        windows, found = self.windows.drop_duplicates(["model", "cutoff"]), []
        for column, what in (("error", "failed, and its figures lack them"), ("warnings", "gave warnings")):
            for model, rows in windows[windows[column] != ""].groupby("model", sort=False):
                first, total = rows.iloc[0], (windows["model"] == model).sum()
                found.append(
                    f"{model}: {len(rows)} of {total} windows {what}. The first, at "
                    f"{day_label(first['cutoff'])}: {first[column].partition(' | ')[0]}"
                )
        return found

    def short_table(self) -> pd.DataFrame:
        """The main figures, as text."""
        shown = {
            title: self.table[column].map(form.format, na_action="ignore")
            for column, (title, form) in _SHOWN.items()
        }
        table = self.table[["asset", "model"]].assign(**shown).astype(object).fillna("-")
        order = {asset: place for place, asset in enumerate(table["asset"].unique())}
        return table.sort_values("asset", key=lambda names: names.map(order), kind="stable")

    def heading(self) -> str:
        days = self.forecasts["date"]
        kind = "expanding" if self.settings["expanding"] else "rolling"
        return (
            f"{self.windows['cutoff'].nunique()} {kind} windows of {self.settings['window']} days; "
            f"{days.nunique():,} days forecast, {day_label(days.min())} to {day_label(days.max())}; "
            f"{self.settings['errors']} errors"
        )

    def summary(self) -> Summary:
        sections: dict[str, Any] = {
            "Figures (a positive Diebold-Mariano statistic favours the model)": self.short_table()
        }
        if problems := self.problems():
            sections["Problems"] = problems
        return Summary.of([f"Backtest: {self.heading()}"], sections | {"Findings": self.findings()})

    def save(self, folder: str | os.PathLike[str]) -> None:
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        for name, table in {
            "forecasts": self.forecasts,
            "windows": self.windows,
            "summary": self.table,
        }.items():
            write_table(table, target / f"{name}.csv")
        header = {
            "format_version": FORMAT_VERSION,
            "models": self.models,
            "settings": self.settings,
            "versions": current_versions(),
        }
        for name, text in {
            "summary.txt": f"{self.summary()}\n",
            _HEADER: json.dumps(header, indent=2, default=str),
        }.items():
            with atomic_path(target / name) as scratch:
                scratch.write_text(text, encoding="utf-8")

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
        result = Backtest(forecasts, windows, header["models"], header["settings"])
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


def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=object, na_filter=False).fillna("")
    for name, cells in table.items():
        if name in _TEXTS:
            table[name] = cells.map(unguard)
        elif name not in ("cutoff", "date"):
            table[name] = [float(cell or "nan") for cell in cells]  # older pandas would lose the last digit
        elif cells.str.isdigit().all():
            table[name] = cells.astype(int)
        else:
            table[name] = pd.to_datetime(cells, format="ISO8601").dt.as_unit("ns")
    return table
