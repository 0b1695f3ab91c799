"""What an asset's own bars, and the other assets', say of tomorrow's variance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array
from shmbs_model.news.series import Terms, lagged, past_mean

FEWEST_DAYS = 20  # of returns, before an asset has a forecast
_LONG = 250  # half-life of the usual level, in days
_SPEEDS = (2, 8, 32)
_FLOOR = 0.1  # of the usual level, so that a still day has a logarithm
_SD_PER_ABSOLUTE = 1.35
_FEW_ASSETS = 3  # so many assets are half of a market


@dataclass(frozen=True)
class Moves:
    """days x assets; NaN where the bars do not say."""

    returns: Array
    spans: Array  # the opening gap and the day's range, as one size
    gaps: Array
    volumes: Array  # the logarithm, against the weeks before

    @classmethod
    def of(cls, bars: pd.DataFrame, days: pd.Index) -> "Moves":
        assets = bars["return"].columns

        def field(name: str) -> Array:
            if name not in bars:
                return np.full((len(days), len(assets)), np.nan)
            return np.asarray(bars[name].reindex(index=days, columns=assets).to_numpy(dtype=float))

        def logged(name: str) -> Array:
            values = field(name)
            return np.log(np.where(values > 0, values, np.nan))

        returns, high, low, close, volume = field("return"), *map(logged, ("high", "low", "close", "volume"))
        before = close - returns
        # With no open, the range reaches back to the close before.
        reach = np.maximum(high, before) - np.minimum(low, before)
        gaps = logged("open") - before
        spans = np.where(np.isnan(gaps), 0.6 * reach, np.sqrt(gaps**2 + (high - low) ** 2 / (4 * np.log(2))))
        return cls(returns, np.where(high > low, spans, np.nan), gaps, volume - past_mean(volume, 20, 10))

    @cached_property
    def recent_size(self) -> Array:
        return past_mean(np.abs(self.returns), 20, 5)

    @cached_property
    def stir(self) -> Terms:
        """How far each day itself stood out, for telling afterwards whether it was a day of results."""
        with np.errstate(all="ignore"):
            sizes = {"size": np.abs(self.returns), "gap": np.abs(self.gaps)}
            found = {name: np.log(0.5 + size / self.recent_size) for name, size in sizes.items()}
            found["span"] = np.log(self.spans / past_mean(self.spans, 20, 5))
        found = {
            name: _finite(value).clip(-2, 2.5) for name, value in (found | {"volume": self.volumes}).items()
        }
        lacks = {"no_volume": np.isnan(self.volumes), "no_span": np.isnan(self.spans)}
        return found | lacks | {"size_alone": found["size"] * lacks["no_span"]}


def price_terms(moves: Moves, results: Array | None = None) -> tuple[Array, Terms]:
    """The log of each asset's usual sd, and the terms that move the day's sd away from it.

    `results` is the chance that each day was one of results. Such a day's move counts as an ordinary one,
    since it says little of the weeks after.
    """

    def calmed(sizes: Array) -> Array:
        if results is None:
            return sizes
        return np.asarray(sizes - results * np.maximum(sizes - np.fmin(past_mean(sizes, 20), sizes), 0))

    sizes, spans = calmed(np.abs(moves.returns)), calmed(moves.spans)
    usual, usual_span = past_mean(sizes, _LONG, FEWEST_DAYS), past_mean(spans, _LONG, FEWEST_DAYS)
    usual[usual <= 0] = np.nan
    # A feed that stops giving ranges must not leave the last one standing.
    has_span = np.isfinite(usual_span) & (past_mean(np.isfinite(spans) * 1.0, 2) > 0.5)

    def level(values: Array, against: Array) -> Array:
        return _finite(np.log((values / against + _FLOOR) / (1 + _FLOOR)))

    terms = {"constant": np.ones((1, 1)), "no_span": ~has_span}
    for speed in _SPEEDS:
        terms[f"size_{speed}"] = level(past_mean(sizes, speed), usual)
        terms[f"size_{speed}_alone"] = terms[f"size_{speed}"] * ~has_span
        terms[f"span_{speed}"] = level(past_mean(spans, speed), usual_span) * has_span
    terms["span_last"] = level(lagged(spans, fill=np.nan), usual_span) * has_span
    terms["span_to_size"] = level(usual_span, _SD_PER_ABSOLUTE * usual) * has_span
    with np.errstate(all="ignore"):
        signed = _finite(np.sign(moves.returns) * sizes / moves.recent_size).clip(-5, 5)
    for speed in (2, 16):
        terms[f"drift_{speed}"] = _finite(past_mean(signed, speed)) * speed**0.5 / 2
    volumes = moves.volumes.clip(-1.5, 2.5) * (1 if results is None else 1 - results)
    terms["volume_last"] = _finite(lagged(volumes))
    terms["volume_4"] = _finite(past_mean(volumes, 4)) * np.isfinite(lagged(volumes))
    is_live = np.isfinite(usual) & np.isfinite(lagged(sizes))
    for name, value in {
        "fast": np.where(has_span, terms["span_2"], terms["size_2"]),
        "slow": np.where(has_span, terms["span_32"], terms["size_32"]),
        "drift": terms["drift_2"],
    }.items():
        count = is_live.sum(axis=1, keepdims=True)
        total = np.sum(value, axis=1, where=is_live, keepdims=True)
        # Against the asset's own, so that it is 0 for an asset by itself.
        terms[f"market_{name}"] = (total - count * value) / (count + _FEW_ASSETS)
    return np.log(_SD_PER_ABSOLUTE * usual), terms


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)
