"""Value at risk and expected shortfall in simple returns: of simulated outcomes, and of a known distribution.

`whole` is the log return that stands for 100%: 1 for fractions and 100 for per cent. It is infinite for a series
that is no return, whose loss is its fall.
"""

import math
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.risk.predictive import Predictive

# Under t tails a price has no finite mean, so neither has a short's shortfall. A rise counts up to tenfold, or up
# to this quantile where that is higher.
_HIGHEST_RISE, _HIGHEST_LEVEL = math.log(10), 0.999
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)
_FARTHEST = 40.0  # a log return beyond which nothing is left to lose


class Risk(NamedTuple):
    var: Array
    es: Array


def named(figures: dict[str, Risk]) -> dict[str, Array]:
    """Such as var01, var05, es01, es05."""
    return {f"{kind}{key}": getattr(found, kind) for kind in Risk._fields for key, found in figures.items()}


def simple_returns(outcomes: Array, whole: float) -> Array:
    """Of log returns whose last axis is the paths."""
    if math.isinf(whole):
        return outcomes
    logs = outcomes / whole
    if logs.max() > _HIGHEST_RISE:
        highest = np.quantile(logs, _HIGHEST_LEVEL, axis=-1, keepdims=True)
        logs = np.minimum(logs, np.maximum(highest, _HIGHEST_RISE))
    return whole * np.expm1(logs)


def sorted_quantile(ordered: Array, level: float) -> Array:
    """np.quantile along a last axis that is already sorted."""
    place = min(max(level, 0.0), 1.0) * (ordered.shape[-1] - 1)
    low, high = ordered[..., math.floor(place)], ordered[..., math.ceil(place)]
    return low + (high - low) * (place % 1)


def simulated_risk(ordered: Array, level: float) -> Risk:
    """Of profits that are sorted along their last axis."""
    return Risk(
        0.0 - sorted_quantile(ordered, level), 0.0 - ordered[..., : _in_tail(ordered, level)].mean(-1)
    )


def simulation_error(ordered: Array, level: float) -> Risk:
    """The standard errors of `simulated_risk`."""
    paths = ordered.shape[-1]
    step = 2 * math.sqrt(level * (1 - level) / paths)
    excess = np.maximum(sorted_quantile(ordered, level)[..., None] - ordered, 0)
    return Risk(
        (sorted_quantile(ordered, level + step) - sorted_quantile(ordered, level - step)) / 4,
        excess.std(axis=-1) / (level * math.sqrt(paths)),
    )


def contributions(profits: Array, level: float) -> Risk:
    """Each position's mean loss when the portfolio loses its value at risk, and when it loses more.

    `profits` is positions x paths. The parts sum to the portfolio's figures.
    """
    total = profits.sum(axis=0)
    order, count = np.argsort(total), _in_tail(total, level)
    near = 0.0 - profits[:, order[count // 2 : count + count // 2 + 1]].mean(axis=1)
    # The paths near the quantile lose a little more or less than it, which is shared out by size.
    gap = -sorted_quantile(total[order], level) - near.sum()
    shares = np.abs(near) / (np.abs(near).sum() or 1.0)
    return Risk(near + gap * shares, 0.0 - profits[:, order[:count]].mean(axis=1))


def exact_risk(found: Predictive, level: float, whole: float = 1.0, is_short: Array | bool = False) -> Risk:
    """Days x assets: the risk of a long position, or of a short one, as a share of it."""
    edge = found.quantile(level)
    if math.isinf(whole):
        return Risk(-edge, -found.tail_mean(level))
    side, edge, room = np.where(is_short, 1.0, -1.0), edge / whole, np.array(_FARTHEST)  # side: of a loss
    if np.any(is_short):
        edge = np.where(is_short, found.quantile(1 - level) / whole, edge)
        highest = np.maximum(found.quantile(_HIGHEST_LEVEL) / whole, _HIGHEST_RISE)
        room = np.where(is_short, np.maximum(highest - edge, 0), room)
    # The mean loss beyond the edge is the integral of price x chance of getting that far. The nodes are spaced
    # by the log of the distance, since the tail is long.
    scale = found.sd() / whole / 4
    span, beyond = np.log1p(room / scale), 0.0
    for node, weight in zip(_NODES, _NODE_WEIGHTS, strict=True):
        distance = scale * np.expm1((node + 1) / 2 * span)
        point = edge + side * distance
        below = found.cdf(point * whole)
        beyond += weight * np.exp(point) * np.where(is_short, 1 - below, below) * (distance + scale)
    var = side * np.expm1(edge)
    return Risk(whole * var, whole * (var + beyond * span / 2 / level))


def _in_tail(outcomes: Array, level: float) -> int:
    return math.floor(level * (outcomes.shape[-1] - 1)) + 1
