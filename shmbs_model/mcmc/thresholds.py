"""The threshold levels: their prior, and a sampler for a likelihood that is a step function of them.

Levels are ... x (signals x 2): each signal's lower and upper level, side by side.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, Matrix, Vector, bare_kernel
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis

_REACH = (math.log(0.004), math.log(0.6))  # from the gap between two days to most of the range


class LevelPrior(NamedTuple):
    """lower ~ U(margin, 1 - 2 margin), then upper ~ U(lower + gap, 1 - margin). The paper's e and c."""

    margin: float
    gap: float

    @property
    def highest_lower(self) -> float:
        return 1 - self.margin - max(self.margin, self.gap)

    def draw(self, rng: np.random.Generator, *shape: int) -> Array:
        """`shape` ends with the number of signals."""
        lower = rng.uniform(self.margin, self.highest_lower, shape)
        upper = rng.uniform(lower + self.gap, 1 - self.margin)
        return np.stack([lower, upper], axis=-1).reshape(*shape[:-1], 2 * shape[-1])

    def log_density(self, levels: Array) -> Array:
        """Of candidates x levels."""
        result = np.empty(len(levels))
        _log_prior(levels, self.margin, float(self.gap), self.highest_lower, result)
        return result


@bare_kernel
def _log_prior(levels: Matrix, margin: float, gap: float, highest_lower: float, result: Vector) -> None:
    for row in range(len(levels)):
        room = 1.0
        for signal in range(levels.shape[1] // 2):
            lower, upper = levels[row, 2 * signal], levels[row, 2 * signal + 1]
            is_inside = margin < lower < highest_lower and lower + gap < upper < 1 - margin
            room *= (1 - margin - gap - lower) * (highest_lower - margin) if is_inside else math.inf
        result[row] = -math.log(room)


class ThresholdSampler(AdaptiveMetropolis):
    """The posterior can have several modes. So a walk moves one level by any length, and half of the jumps
    come from the prior.
    """

    def __init__(self, prior: LevelPrior, signals: int, burn: int, count: int) -> None:
        super().__init__(np.full(2 * signals, 0.1), burn, count)
        self._prior, self._signals = prior, signals

    def update(
        self,
        rng: np.random.Generator,
        levels: Array,
        paths_of: Callable[[Array], Array],
        log_likelihood: Callable[[Array], Array],
        learn: bool = True,
    ) -> tuple[Array, Array]:
        """New levels and their path. `paths_of` gives days x candidates, and sees only levels that the prior allows."""
        candidates = self.propose(rng, levels)
        density = self._prior.log_density(candidates)
        inside = density > -np.inf
        paths = paths_of(candidates[inside])
        density[inside] += log_likelihood(paths)
        chosen = self.choose(density)
        if learn:
            self.learn(candidates[chosen])
        return candidates[chosen], paths[:, np.count_nonzero(inside[:chosen])].astype(np.int8)

    def pool(self, rng: np.random.Generator, levels: Array, count: int) -> tuple[Array, Array]:
        """These levels and some jumps, with their log prior over their log chance of being proposed.

        A chain may move among them for a while, in proportion to that ratio times the likelihood.
        """
        candidates = np.vstack([levels, self._draw_jumps(rng, 1, count)[0]])
        prior = self._prior.log_density(candidates)
        inside = prior > -np.inf
        return candidates[inside], prior[inside] - self._jump_density(candidates[inside])

    def _walk_count(self) -> int:
        return (self.count - 1) // (3 if self._jumps else 2) or 1

    def _steps(self, rng: np.random.Generator, batches: int, count: int) -> Array:
        axes = np.eye(2 * self._signals)[rng.integers(2 * self._signals, size=(batches, 1))]
        return axes * np.exp(rng.uniform(*_REACH, (batches, 1, 1))) * rng.uniform(-1, 1, (batches, count, 1))

    def _draw_jumps(self, rng: np.random.Generator, batches: int, count: int) -> Array:
        wide = self._prior.draw(rng, batches, count, self._signals)
        if not self._jumps:
            return wide
        return np.where(rng.random((batches, count, 1)) < 0.5, wide, super()._draw_jumps(rng, batches, count))

    def _jump_density(self, points: Array) -> Array:
        wide = self._prior.log_density(points)
        return np.logaddexp(wide, super()._jump_density(points)) if self._jumps else wide
