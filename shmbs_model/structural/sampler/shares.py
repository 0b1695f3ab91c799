"""The share of news in D. Like the thresholds, it reaches the likelihood only through the regime path."""

import math
from collections.abc import Callable

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.structural.sampler.problem import MixPrior

_STEP_RANGE = (math.log(0.004), math.log(0.5))
_MOVES, _MOST_MOVES = 6, 30  # for each share; for all of them
_RATE_REACH = (3, 3, 12, 12)  # where the data say little, the rate must cross its whole prior


def draw_mix(
    rng: np.random.Generator, mix: Array, prior: MixPrior, log_likelihood: Callable[[Array], float]
) -> Array:
    """The likelihood is a rough step function, so this makes many steps of any size.

    They are in each share, in all of them together, and in the rate.
    """
    assets = len(mix) - 1
    axes = np.eye(assets + 1)
    shared = [axes[:-1].sum(axis=0), *(reach * axes[-1] for reach in _RATE_REACH if prior.rate_mean)]
    directions = np.vstack(
        [np.repeat(axes[:-1], min(_MOVES, math.ceil(_MOST_MOVES / assets)), axis=0), *shared]
    )
    sizes = rng.standard_normal(len(directions)) * np.exp(rng.uniform(*_STEP_RANGE, len(directions)))
    density = prior.log_density(mix) + log_likelihood(mix)
    for step, hurdle in zip(directions * sizes[:, None], rng.standard_exponential(len(sizes)), strict=True):
        candidate = mix + step
        proposed = prior.log_density(candidate)
        if proposed > -math.inf:
            proposed += log_likelihood(candidate)
        if proposed > density - hurdle:
            mix, density = candidate, proposed
    return mix
