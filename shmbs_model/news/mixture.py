"""A day's return: an ordinary one, one that also holds a surprise, or one that also holds results.

Each part of the distribution is a weighted sum of terms. `estimate` finds the weights' posterior mode.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit

from shmbs_model.base.compiled import Array
from shmbs_model.news.series import Terms
from shmbs_model.volatility.skew_t import SkewT

_STEP, _MOST_ROUNDS, _OWN_ROUNDS = 1e-5, 30, 3
_SETTLED = 0.05  # a round that adds less to the log posterior is the last
_DISPUTED, _FREE_SD = 3.0, 1.0  # in standard errors; in the weights' own units
_FEWEST_DF, _NEVER = 2.5, -40.0


class Parts(NamedTuple):
    """The sums of terms. Sizes are logarithms, against the asset's usual sd, and chances are log odds."""

    scale: Array
    tail: Array
    skew: Array
    mean: Array
    surprise_chance: Array
    surprise: Array
    jump_tail: Array
    results_chance: Array = np.array(_NEVER)
    results: Array = np.array(0.0)

    def log_chances(self) -> list[Array]:
        """Of an ordinary day, a surprise, and results."""
        no_results = log_expit(-self.results_chance)
        others = [no_results + log_expit(sign * self.surprise_chance) for sign in (-1, 1)]
        return [*others, log_expit(self.results_chance)]

    def log_sds(self) -> list[Array]:
        """A surprise grows with the day's ordinary sd. Results have a size of their own."""
        jumps = self.scale + self.surprise, self.results
        return [self.scale, *(np.logaddexp(2 * self.scale, 2 * jump) / 2 for jump in jumps)]

    def degrees_of_freedom(self) -> list[Array]:
        return [_FEWEST_DF + np.exp(tail.clip(-3, 5)) for tail in (self.tail, self.jump_tail, self.jump_tail)]


def weighted_densities(returns: Array, parts: Parts) -> list[Array]:
    """Each kind of day's chance times its density, at returns in units of the usual sd."""
    centred, skews = returns - parts.mean * np.exp(parts.scale), (np.tanh(parts.skew), *np.zeros(2))
    kinds = zip(parts.log_chances(), parts.log_sds(), parts.degrees_of_freedom(), skews, strict=True)
    return [
        np.exp(chance + SkewT(df, skew).log_density(centred * np.exp(-log_sd)) - log_sd)
        for chance, log_sd, df, skew in kinds
    ]


def log_density(returns: Array, parts: Parts) -> Array:
    return np.asarray(np.log(sum(weighted_densities(returns, parts)) + 1e-300))


def slope(returns: Array, parts: Parts, name: str, level: Array) -> Array:
    """Of each day's log density, which is `level`, in one of the parts."""
    return (log_density(returns, parts._replace(**{name: getattr(parts, name) + _STEP})) - level) / _STEP


@dataclass(frozen=True)
class Gaussian:
    """A distribution of the weights. `names` are pairs of a part and a term."""

    names: list[tuple[str, str]]
    mean: Array
    covariance: Array

    def by_part(self, values: Array | None = None) -> dict[str, dict[str, float]]:
        found: dict[str, dict[str, float]] = {}
        for (part, term), value in zip(self.names, self.mean if values is None else values, strict=True):
            found.setdefault(part, {})[term] = float(value)
        return found


def robust_estimate(
    returns: Array, terms: dict[str, Terms], prior: Gaussian, offsets: dict[str, Array], worth: float
) -> Gaussian:
    """A weight that the data plainly dispute is set free of its narrow prior, and all are estimated again."""
    found, precision = estimate(returns, terms, prior, offsets, worth), np.linalg.inv(prior.covariance)
    pull = precision @ (found.mean - prior.mean)
    information = np.diag(np.linalg.inv(found.covariance) - precision).clip(1e-6)
    is_disputed = np.abs(pull) > _DISPUTED * np.sqrt(information)
    if not is_disputed.any():
        return found
    wider = Gaussian(prior.names, prior.mean, prior.covariance + np.diag(is_disputed * _FREE_SD**2))
    return estimate(returns, terms, wider, offsets, worth)


def estimate(
    returns: Array, terms: dict[str, Terms], prior: Gaussian, offsets: dict[str, Array], worth: float = 1.0
) -> Gaussian:
    """The posterior's mode and its curvature there, by Fisher scoring. NaN marks a day that does not count.

    `offsets` are added to the parts. Each day counts as `worth` independent ones.
    """
    rows = np.isfinite(returns)
    places = {part: [i for i, name in enumerate(prior.names) if name[0] == part] for part in terms}

    def flat(value: Array) -> Array:
        # One number stays one, since the tails' constants are dear to compute.
        return np.reshape(value, 1) if np.size(value) == 1 else np.broadcast_to(value, rows.shape)[rows]

    designs = {
        part: np.array(np.broadcast_arrays(*(flat(terms[part][prior.names[i][1]]) for i in own)), dtype=float)
        for part, own in places.items()
    }
    observed, fixed = returns[rows], {part: flat(value) for part, value in offsets.items()}
    precision = np.linalg.inv(prior.covariance)

    def at(weights: Array) -> tuple[Parts, Array, float]:
        parts = Parts(
            **{part: weights[places[part]] @ designs[part] + fixed.get(part, 0) for part in designs}
        )
        level, away = log_density(observed, parts), weights - prior.mean
        return parts, level, worth * level.sum() - away @ precision @ away / 2

    weights, curvature = prior.mean, precision
    if not len(observed):
        return prior
    parts, level, height = at(weights)
    scores = np.empty((len(weights), len(observed)))
    for _ in range(_MOST_ROUNDS):
        for part, own in places.items():
            scores[own] = designs[part] * slope(observed, parts, part, level)
        curvature = precision + worth * scores @ scores.T
        step = np.linalg.solve(curvature, worth * scores.sum(axis=1) - precision @ (weights - prior.mean))
        for share in 0.5 ** np.arange(12):
            parts, level, reached = at(weights + share * step)
            if reached > height:
                break
        else:
            break
        gain, height, weights = reached - height, reached, weights + share * step
        if gain < _SETTLED:
            break
    return Gaussian(prior.names, weights, np.linalg.inv(curvature))


def own_offsets(returns: Array, parts: Parts, sds: dict[str, float]) -> dict[str, Array]:
    """What each asset adds to some of the parts that all share. The prior of each is normal about 0."""
    has_value = np.isfinite(returns)
    returns, precision = np.where(has_value, returns, 0.0), np.diag([sd**-2 for sd in sds.values()])
    offsets = np.zeros((returns.shape[1], len(sds)))
    for _ in range(_OWN_ROUNDS):
        moved = parts._replace(**{name: getattr(parts, name) + offsets[:, i] for i, name in enumerate(sds)})
        level = log_density(returns, moved)
        scores = np.stack(
            [np.where(has_value, slope(returns, moved, name, level), 0.0) for name in sds], axis=-1
        )
        curvature = precision + np.einsum("dai,daj->aij", scores, scores)
        offsets += np.linalg.solve(curvature, (scores.sum(axis=0) - offsets @ precision)[..., None])[..., 0]
    return dict(zip(sds, offsets.T, strict=True))
