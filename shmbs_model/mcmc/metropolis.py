"""Adaptive Metropolis with many candidates at once, since a batch costs little more to judge than one.

Some candidates are walks: they lie about a centre that lies as far from the current point, which makes them
and it exchangeable. The rest are jumps from a distribution fitted to the burn-in. Either kind is then taken
in turn, by the usual rule.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from shmbs_model.base.compiled import Array, Matrix, Vector, bare_kernel

_BANK = 512  # candidates drawn at once, since NumPy's cost is per call
_JUMP_DF = 5.0  # heavy tails keep a jump from stranding the chain outside the fitted bulk
_JUMP_WIDTH = 1.15  # a short burn-in understates the spread
_WALK_SHARE = 0.25
_ENOUGH = 0.5  # of steps that end in a jump
_REFITS = (25, 50, 75, 100, 150, 200, 300)  # sweeps; then every 200
_EVIDENCE = 100  # steps by which to judge the jumps


class AdaptiveMetropolis:
    """Updates one vector. Call `learn` once a sweep: it adapts for `burn` sweeps and then never again.

    `count` is the size of a batch, with the current point. With `most`, it doubles up to that while
    jumps are seldom taken.
    """

    def __init__(self, spread: Array, burn: int, count: int, most: int = 0) -> None:
        self.count, self._most, self._burn = count, most, burn
        self._history: list[Array] = []
        self._mean = np.zeros(len(spread))
        self._jumps = self.jumps_freely = False
        self._jumped: list[bool] = []
        self._set_covariance(np.diag(np.square(spread)))

    def step(self, rng: np.random.Generator, point: Array, log_density: Callable[[Array], Array]) -> Array:
        """`log_density` judges candidates x coordinates."""
        candidates = self.propose(rng, point)
        return candidates[self.choose(log_density(candidates))]

    def propose(self, rng: np.random.Generator, point: Array) -> Array:
        """The current point, the walks, then the jumps."""
        self._batch = next(self._bank, None) or self._refill(rng)
        candidates = self._batch[0]
        candidates[: self._first_jump] += point
        return candidates

    def choose(self, log_densities: Array) -> int:
        """Which of the last candidates is the new point."""
        (candidates, jump_densities, hurdles), densities = self._batch, log_densities.tolist()
        chosen, best = 0, densities[0]
        for k in range(1, self._first_jump):
            if densities[k] > best - hurdles[k]:
                chosen, best = k, densities[k]
        if jump_densities:
            best -= self._jump_density(candidates[chosen : chosen + 1]).item()
            for k, jump_density in enumerate(jump_densities, self._first_jump):
                if densities[k] - jump_density > best - hurdles[k]:
                    chosen, best = k, densities[k] - jump_density
            if len(self._history) < self._burn:
                self._jumped.append(chosen >= self._first_jump)
        return chosen

    def learn(self, point: Array) -> None:
        if len(self._history) >= self._burn:
            return
        self._history.append(np.array(point))
        seen = len(self._history)
        if seen in _REFITS or seen % 200 == 100 or _REFITS[0] < seen == self._burn:
            # The first third is the way in, not the posterior.
            recent = np.array(self._history[seen // 3 :])
            self._mean = recent.mean(axis=0)
            # A trace of the old covariance keeps a chain that has not moved from freezing.
            keep, centred = 1 / len(recent), recent - self._mean
            old = np.diag(np.diag(self._covariance))
            self._set_covariance((1 - keep) * centred.T @ centred / (len(recent) - 1) + keep * old)
            self._jumps = seen >= min(self._burn, max(self._burn // 5, 75))
            if len(self._jumped) >= _EVIDENCE:
                self.jumps_freely = bool(np.mean(self._jumped) >= _ENOUGH)
                self.count *= 2 if 2 * self.count <= self._most and not self.jumps_freely else 1
                self._jumped = []

    def _set_covariance(self, covariance: Array) -> None:
        self._covariance = covariance + 1e-14 * np.diag(np.diag(covariance) + 1e-10)
        self._root = _JUMP_WIDTH * np.linalg.cholesky(self._covariance)
        self._whiten = np.linalg.inv(self._root)
        half = len(covariance) / 2
        self._log_constant = (
            math.lgamma(_JUMP_DF / 2 + half)
            - math.lgamma(_JUMP_DF / 2)
            - half * math.log(_JUMP_DF * math.pi)
            - np.log(np.diag(self._root)).sum()
        )
        self._bank: Iterator[tuple[Array, list[float], list[float]]] = iter(())

    def _refill(self, rng: np.random.Generator) -> tuple[Array, list[float], list[float]]:
        batches = max(_BANK // self.count, 16) if self._jumps else _REFITS[0]
        self._first_jump = self._walk_count() + 1
        # The first step leads to the centre, and so back from it to the current point.
        steps = self._steps(rng, batches, self._first_jump)
        jumps = self._draw_jumps(rng, batches, self.count - self._first_jump)
        candidates = np.concatenate([steps - steps[:, :1], jumps], axis=1)
        hurdles = rng.standard_exponential((batches, self.count))
        densities = self._jump_density(jumps.reshape(-1, len(self._mean))).reshape(jumps.shape[:2])
        self._bank = zip(candidates, densities.tolist(), hurdles.tolist(), strict=True)
        return next(self._bank)

    def _walk_count(self) -> int:
        return math.ceil(_WALK_SHARE * (self.count - 1)) if self._jumps else self.count - 1

    def _steps(self, rng: np.random.Generator, batches: int, count: int) -> Array:
        """From a symmetric distribution, which may differ by batch. Many lengths spare a tuned scale."""
        size = len(self._mean)
        length = 1.6 / math.sqrt(size) * np.exp(rng.uniform(-1.0, 0.6, (batches, 1, 1)))
        return length * rng.standard_normal((batches, count, size)) @ self._root.T

    def _draw_jumps(self, rng: np.random.Generator, batches: int, count: int) -> Array:
        length = np.sqrt(_JUMP_DF / rng.chisquare(_JUMP_DF, (batches, count, 1)))
        return self._mean + length * rng.standard_normal((batches, count, len(self._mean))) @ self._root.T

    def _jump_density(self, points: Array) -> Array:
        result = np.empty(len(points))
        _t_density(points, self._mean, self._whiten, self._log_constant, result)
        return result


@bare_kernel
def _t_density(points: Matrix, mean: Vector, whiten: Matrix, log_constant: float, result: Vector) -> None:
    for row in range(len(points)):
        distance = 0.0
        for i in range(len(mean)):
            standard = 0.0
            for j in range(i + 1):
                standard += whiten[i, j] * (points[row, j] - mean[j])
            distance += standard * standard
        result[row] = log_constant - (_JUMP_DF + len(mean)) / 2 * math.log1p(distance / _JUMP_DF)
