"""The threshold levels: their prior, and a sampler for a likelihood that is a step function of them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis

_STEP_RANGE = (math.log(0.002), math.log(0.3))  # from the gap between two days to most of the range
_ESCAPE_DRAWS = 3


class LevelPrior(NamedTuple):
    """lower ~ U(margin, 1 - 2 margin), then upper ~ U(lower + gap, 1 - margin). The paper's e and c."""

    margin: float
    gap: float

    @property
    def highest_lower(self) -> float:
        return 1 - self.margin - max(self.margin, self.gap)

    def draw(self, rng: np.random.Generator) -> Array:
        lower = self.margin + rng.random() * (self.highest_lower - self.margin)
        return np.array([lower, lower + self.gap + rng.random() * (1 - self.margin - lower - self.gap)])

    def log_density(self, pair: Array) -> float:
        """Up to a constant."""
        lower, upper = pair.tolist()
        if not (self.margin < lower < self.highest_lower and lower + self.gap < upper < 1 - self.margin):
            return -math.inf
        return -math.log(1 - self.margin - lower - self.gap)


class ThresholdSampler:
    """Updates signals x (lower, upper) levels, one pair at a time."""

    def __init__(self, prior: LevelPrior, signals: int, burn: int) -> None:
        self._prior = prior
        self._walkers = [AdaptiveMetropolis(np.full(2, 0.1), burn) for _ in range(signals)]

    def step(
        self, rng: np.random.Generator, levels: Array, log_likelihood: Callable[[Array], float]
    ) -> Array:
        levels = levels.copy()
        likelihood = log_likelihood(levels)
        for signal in range(len(levels)):
            levels[signal], likelihood = self._step_pair(rng, levels, signal, log_likelihood, likelihood)
        return levels

    def escape(
        self, rng: np.random.Generator, levels: Array, log_likelihood: Callable[[Array], float]
    ) -> Array:
        """The best of these levels and some fresh draws of all of them. For burn-in only: it is no valid step.

        With regimes that lie far apart, one signal's thresholds can make up for the other's and trap a chain.
        """
        fresh = [np.array([self._prior.draw(rng) for _ in levels]) for _ in range(_ESCAPE_DRAWS)]
        return max([levels, *fresh], key=log_likelihood)

    def _step_pair(
        self,
        rng: np.random.Generator,
        levels: Array,
        signal: int,
        log_likelihood: Callable[[Array], float],
        likelihood: float,
    ) -> tuple[Array, float]:
        prior, walker, trial = self._prior, self._walkers[signal], levels.copy()

        def log_density(pair: Array) -> float:
            log_prior = prior.log_density(pair)
            trial[signal] = pair
            return log_prior + log_likelihood(trial) if log_prior > -math.inf else log_prior

        pair = levels[signal]
        pair, density = walker.step(rng, pair, log_density, 2, likelihood + prior.log_density(pair))

        # The posterior can have several modes, so add wide proposals that never adapt: each bound
        # alone by a step of any size, and both from the prior.
        for bound in range(2):
            candidate = pair.copy()
            candidate[bound] += rng.standard_normal() * math.exp(rng.uniform(*_STEP_RANGE))
            proposed = log_density(candidate)
            if -rng.standard_exponential() < proposed - density:
                pair, density = candidate, proposed
        likelihood = density - prior.log_density(pair)
        trial[signal] = candidate = prior.draw(rng)
        proposed = log_likelihood(trial)
        if -rng.standard_exponential() < proposed - likelihood:
            pair, likelihood = candidate, proposed
        walker.learn(pair)
        return pair, likelihood
