"""One series at a time, given the other series' errors and with its own states integrated out.

Given the states, their variances hardly move. So the variances, rho and the coefficients are each
drawn from a small filter's likelihood, and the states last.
"""

import numpy as np

from shmbs_model.base.compiled import Cube, Matrix, Regimes, Vector, bare_kernel
from shmbs_model.base.lanes import LANES, padded
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.structural.sampler import coordinates
from shmbs_model.structural.sampler.problem import Problem, State
from shmbs_model.structural.sampler.series_filter import FACTOR, SeriesFilter
from shmbs_model.structural.sampler.spike_slab import Selection, twin_moves
from shmbs_model.structural.sampler.structure import Components

_MOST_CANDIDATES = 2 * LANES
MANY_SERIES = 10


class SeriesSampler:
    """The only block that changes its series' parameters. Series share `filters`, to stay in the cache."""

    def __init__(
        self, problem: Problem, series: int, burn: int, filters: dict[Components, SeriesFilter]
    ) -> None:
        predictors, slab, regimes = (
            problem.predictors[series],
            problem.slab_precision[series],
            problem.regimes,
        )
        days, count = predictors.shape
        self._series, self._free = series, np.flatnonzero(np.isnan(problem.fixed[series]))
        has = problem.components[series]
        if has not in filters:
            filters[has] = SeriesFilter(has, days, _MOST_CANDIDATES)
        self._filter = filters[has]
        spread = np.append(np.full(len(self._free), 0.5), 0.1)
        self._walker = AdaptiveMetropolis(spread, burn, LANES, _MOST_CANDIDATES)
        self._point, self._rests = np.empty(0), False
        moves = twin_moves(slab, [regime * count for regime in range(regimes)])
        self._selection = Selection(np.kron(np.eye(regimes), slab), problem.inclusion, moves)

        # The predictors once for each regime, then the series less what the others' errors explain.
        self._size = size = regimes * count
        self._columns, self._masks = (
            np.zeros((days, padded(size + 1))),
            np.zeros((regimes + 1, padded(size + 1))),
        )
        self._columns[:, :size] = np.tile(predictors, regimes)
        self._masks[:-1, :size], self._masks[:, size] = np.repeat(np.eye(regimes), count, axis=1), 1.0
        self._offset, self._remainder, self._variance = np.empty((3, days))

    def step(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        i, regime, volatility = self._series, state.regime, problem.series_volatility[self._series]
        offset, remainder, variance = self._offset, self._remainder, self._variance
        pull = state.obs_precision[:, i].dot(state.errors)
        scale = _given_others(
            problem.series_y,
            state.effects,
            state.errors,
            pull,
            volatility,
            state.weights,
            state.obs_precision,
            problem.obs_scale,
            regime,
            i,
            offset,
            remainder,
            variance,
            self._columns,
            self._size,
        )
        # Parameters that jump freely are soon forgotten, so a large model draws them every other sweep.
        self._rests = not self._rests and self._walker.jumps_freely and len(state.errors) > MANY_SERIES
        if self._rests:
            self._keep_parameters(state)
        else:
            self._draw_parameters(rng, problem, state, scale)
        self._walker.learn(self._point)
        if self._size:
            self._draw_coefficients(rng, problem, state)
        noise, errors = rng.standard_normal(self._filter.noise_size), state.errors[i]
        state.slope_mean[i] = self._filter.draw(remainder, variance, noise, state.components[i], errors)
        errors /= volatility
        errors += offset

    def _draw_parameters(
        self, rng: np.random.Generator, problem: Problem, state: State, scale: float
    ) -> None:
        """The parameters, and with them a factor on the variance of the noise given the other series'."""
        i, parameters, precision = self._series, state.parameters[self._series], state.obs_precision
        point = self._point if self._point.size else coordinates.locate(parameters, self._free)
        noise_var = 1 / precision.item(0, i, i)
        point[-1] = coordinates.noise_coordinate(parameters, noise_var)
        shape = len(precision) * (problem.obs_df + len(state.errors) - 1) / 2

        points = self._walker.propose(rng, point)
        groups = len(points) // LANES
        candidates, totals = np.empty((groups, FACTOR + 1, LANES)), np.empty((groups, LANES))
        coordinates.log_prior(
            points,
            self._free,
            *problem.state_priors[i],
            parameters,
            noise_var,
            shape,
            scale,
            candidates,
            totals,
        )
        self._filter.add_log_likelihood(candidates, self._remainder, self._variance, totals)
        chosen = self._walker.choose(totals.ravel())
        self._point, drawn = points[chosen], self._filter.select(chosen)
        if chosen:
            parameters[:] = drawn[:FACTOR]
            _rescale_noise(precision, i, drawn.item(FACTOR))

    def _keep_parameters(self, state: State) -> None:
        current = np.ones((1, FACTOR + 1, LANES))
        current[0, :FACTOR] = state.parameters[self._series, :, None]
        self._filter.add_log_likelihood(current, self._remainder, self._variance, np.zeros((1, LANES)))
        self._filter.select(0)

    def _draw_coefficients(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        i, whitened = self._series, np.empty_like(self._columns)
        self._filter.whiten(self._columns, self._masks, state.regime, whitened)
        state.beta[:, i] = beta = self._selection.draw(rng, whitened.T.dot(whitened), state.beta[:, i])
        _renew_effects(beta, problem.series_predictors, state.path, i, state.effects, self._remainder)


@bare_kernel
def _given_others(
    y: Matrix,
    effects: Cube,
    errors: Matrix,
    pull: Matrix,
    volatility: Vector,
    weights: Vector,
    precision: Cube,
    obs_scale: Matrix,
    regime: Regimes,
    i: int,
    offset: Vector,
    remainder: Vector,
    variance: Vector,
    columns: Matrix,
    place: int,
) -> float:
    """Fill in the mean and variance of series i's error given the others', and what that leaves of the series.

    Returns the scale of the inverse gamma that the inverse Wishart implies for a factor on that variance.
    """
    first, last = 1 / precision[0, i, i], 1 / precision[len(precision) - 1, i, i]
    for t in range(len(regime)):
        c = regime[t] * (len(precision) - 1)
        own = last if c else first
        offset[t] = errors[i, t] - pull[c, t] * own
        variance[t] = volatility[t] * volatility[t] * own / weights[t] if weights[t] else 0.0
        columns[t, place] = y[i, t] - volatility[t] * offset[t]
        remainder[t] = columns[t, place] - effects[regime[t], i, t]
    scale = 0.0
    for c in range(len(precision)):
        for a in range(len(obs_scale)):
            for b in range(len(obs_scale)):
                scale += precision[c, i, a] * obs_scale[a, b] * precision[c, i, b] * (last if c else first)
    return scale / 2


@bare_kernel
def _renew_effects(
    beta: Matrix, predictors: Cube, path: Regimes, i: int, effects: Cube, remainder: Vector
) -> None:
    for t in range(len(remainder)):
        remainder[t] += effects[path[t], i, t]
    for regime in range(len(beta)):
        for t in range(len(remainder)):
            effects[regime, i, t] = 0.0
        for k in range(beta.shape[1]):
            coefficient = beta[regime, k]
            for t in range(len(remainder) if coefficient else 0):
                effects[regime, i, t] += coefficient * predictors[i, k, t]
    for t in range(len(remainder)):
        remainder[t] -= effects[path[t], i, t]


@bare_kernel
def _rescale_noise(precision: Cube, i: int, factor: float) -> None:
    """Scale series i's variance given the others, and keep the rest of their joint distribution."""
    for c in range(len(precision)):
        for a in range(precision.shape[1]):
            if a != i:
                change = (1 / factor - 1) * precision[c, i, a] / precision[c, i, i]
                for b in range(precision.shape[1]):
                    precision[c, a, b] += change * precision[c, i, b]
        for b in range(precision.shape[1]):
            precision[c, i, b] /= factor
