"""Adaptive Metropolis: a random walk at first, then also jumps from a distribution fitted to the burn-in."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from shmbs_model.base.compiled import Array, kernel

_BATCH = 128  # proposals drawn at once, since NumPy's cost is per call
_JUMP_DF = 5.0  # heavy tails keep a jump from stranding the chain outside the fitted bulk
_JUMP_WIDTH = 1.25  # a short burn-in understates the spread
_JUMP_SHARE = 0.75
_REFIT_EVERY = 25

Proposal = tuple[bool, Array, float, float]  # is a jump; destination or step; its log density; log uniform


class AdaptiveMetropolis:
    """Updates one vector. Call `learn` once a sweep: it adapts for `burn` sweeps and then never again."""

    def __init__(self, spread: Array, burn: int) -> None:
        self._burn = burn
        self._history: list[Array] = []
        self._mean = np.zeros(len(spread))
        self._jumps = False
        self._set_covariance(np.diag(np.square(spread)))

    def step(
        self,
        rng: np.random.Generator,
        point: Array,
        log_density: Callable[[Array], float],
        moves: int,
        current: float | None = None,
    ) -> tuple[Array, float]:
        """Make `moves` proposals; return the new point and its log density, which `current` may give."""
        density = log_density(point) if current is None else current
        for _ in range(moves):
            is_jump, vector, there, log_uniform = next(self._proposals, None) or self._refill(rng)
            if is_jump:
                candidate, correction = vector, _jump_density(point, self._mean, self._whiten) - there
            else:
                candidate, correction = point + vector, 0.0
            proposed = log_density(candidate)
            if log_uniform < proposed - density + correction:
                point, density = candidate, proposed
        return point, density

    def learn(self, point: Array) -> None:
        if len(self._history) >= self._burn:
            return
        self._history.append(np.array(point))
        seen = len(self._history)
        if seen >= _REFIT_EVERY and (seen % _REFIT_EVERY == 0 or seen == self._burn):
            # The first third is the way in, not the posterior.
            recent = np.array(self._history[seen // 3 :])
            self._mean = recent.mean(axis=0)
            # A trace of the old covariance keeps a chain that has not moved from freezing.
            keep = 1 / len(recent)
            old = np.diag(np.diag(self._covariance))
            self._set_covariance((1 - keep) * np.atleast_2d(np.cov(recent.T)) + keep * old)
            self._jumps = seen >= min(self._burn, max(self._burn // 3, 100))

    def _set_covariance(self, covariance: Array) -> None:
        self._covariance = covariance + 1e-14 * np.diag(np.diag(covariance) + 1e-10)
        self._root = _JUMP_WIDTH * np.linalg.cholesky(self._covariance)
        self._whiten = np.linalg.inv(self._root)
        self._proposals: Iterator[Proposal] = iter(())

    def _refill(self, rng: np.random.Generator) -> Proposal:
        size = len(self._mean)
        is_jump = rng.random(_BATCH) < _JUMP_SHARE * self._jumps
        # Steps of many lengths spare the walk a tuned scale.
        walk = 2.4 / _JUMP_WIDTH / math.sqrt(size) * np.exp(rng.uniform(-1.2, 0.5, _BATCH))
        jump = np.sqrt(_JUMP_DF / rng.chisquare(_JUMP_DF, _BATCH))
        standard = rng.standard_normal((_BATCH, size)) * np.where(is_jump, jump, walk)[:, None]
        vectors = standard @ self._root.T + np.outer(is_jump, self._mean)
        densities = -(_JUMP_DF + size) / 2 * np.log1p(np.square(standard).sum(axis=1) / _JUMP_DF)
        log_uniforms = -rng.standard_exponential(_BATCH)
        self._proposals = zip(
            is_jump.tolist(), vectors, densities.tolist(), log_uniforms.tolist(), strict=True
        )
        return next(self._proposals)


@kernel
def _jump_density(point: Array, mean: Array, whiten: Array) -> float:
    distance = 0.0
    for i in range(len(point)):
        standard = 0.0
        for j in range(len(point)):
            standard += whiten[i, j] * (point[j] - mean[j])
        distance += standard * standard
    return -(_JUMP_DF + len(point)) / 2 * math.log1p(distance / _JUMP_DF)
