"""Runs one chain and records it."""

from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.structural.sampler.problem import Problem, effect
from shmbs_model.structural.sampler.structure import PARAMETERS
from shmbs_model.structural.sampler.sweep import Sweep, dispersed_start


class Chain(NamedTuple):
    draws: dict[str, Array]  # every kept draw of the parameters and the regime path
    # Draws of daily series would need gigabytes, so these keep their first two moments:
    # 2 x (COMPONENTS, the regression term, the fitted value) x days x series.
    moments: Array


def run_chain(problem: Problem, rng: np.random.Generator, draws: int, burn: int) -> Chain:
    sweep, state = Sweep(problem, burn), dispersed_start(rng, problem)
    for _ in range(burn):
        sweep(rng, problem, state)
    layout = problem.layout
    readers = np.ascontiguousarray(layout.readers.transpose(0, 2, 1))
    kept: dict[str, Array] = {}
    daily = np.empty((len(readers) + 2, *problem.y.shape))
    moments = np.zeros((2, *daily.shape))
    for draw in range(draws):
        sweep(rng, problem, state)
        values = {
            "levels": state.levels,
            "mix": state.mix,
            "path": state.path,
            "beta": state.beta,
            "parameters": state.parameters[:, : len(PARAMETERS)],
            "slope_mean": layout.slope_means @ state.states[0],
            "obs_precision": state.obs_precision,
            "df": np.array(state.df),
        }
        kept = kept or {name: np.empty((draws, *value.shape), value.dtype) for name, value in values.items()}
        for name, value in values.items():
            kept[name][draw] = value
        np.matmul(state.states, readers, out=daily[:-2])
        daily[-2] = effect(problem.predictors, state.beta, state.regime)
        daily[-1] = daily[-2] + state.states @ layout.loadings.T
        moments[0] += daily
        moments[1] += np.square(daily, out=daily)
    return Chain(kept, moments / draws)
