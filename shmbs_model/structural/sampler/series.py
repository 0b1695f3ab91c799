"""One series at a time, given the other series' errors and with its own states integrated out.

Given the states, their variances hardly move. So the variances, rho and the coefficients are each
drawn from a small filter's likelihood, and the states last.
"""

import math

import numpy as np

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.structural.sampler import coordinates, kalman
from shmbs_model.structural.sampler.problem import Problem, State
from shmbs_model.structural.sampler.spike_slab import Selection, draw_coefficients, near_twins
from shmbs_model.structural.sampler.structure import Structure, lay_out, realise

_MOVES = 2


class SeriesSampler:
    def __init__(self, problem: Problem, series: int, burn: int) -> None:
        self._series = series
        layout = lay_out([problem.components[series]])
        self._structure, self._design = layout.structure, layout.loadings[None]
        self._free = np.flatnonzero(np.isnan(problem.fixed[series]))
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
        factor, filtered = self._draw_parameters(rng, problem, state, variance, remainder)
        variance *= factor

        system = realise(self._structure, state.parameters[i])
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
    ) -> tuple[float, kalman.Filtered]:
        """Update the parameters and the noise's size. Return the factor on its variance, and the filter's run."""
        i, free, parameters = self._series, self._free, state.parameters[self._series]
        constants, inverse_gamma = problem.state_priors[i]
        structure, design = self._structure, self._design
        noise_var, runs = 1 / state.obs_precision[0, i, i], {}
        shape, scale = _prior_of_factor(state.obs_precision, problem.obs_df, problem.obs_scale, i)

        def log_density(point: Array) -> float:
            log_prior, proposed = coordinates.log_prior(point, free, constants, inverse_gamma, parameters)
            if log_prior == -math.inf:
                return log_prior
            factor = proposed / noise_var
            run = _filter(structure, parameters, design, variance, remainder, factor)
            runs[point.tobytes()] = parameters.copy(), factor, run
            return log_prior + run.log_likelihood - shape * math.log(factor) - scale / factor

        before = parameters.copy()
        point, _ = self._walker.step(
            rng, coordinates.locate(parameters, free, noise_var), log_density, _MOVES
        )
        if point.tobytes() not in runs:  # rounding put the current point just past an edge
            parameters[:] = before
            return 1.0, _filter(structure, parameters, design, variance, remainder, 1.0)
        self._walker.learn(point)
        parameters[:], factor, run = runs[point.tobytes()]
        _rescale_noise(state.obs_precision, i, factor)
        return factor, run


@kernel
def _prior_of_factor(precision: Array, obs_df: float, obs_scale: Array, i: int) -> tuple[float, float]:
    """The inverse gamma that the inverse Wishart implies for a factor on series i's noise, given the others."""
    series, scale = len(obs_scale), 0.0
    for c in range(len(precision)):
        for a in range(series):
            for b in range(series):
                scale += precision[c, i, a] * obs_scale[a, b] * precision[c, i, b] / precision[c, i, i]
    return len(precision) * (obs_df + series - 1) / 2, scale / 2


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
def _filter(
    structure: Structure, parameters: Array, design: Array, variance: Array, values: Array, factor: float
) -> kalman.Filtered:
    return kalman.run_filter(realise(structure, parameters), design, variance * factor, values)


@kernel
def _rescale_noise(precision: Array, i: int, factor: float) -> None:
    """Scale series i's variance given the others, and keep the rest of their joint distribution."""
    for c in range(len(precision)):
        row = precision[c, i].copy()
        for a in range(len(row)):
            for b in range(len(row)):
                precision[c, a, b] += (1 / factor - 1) * row[a] * row[b] / row[i]
