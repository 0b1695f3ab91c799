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
from shmbs_model.structural.sampler.spike_slab import FLIP, Move, Selection, near_twins, twin_moves
from shmbs_model.structural.sampler.structure import realise

# Both draws grow steeply with their size. Past the first figure they must gain more to be worth their cost,
# and past the second they never are.
_COEFFICIENTS, MOST_COEFFICIENTS = 60, 200
_STATES, _MOST_STATES = 20, 40
_MOST_SERIES_IN_PAIRS = 5


def worth_drawing(problem: Problem, precision: Array) -> tuple[bool, bool]:
    """For the states and for the coefficients: whether the other series explain enough of some series' noise."""
    gain = 0.75 * float(np.max(np.diag(precision) * np.diag(np.linalg.inv(precision))))
    states, coefficients = problem.layout.loadings.shape[1], problem.predictors[:, 0].size
    return gain > max(states / _STATES, 1) and states <= _MOST_STATES, gain > max(
        coefficients / _COEFFICIENTS, 1
    )


class CoefficientSampler:
    """One regime's coefficients at a time, with moves that take a predictor in or out of many series."""

    def __init__(self, problem: Problem) -> None:
        series, days, count = problem.predictors.shape
        groups = [tuple(range(series))] if series > 1 else []
        if 2 < series <= _MOST_SERIES_IN_PAIRS:
            groups += itertools.combinations(range(series), 2)
        moves: list[Move] = [[(i * count + j, FLIP) for i in group] for j in range(count) for group in groups]
        for a, b in near_twins(problem.slab_precision[0]):
            moves.append([(i * count + a, i * count + b) for i in range(series)])
        moves += twin_moves(problem.slab_precision[0], range(0, series * count, count))
        self._selection = Selection(block_diag(*problem.slab_precision), problem.inclusion, moves)
        # Every series' predictors, then the series themselves less their states; all over the volatility.
        scaled = problem.predictors.transpose(1, 0, 2) / problem.volatility[:, :, None]
        self._columns = np.hstack([scaled.reshape(days, -1), np.empty((days, series))]).copy()
        self._owners = np.repeat(np.arange(series), count)
        self._products = np.zeros((series * count + 1,) * 2)

    def step(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        size, owners, products = len(self._owners), self._owners, self._products
        volatility = problem.series_volatility
        remainder = state.errors + state.along_path(state.effects) / volatility
        self._columns[:, size:] = remainder.T
        columns = self._columns * np.sqrt(state.weights)[:, None]
        for regime, beta in enumerate(state.beta):
            own = columns.compress(state.regime == regime, axis=0)
            sums = own.T @ own
            rows = state.obs_precision[min(regime, problem.covariances - 1)].take(owners, axis=0)
            np.multiply(sums[:size, :size], rows.take(owners, axis=1), out=products[:size, :size])
            products[size, :size] = products[:size, size] = np.vecdot(sums[:size, size:], rows)
            beta[:] = self._selection.draw(rng, products, beta)
        np.matmul(state.beta.swapaxes(0, 1), problem.series_predictors, out=state.effects.swapaxes(0, 1))
        state.errors = remainder - state.along_path(state.effects) / volatility


def draw_all_states(rng: np.random.Generator, problem: Problem, state: State) -> None:
    layout, volatility = problem.layout, problem.series_volatility
    remainder = state.errors + state.signal() / volatility
    # Rotate each day so that its errors are independent with unit variance, as the filter needs.
    roots = np.linalg.cholesky(state.obs_precision).transpose(0, 2, 1)
    rotation: Array = roots[state.covariance_of_day()] * np.sqrt(state.weights)[:, None, None]
    values = np.vecdot(rotation, remainder.T[:, None, :], order="C")
    rotation /= problem.volatility[:, None, :]
    design = (rotation.reshape(-1, len(remainder)) @ layout.loadings).reshape(*values.shape, -1)
    noise = rng.standard_normal((len(values), sum(layout.loadings.shape)))
    states = kalman.draw_states(realise(layout.structure, state.parameters.ravel()), design, values, noise)
    np.matmul(layout.readers.swapaxes(0, 1), states.T, out=state.components)
    state.slope_mean = layout.slope_means @ states[0]
    state.errors = remainder - state.signal() / volatility
