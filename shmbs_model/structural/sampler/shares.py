"""The share of news in D. Like the thresholds, it reaches the likelihood only through the regime path."""

import math
from collections.abc import Callable

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.structural.sampler.problem import MixPrior

_STEP_RANGE = (math.log(0.003), math.log(0.5))


def draw_mix(
    rng: np.random.Generator, mix: Array, prior: MixPrior, log_likelihood: Callable[[Array], float]
) -> Array:
    """Steps of any size in each share, in all of them together, and in the rate."""
    directions = [*np.eye(len(mix))[: len(mix) - (not prior.rate_mean)], np.append(np.ones(len(mix) - 1), 0)]
    density = prior.log_density(mix) + log_likelihood(mix)
    for direction in directions:
        size = rng.standard_normal() * math.exp(rng.uniform(*_STEP_RANGE)) * (1 + 3 * direction[-1])
        candidate = mix + size * direction
        proposed = prior.log_density(candidate)
        if proposed > -math.inf:
            proposed += log_likelihood(candidate)
        if -rng.standard_exponential() < proposed - density:
            mix, density = candidate, proposed
    return mix
