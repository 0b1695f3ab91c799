"""From signals and threshold levels to a regime path: quantiles, holding the state, and the vote."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array, inlined, kernel
from shmbs_model.regimes.rules import SIGNALS, Fired, RegimeIndicator, Signal


class Quantiles(NamedTuple):
    """For each asset, values at evenly spaced levels from 0 to 1, padded with NaN."""

    ordered: Array  # assets x points
    counts: Array

    @classmethod
    def of(cls, sample: Array) -> "Quantiles":
        """From days x assets, as `np.nanquantile` would have them."""
        return cls(np.ascontiguousarray(np.sort(sample, axis=0).T), np.sum(~np.isnan(sample), axis=0))

    def at(self, levels: Array) -> Array:
        """levels x assets."""
        return _interpolate(self.ordered, self.counts, np.ascontiguousarray(levels, dtype=float))


@kernel
def _interpolate(ordered: Array, counts: Array, levels: Array) -> Array:
    result = np.empty((len(levels), len(counts)))
    for k in range(len(levels)):
        for i in range(len(counts)):
            place = levels[k] * (counts[i] - 1)
            below = int(place)
            above = min(below + 1, counts[i] - 1)
            result[k, i] = ordered[i, below] + (place - below) * (ordered[i, above] - ordered[i, below])
    return result


def votes_needed(quorum: float, assets: int) -> int:
    """The least count that is `quorum` x `assets`. A quorum typed as 0.67 or 0.667 means two thirds."""
    if quorum in (0.67, 0.667, 0.6667):
        quorum = 2 / 3
    return math.ceil(round(quorum * assets, 4))


@inlined
def _vote(to_one: Array, to_zero: Array, day: int, states: Array, regime: int, needed: int) -> int:
    ones = 0
    for i in range(len(states)):
        up, down = to_one[i, day], to_zero[i, day]
        states[i] = (up & ~down) | (states[i] & (up | ~down))
        ones += states[i]
    one_wins, zero_wins = ones >= needed, len(states) - ones >= needed
    return regime if one_wins == zero_wins else int(one_wins)


@kernel
def scan(to_one: Array, to_zero: Array, needed: int) -> tuple[Array, Array]:
    """The joint regime of each day, and each asset's last state, from assets x days rules."""
    states = np.zeros(to_one.shape[0], np.bool_)
    path = np.empty(to_one.shape[1], np.int8)
    regime = 0
    for day in range(len(path)):
        regime = _vote(to_one, to_zero, day, states, regime, needed)
        path[day] = regime
    return path, states


@kernel
def advance_paths(to_one: Array, to_zero: Array, states: Array, regimes: Array, needed: int) -> None:
    """Move many simulated paths on by one day, in place. The rules are assets x paths."""
    for path in range(len(regimes)):
        regimes[path] = _vote(to_one, to_zero, path, states[path], regimes[path], needed)


def lagged(values: Array, days: int) -> Array:
    """Row t holds row t - days. The result has one more row, for the day after the last."""
    result = np.full((len(values) + 1, *values.shape[1:]), np.nan)
    result[days:] = values[: max(len(result) - days, 0)]
    return result


@dataclass(frozen=True)
class Switch:
    """An indicator joined to its data. `levels` are signals x (lower, upper), in the order of `values`."""

    indicator: RegimeIndicator
    values: dict[str, Array]  # lagged, days x assets, for the signals that the indicator reads
    quantiles: dict[str, Quantiles]
    needed: int

    @cached_property
    def _by_column(self) -> dict[str, Array]:
        # NumPy compares against one threshold per asset several times faster in this order.
        columns = {name: np.array(value, order="F") for name, value in self.values.items()}
        for value in columns.values():
            value.flags.writeable = False
        return columns

    @cached_property
    def _known(self) -> Array:
        return known_in(self.values)

    def path(self, levels: Array) -> Array:
        return self.scan(levels)[0]

    def scan(self, levels: Array) -> tuple[Array, Array]:
        return scan(*self.fire(levels, self._by_column, self._known), self.needed)

    def fire(self, levels: Array, values: dict[str, Array], known: Array) -> Fired:
        """The two rules as assets x days. A missing value fires neither."""
        signals: dict[str, Signal | None] = dict.fromkeys(SIGNALS)
        for pair, (name, value) in zip(levels, values.items(), strict=True):
            bounds = self.quantiles[name].at(pair)
            signals[name] = Signal(value, bounds[0], bounds[1])
        to_one, to_zero = self.indicator.rules(signals["hard"], signals["soft"])
        return np.logical_and(to_one.T, known, order="C"), np.logical_and(to_zero.T, known, order="C")

    def check_rules(self) -> None:
        """Refuse an indicator whose answer has the wrong form, or depends on later days."""
        days, assets = next(iter(self.values.values())).shape
        whole = self._checked_rules(days, assets)
        for cut in (days // 3, 2 * days // 3, days - 1):
            if not np.array_equal(whole[:, :cut], self._checked_rules(cut, assets)):
                raise InputError(
                    f"{type(self.indicator).__name__}.rules gave other answers for earlier days when later "
                    "days were removed, so it looks ahead. Judge each day by its own row."
                )

    def _checked_rules(self, days: int, assets: int) -> Array:
        signals = {
            name: Signal(value[:days], *self.quantiles[name].at(np.array([0.3, 0.7])))
            for name, value in self._by_column.items()
        }
        fired = self.indicator.rules(signals.get("hard"), signals.get("soft"))
        parts = fired if isinstance(fired, tuple | list) else [fired]
        found = [(getattr(part, "shape", None), str(getattr(part, "dtype", type(part)))) for part in parts]
        if found != [((days, assets), "bool")] * 2:
            raise InputError(
                f"{type(self.indicator).__name__}.rules must return two boolean arrays of shape "
                f"{(days, assets)} (days x assets), but returned {found}."
            )
        return np.array(fired)


def known_in(values: dict[str, Array]) -> Array:
    """assets x days: where no signal is missing."""
    return np.ascontiguousarray(~np.isnan(np.array(list(values.values()))).any(axis=0).T)
