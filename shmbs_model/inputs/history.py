"""A model's inputs on one run of days: the training days, then any that were taken in later."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from shmbs_model.inputs.checks import as_frame, columns_for, day_label
from shmbs_model.inputs.revisions import check_nothing_lost, check_units, revised
from shmbs_model.inputs.trading_days import DEFAULT_CALENDAR, TradingDays
from shmbs_model.inputs.units import whole_of
from softinfo.calendar import is_none
from softinfo.index.soft_index import SoftIndex, load_index

INPUTS = ("soft", "hard", "exog")


@dataclass(frozen=True)
class History:
    """Each row holds what was known at that day's close. Nothing here is lagged."""

    returns: pd.DataFrame
    inputs: dict[str, pd.DataFrame]  # those of INPUTS that were given
    training_days: int
    index: SoftIndex | None = None  # where `soft` came from, so that later days follow the same recipe
    calendar: str | None = None  # as the user named it, or several with commas
    last_closes: pd.Series | None = None  # by asset, where a command read prices

    @classmethod
    def of(
        cls, returns: Any, soft: Any = None, hard: Any = None, exog: Any = None, calendar: str | None = None
    ) -> "History":
        frame = as_frame(returns, "returns")
        # Empty rows at the start, such as the one that .diff() leaves, are not days of the sample.
        frame = frame.loc[frame.first_valid_index() :]
        index = _as_index(soft)
        if index is not None:
            index = _rebuilt(index, frame.index).between(end=frame.index[-1])
        given = {"soft": soft if index is None else index.d, "hard": hard, "exog": exog}
        inputs = {
            role: _aligned(data, role, frame.index, None if role == "exog" else frame.columns)
            for role, data in given.items()
            if data is not None
        }
        history = cls(frame, inputs, len(frame), index)
        return history.on_calendar(calendar) if calendar else history

    def on_calendar(self, calendar: str) -> "History":
        history = dataclasses.replace(self, calendar=calendar)
        history._trading_days.check()
        return history

    @property
    def assets(self) -> pd.Index:
        return self.returns.columns

    @property
    def days(self) -> pd.Index:
        return self.returns.index

    def training(self, role: str) -> np.ndarray:
        frame = self.returns if role == "returns" else self.inputs[role]
        return frame.to_numpy()[: self.training_days]

    def extended(self, returns: Any, soft: Any = None, hard: Any = None, exog: Any = None) -> "History":
        """With the days of `returns` that come after the last one held, and its changes to the last few."""
        frame = columns_for(as_frame(returns, "returns"), self.assets, "The new returns")
        _require_same_kind(frame.index, self.days, "the new returns")
        new = frame[frame.index > self.days[-1]]
        if math.isfinite(self.whole):
            check_units(self.returns, frame.loc[self.days[0] : self.days[-1]])
            check_units(self.returns, new)
        held = revised(self.returns, frame)
        if new.empty:
            warn(
                f"The returns hold no day after {day_label(self.days[-1])}, so there is no new day to take "
                "in."
            )
            return dataclasses.replace(self, returns=held)
        check_nothing_lost(held, frame, self.open_on(self.days))
        if frame.index[0] > self.days[-1]:
            self._check_gap(new.index[0])
        index = _as_index(soft) if "soft" in self.inputs else None
        if index is not None:
            index = self._continued(index).between(end=new.index[-1])
        given = {"soft": soft if index is None else index.d, "hard": hard, "exog": exog}
        inputs = {}
        for role, old in self.inputs.items():
            if given[role] is None:
                how = {"soft": "--index, or soft=", "exog": "--exog, or exog=", "hard": "--hard, or hard="}[
                    role
                ]
                raise InputError(f"This fit reads '{role}', so the new days need it too. Give {how}.")
            inputs[role] = pd.concat([old, _aligned(given[role], role, new.index, old.columns)])
        return dataclasses.replace(
            self, returns=pd.concat([held, new]), inputs=inputs, index=index, last_closes=None
        )

    def next_days(self, count: int) -> pd.Index:
        """The trading days after the last."""
        return self._trading_days.after(self.days[-1], count)

    def days_from(self, origin: int, count: int) -> pd.Index:
        """The days that follow the first `origin`: those held, then the trading days after the last."""
        held = self.days[origin : origin + count]
        return held if len(held) == count else held.append(self.next_days(count - len(held)))

    def open_on(self, days: pd.Index) -> np.ndarray:
        """Days x assets: whether each asset's market is open. An asset with a return on a day was open."""
        return self._trading_days.open_on(days) | self.returns.reindex(days).notna().to_numpy()

    def until(self, origin: int) -> "History":
        """As it was when only the first `origin` days were known."""
        return dataclasses.replace(
            self,
            returns=self.returns.iloc[:origin],
            inputs={role: frame.iloc[:origin] for role, frame in self.inputs.items()},
            index=self.index and self.index.between(end=self.days[origin - 1]),
        )

    @cached_property
    def whole(self) -> float:
        """1 for returns as fractions, 100 for per cent, and infinite for other series."""
        return whole_of(self.returns.iloc[: self.training_days])

    @cached_property
    def _trading_days(self) -> TradingDays:
        of_index = self.index.calendar if self.index else None
        calendars = self.calendar or (
            f"{of_index},{DEFAULT_CALENDAR}" if of_index and not is_none(of_index) else of_index
        )
        return TradingDays(self.returns.iloc[: self.training_days], calendars)

    def _continued(self, index: SoftIndex) -> SoftIndex:
        """The rows held so far, then the new index's later ones, scaled by the training days."""
        if self.index is not None and index.given != self.index.given:
            raise InputError("The index is of another kind than the one that was fitted. Give the same kind.")
        if self.index is not None and not index.given:
            held = self.index.table
            later = index.table[
                (index.table["date"] > self.days[-1]) & index.table["asset"].isin(held["asset"])
            ]
            try:
                index = load_index(pd.concat([held, later], ignore_index=True))
            except InputError as error:
                raise InputError(
                    "The index does not continue the one that was fitted; build it with the same options. "
                    f"{error}"
                ) from None
        return _rebuilt(index, self.days[: self.training_days])

    def _check_gap(self, first: Any) -> None:
        skipped = int((self.next_days(3) < first).sum())
        if skipped >= 3 or (skipped and not isinstance(self.days, pd.DatetimeIndex)):
            raise InputError(
                f"The fit ends on {day_label(self.days[-1])}, but the new returns start on "
                f"{day_label(first)}. Give the days between too. If the exchange was closed, name it with --calendar."
            )
        if skipped:
            warn(
                f"The new returns start on {day_label(first)}, {skipped} trading day(s) late. Prices must "
                f"start on or before {day_label(self.days[-1])}, since the first price has no return."
            )


def _as_index(soft: Any) -> SoftIndex | None:
    is_long = isinstance(soft, pd.DataFrame) and {"date", "asset", "d"} <= set(soft.columns)
    if is_long or isinstance(soft, str) or hasattr(soft, "__fspath__"):
        return load_index(soft)
    return soft if isinstance(soft, SoftIndex) else None


def _rebuilt(index: SoftIndex, training: pd.Index) -> SoftIndex:
    _require_same_kind(index.d.index, training, "the index")
    _require_overlap(index.d, training, "The index")
    return index.rebuild(training[0], training[-1])


def _require_same_kind(found: pd.Index, days: pd.Index, role: str) -> None:
    if isinstance(found, pd.DatetimeIndex) != isinstance(days, pd.DatetimeIndex):
        raise InputError(f"Only one of the returns and {role} is indexed by dates. Index both by dates.")


def _require_overlap(frame: pd.DataFrame, days: pd.Index, title: str) -> None:
    if not days.isin(frame.index).any():
        raise InputError(
            f"{title} runs from {day_label(frame.index[0])} to {day_label(frame.index[-1])}, and has none "
            f"of the days from {day_label(days[0])} to {day_label(days[-1])}. Extend it, or set --start and "
            "--end."
        )


def _aligned(data: Any, role: str, days: pd.Index, columns: pd.Index | None) -> pd.DataFrame:
    title = "The index" if role == "soft" else role
    frame = as_frame(data, role)
    if isinstance(data, np.ndarray | list):
        if len(frame) != len(days):
            raise InputError(f"{role} has {len(frame)} rows, and {len(days)} are needed: one for each day.")
        frame.index = days
    _require_same_kind(frame.index, days, role)
    _require_overlap(frame, days, title)
    if columns is not None:
        market_wide = role == "soft" and (isinstance(data, pd.Series) or list(frame.columns) == ["all"])
        if market_wide:
            frame = pd.DataFrame(dict.fromkeys(columns, frame.iloc[:, 0]))
        unnamed = list(frame.columns) == [str(i) for i in range(frame.shape[1])]
        frame = columns_for(frame, columns, title, by_position=role == "hard" or unnamed)
    absent = days[~days.isin(frame.index)]
    if len(absent):
        warn(
            f"{title} has no row for {len(absent)} of the {len(days)} days, from {day_label(absent[0])} to "
            f"{day_label(absent[-1])}. They count as missing. Extend it, or set --start and --end."
        )
    return frame.reindex(days)
