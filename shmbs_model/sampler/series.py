"""One series at a time, given the other series' errors and with its own states integrated out.

Given the states, their variances hardly move. So the variances, rho and the coefficients are each
drawn from a small filter's likelihood, and the states last.
"""

import math

import numpy as np

from shmbs_model.compiled import Array, kernel
from shmbs_model.sampler import kalman
from shmbs_model.sampler.metropolis import AdaptiveMetropolis
from shmbs_model.sampler.problem import Problem, State
from shmbs_model.sampler.spike_slab import Selection, draw_coefficients, near_twins
from shmbs_model.sampler.structure import VARIANCES, Structure, lay_out, realise

_MOVES = 3


class SeriesSampler:
    def __init__(self, problem: Problem, series: int, burn: int) -> None:
        self._series = series
        layout = lay_out([problem.components[series]])
        self._structure, self._design = layout.structure, layout.loadings[None]
        self._free = np.flatnonzero(np.isnan(problem.fixed[series]))
        # The last coordinate is the log of this series' noise variance given the other series' errors.
        self._walker = AdaptiveMetropolis(np.append(np.full(len(self._free), 0.5), 0.1), burn)
        slab, count = problem.slab_precision[series], problem.predictors.shape[2]
        exchanges = [
            [(regime * count + a, regime * count + b)]
            for regime in range(problem.regimes)
            for a, b in near_twins(slab)
        ]
        self._selection = Selection.of(np.kron(np.eye(problem.regimes), slab), problem.inclusion, exchanges)

    def step(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        i, design, regime = self._series, self._design, state.regime
        predictors, loading = problem.predictors[i], design[0, 0]
        offset, variance = _given_others(
            state.errors, problem.volatility, state.weights, state.obs_precision, regime, i
        )
        target = (problem.y[:, i] - offset)[:, None]
        remainder = _less_effect(target, predictors, state.beta, regime, i)
        variance *= self._draw_parameters(rng, problem, state, variance, remainder)

        system = realise(self._structure, state.parameters[i])
        filtered = kalman.run_filter(system, design, variance, remainder)
        if predictors.size:
            columns = kalman.whiten_predictors(system, loading, filtered, predictors, regime, problem.regimes)
            gram, current = columns.T @ columns, state.beta[:, i].ravel()
            score = (filtered.innovation * np.sqrt(filtered.precision))[:, 0] @ columns + gram @ current
            drawn = draw_coefficients(rng, self._selection, gram, score, current)
            state.beta[:, i] = drawn.reshape(problem.regimes, -1)
            remainder = _less_effect(target, predictors, state.beta, regime, i)

        noise = rng.standard_normal((len(target), len(loading) + 1))
        states = kalman.draw_states(system, design, variance, remainder, filtered, noise)
        state.states[:, problem.layout.blocks[i]] = states
        own = remainder[:, 0] - states @ loading
        # The smoother leaves the noise of missing days unused, so it serves to draw their errors.
        state.errors[:, i] = offset + np.where(np.isnan(own), np.sqrt(variance[:, 0]) * noise[:, -1], own)

    def _draw_parameters(
        self, rng: np.random.Generator, problem: Problem, state: State, variance: Array, remainder: Array
    ) -> float:
        """Update the parameters and the noise's size, and return the factor on the noise variance."""
        i, free, parameters = self._series, self._free, state.parameters[self._series]
        constants, inverse_gamma = problem.state_priors[i]
        structure, design = self._structure, self._design
        point, shape, scale = _locate(
            parameters, free, state.obs_precision, problem.obs_df, problem.obs_scale, i
        )
        origin = point[-1]

        def log_density(point: Array) -> float:
            log_factor = point[-1] - origin
            return _log_prior(point, free, constants, inverse_gamma, parameters) + _log_evidence(
                structure, parameters, design, variance, remainder, log_factor, shape, scale
            )

        point, _ = self._walker.step(rng, point, log_density, _MOVES)
        self._walker.learn(point)
        _log_prior(point, free, constants, inverse_gamma, parameters)
        factor = math.exp(point[-1] - origin)
        _rescale_noise(state.obs_precision, i, factor)
        return factor


@kernel
def _given_others(
    errors: Array, volatility: Array, weights: Array, precision: Array, regime: Array, i: int
) -> tuple[Array, Array]:
    """The mean and variance of series i's error on each day, given the others'."""
    days, series = errors.shape
    offset, variance = np.empty(days), np.empty((days, 1))
    for t in range(days):
        c = min(regime[t], len(precision) - 1)
        total = 0.0
        for j in range(series):
            total -= precision[c, i, j] * errors[t, j] / volatility[t, j] if j != i else 0.0
        spread = volatility[t, i] / precision[c, i, i]
        offset[t], variance[t, 0] = total * spread, volatility[t, i] * spread / weights[t]
    return offset, variance


@kernel
def _less_effect(target: Array, predictors: Array, beta: Array, regime: Array, i: int) -> Array:
    result = np.empty((len(target), 1))
    for t in range(len(target)):
        value = target[t, 0]
        for k in range(predictors.shape[1]):
            value -= predictors[t, k] * beta[regime[t], i, k]
        result[t, 0] = value
    return result


@kernel
def _locate(
    parameters: Array, free: Array, precision: Array, obs_df: float, obs_scale: Array, i: int
) -> tuple[Array, float, float]:
    """The current point, and the inverse gamma that the inverse Wishart implies for the noise's factor."""
    point = np.empty(len(free) + 1)
    for k in range(len(free)):
        value = parameters[free[k]]
        point[k] = math.log(value) / 2 if free[k] < VARIANCES else math.log(value / (1 - value))
    point[-1] = -math.log(precision[0, i, i])
    series, scale = len(obs_scale), 0.0
    for c in range(len(precision)):
        for a in range(series):
            for b in range(series):
                scale += precision[c, i, a] * obs_scale[a, b] * precision[c, i, b] / precision[c, i, i]
    return point, len(precision) * (obs_df + series - 1) / 2, scale / 2


@kernel
def _log_prior(point: Array, free: Array, constants: Array, inverse_gamma: bool, parameters: Array) -> float:
    """Write a point (log sds and logits) into `parameters`, and return its log prior, Jacobian included."""
    total = 0.0
    for k in range(len(free)):
        x, first, second = point[k], constants[free[k], 0], constants[free[k], 1]
        if abs(x) > (100 if free[k] < VARIANCES else 25):
            return -math.inf  # beyond what floating point can tell from the boundary
        if free[k] >= VARIANCES:
            value = 1 / (1 + math.exp(-x))
            total += first * math.log(value) + second * math.log1p(-value)
        elif inverse_gamma:
            value = math.exp(2 * x)
            total += -2 * first * x - second / value
        else:
            value = math.exp(2 * x)
            total += x - (second + 1) / 2 * math.log1p(value / (second * first * first))
        parameters[free[k]] = value
    return total


@kernel
def _log_evidence(
    structure: Structure,
    parameters: Array,
    design: Array,
    variance: Array,
    values: Array,
    log_factor: float,
    shape: float,
    scale: float,
) -> float:
    factor = math.exp(log_factor)
    filtered = kalman.run_filter(realise(structure, parameters), design, variance * factor, values)
    return filtered.log_likelihood - shape * log_factor - scale / factor


@kernel
def _rescale_noise(precision: Array, i: int, factor: float) -> None:
    """Scale series i's variance given the others, and keep the rest of their joint distribution."""
    for c in range(len(precision)):
        row = precision[c, i].copy()
        for a in range(len(row)):
            for b in range(len(row)):
                precision[c, a, b] += (1 / factor - 1) * row[a] * row[b] / row[i]
