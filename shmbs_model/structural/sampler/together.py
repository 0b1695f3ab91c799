"""Coefficients and states of all series at once.

When errors are highly correlated, as they are between share indices, a series cannot move while the
others stand still. These draws let them move together.
"""

import itertools

import numpy as np
from scipy.linalg import block_diag

from shmbs_model.base.compiled import Array
from shmbs_model.structural.sampler import kalman
from shmbs_model.structural.sampler.problem import Problem, State
from shmbs_model.structural.sampler.spike_slab import FLIP, Move, Selection, draw_coefficients, near_twins
from shmbs_model.structural.sampler.structure import realise

# Both draws grow with the cube of their size; past these they cost more than they gain.
MOST_COEFFICIENTS = 200
MOST_STATES = 40
_MOST_SERIES_IN_PAIRS = 5


def errors_are_entangled(state: State) -> bool:
    """Whether the other series explain over a quarter of some series' noise."""
    precision = state.obs_precision[0]
    return bool(np.max(np.diag(precision) * np.diag(np.linalg.inv(precision))) > 4 / 3)


def joint_selection(problem: Problem) -> Selection:
    """One regime's coefficients, series by series, with moves that take a predictor in or out of many."""
    series, _, count = problem.predictors.shape
    groups = [tuple(range(series))]
    if 2 < series <= _MOST_SERIES_IN_PAIRS:
        groups += itertools.combinations(range(series), 2)
    moves: list[Move] = [[(i * count + j, FLIP) for i in group] for j in range(count) for group in groups]
    for a, b in near_twins(problem.slab_precision[0]):
        moves.append([(i * count + a, i * count + b) for i in range(series)])
    return Selection.of(block_diag(*problem.slab_precision), problem.inclusion, moves)


def draw_all_coefficients(
    rng: np.random.Generator, problem: Problem, state: State, selection: Selection
) -> None:
    series, _, count = problem.predictors.shape
    shrink = np.sqrt(state.weights)[:, None] / problem.volatility
    for regime, beta in enumerate(state.beta):
        days = np.flatnonzero(state.regime == regime)
        precision = state.obs_precision[min(regime, problem.covariances - 1)]
        predictors, factor = problem.predictors[:, days], shrink[days]
        columns = (predictors.transpose(1, 0, 2) * factor[:, :, None]).reshape(len(days), series * count)
        products = (columns.T @ columns).reshape(series, count, series, count)
        gram = (products * precision[:, None, :, None]).reshape(series * count, -1)
        errors = state.errors[days]
        pull = ((errors * factor) @ precision * factor).T
        score = np.matmul(pull[:, None, :], predictors).ravel() + gram @ beta.ravel()
        drawn = draw_coefficients(rng, selection, gram, score, beta.ravel()).reshape(series, count)
        state.errors[days] = errors + np.matmul(predictors, (beta - drawn)[:, :, None])[:, :, 0].T
        beta[:] = drawn


def draw_all_states(rng: np.random.Generator, problem: Problem, state: State) -> None:
    loadings = problem.layout.loadings
    days, series = state.errors.shape
    remainder = state.errors + state.states @ loadings.T
    # Rotate each day so that its errors are independent, as the filter needs.
    roots = np.linalg.cholesky(state.obs_precision).transpose(0, 2, 1)
    rotation: Array = roots[state.covariance_of_day()] / problem.volatility[:, None, :]
    design = (rotation.reshape(-1, series) @ loadings).reshape(days, series, -1)
    values = np.einsum("tij,tj->ti", rotation, remainder, order="C")
    variance = np.repeat(1 / state.weights, series).reshape(days, series)
    system = realise(problem.layout.structure, state.parameters.ravel())
    filtered = kalman.run_filter(system, design, variance, values)
    noise = rng.standard_normal((days, loadings.shape[1] + series))
    state.states = kalman.draw_states(system, design, variance, values, filtered, noise)
    state.errors = remainder - state.states @ loadings.T
