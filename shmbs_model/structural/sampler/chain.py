"""Runs one chain and records it."""

from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, Cube, Cubes, Regimes, bare_kernel
from shmbs_model.structural.sampler.problem import Problem
from shmbs_model.structural.sampler.structure import COMPONENTS, CYCLE, LEVEL, PARAMETERS, SEASON
from shmbs_model.structural.sampler.sweep import Sweep, dispersed_start

_REGRESSION, _FITTED = len(COMPONENTS), len(COMPONENTS) + 1


class Chain(NamedTuple):
    draws: dict[str, Array]  # every kept draw of the parameters and the regime path
    # Draws of daily series would need gigabytes, so these keep their first two moments:
    # 2 x (COMPONENTS, the regression term, the fitted value) x days x series.
    moments: Array


def run_chain(problem: Problem, rng: np.random.Generator, draws: int, burn: int) -> Chain:
    state = dispersed_start(rng, problem)
    sweep = Sweep(problem, state, burn)
    for _ in range(burn):
        sweep(rng, problem, state)
    days, series = problem.y.shape
    kept: dict[str, Array] = {}
    sums = np.zeros((series, days, 2, _FITTED + 1))
    for draw in range(draws):
        sweep(rng, problem, state)
        values = {
            "levels": state.levels.reshape(-1, 2),
            "mix": state.mix,
            "path": state.path,
            "beta": state.beta,
            "parameters": state.parameters[:, : len(PARAMETERS)],
            "slope_mean": state.slope_mean,
            "obs_precision": state.obs_precision,
            "df": np.array(state.df),
        }
        kept = kept or {name: np.empty((draws, *value.shape), value.dtype) for name, value in values.items()}
        for name, value in values.items():
            kept[name][draw] = value
        _add_moments(state.components, state.effects, state.regime, sums)
    return Chain(kept, sums.transpose(2, 3, 1, 0) / draws)


@bare_kernel
def _add_moments(components: Cube, effects: Cube, regime: Regimes, sums: Cubes) -> None:
    for i in range(len(components)):
        for t in range(len(regime)):
            effect = effects[regime[t], i, t]
            fitted = effect + components[i, LEVEL, t] + components[i, SEASON, t] + components[i, CYCLE, t]
            for k in range(_FITTED + 1):
                value = components[i, k, t] if k < _REGRESSION else effect if k == _REGRESSION else fitted
                sums[i, t, 0, k] += value
                sums[i, t, 1, k] += value * value
