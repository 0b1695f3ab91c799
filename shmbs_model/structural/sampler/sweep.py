"""One sweep of the sampler: every block once."""

import math

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.mcmc.thresholds import ThresholdSampler
from shmbs_model.structural.sampler import noise, together
from shmbs_model.structural.sampler.problem import Problem, State, effects
from shmbs_model.structural.sampler.series import SeriesSampler
from shmbs_model.structural.sampler.shares import draw_mix
from shmbs_model.structural.sampler.structure import VARIANCES, with_constants

_FAR_APART = 2.0  # the mean log likelihood that a day gains or loses by its regime
_MOST_SERIES_COLLAPSED = 10  # the cost grows with their square


class Sweep:
    """Holds what adapts during the first `burn` sweeps. The draws themselves live in a `State`."""

    def __init__(self, problem: Problem, burn: int) -> None:
        series, _, count = problem.predictors.shape
        signals = len(problem.switch.values) if problem.switch else 0
        self._adapting = burn
        self._thresholds = ThresholdSampler(problem.level_prior, signals, burn)
        self._free_thresholds = ThresholdSampler(problem.level_prior, signals, burn)
        self._tails = AdaptiveMetropolis(np.array([0.4]), burn)
        self._series = [SeriesSampler(problem, i, burn) for i in range(series)]
        self._observed = np.sum(~np.isnan(problem.y), axis=1)
        self._entangled = series > 1
        few = 0 < series * count <= together.MOST_COEFFICIENTS
        self._selection = together.joint_selection(problem) if few else None

    def __call__(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        for series in self._series:
            series.step(rng, problem, state)
        if self._entangled and self._selection:
            together.draw_all_coefficients(rng, problem, state, self._selection)
        if self._entangled and state.states.shape[1] <= together.MOST_STATES:
            together.draw_all_states(rng, problem, state)
        self._draw_regimes_and_tails(rng, problem, state)
        if problem.covariances > 1 and problem.y.shape[1] <= _MOST_SERIES_COLLAPSED:
            self._draw_regimes_without_covariances(rng, problem, state)
        noise.draw_covariance(rng, problem, state)
        if self._adapting:
            self._adapting -= 1
            self._entangled = together.errors_are_entangled(state)

    def _draw_regimes_and_tails(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        """With the weights and the missing values integrated out; those are then drawn afresh."""
        switch = problem.switch_under(state.mix)
        errors = (
            problem.y - state.states @ problem.layout.loadings.T - effects(problem.predictors, state.beta)
        )
        misfit = noise.misfit(errors / problem.volatility, state.obs_precision)
        if switch:
            each = noise.day_log_likelihood(misfit, self._observed, state.df)
            advantage = np.append(each[1] - each[0], 0.0)
            if self._adapting and len(state.levels) > 1 and np.abs(advantage).mean() > _FAR_APART:
                state.levels = self._thresholds.escape(
                    rng, state.levels, lambda x: advantage.dot(switch.path(x))
                )
            state.levels = self._thresholds.step(rng, state.levels, lambda x: advantage.dot(switch.path(x)))
            state.path = switch.path(state.levels)
            if blend := problem.blend:

                def path_under(mix: Array) -> Array:
                    return blend.applied_to(switch, mix).path(state.levels)

                state.mix = draw_mix(
                    rng, state.mix, problem.mix_prior, lambda x: advantage.dot(path_under(x))
                )
                state.path = path_under(state.mix)
        state.errors = np.ascontiguousarray(np.where(state.regime[:, None], errors[-1], errors[0]))
        if problem.df_prior:
            distance = np.where(state.regime, misfit.distance[-1], misfit.distance[0])
            noise.draw_tails(rng, state, distance, self._observed, problem.df_prior, self._tails)
        noise.fill_missing(rng, problem, state)

    def _draw_regimes_without_covariances(
        self, rng: np.random.Generator, problem: Problem, state: State
    ) -> None:
        """Covariances that suit one path hold the thresholds there. They must be drawn afresh after this."""
        switch, terms = problem.switch_under(state.mix), effects(problem.predictors, state.beta)
        assert switch is not None
        errors = state.errors + np.where(state.regime[:, None], terms[1], terms[0]) - terms
        evidence = noise.evidence_of_paths(problem, errors, state.weights)
        state.levels = self._free_thresholds.step(rng, state.levels, lambda x: evidence(switch.path(x)))
        state.path = switch.path(state.levels)
        state.errors = np.ascontiguousarray(np.where(state.regime[:, None], errors[1], errors[0]))


def dispersed_start(rng: np.random.Generator, problem: Problem) -> State:
    """A start of its own for each chain, so that R-hat can see chains that disagree."""
    series, days, count = problem.predictors.shape
    mix = np.append(rng.uniform(0.2, 0.8, series), problem.mix_prior.rate_mean * rng.random())
    switch = problem.switch_under(mix)
    levels = np.array([problem.level_prior.draw(rng) for _ in switch.values] if switch else []).reshape(-1, 2)
    spread: Array = rng.uniform(0.1, 0.9, problem.fixed.shape)
    noise_var = np.diag(problem.obs_guess)[:, None]
    spread[:, :VARIANCES] = noise_var * 10 ** rng.uniform(-5, -1, (series, VARIANCES))
    precision = np.linalg.inv(problem.obs_guess) * math.exp(rng.uniform(-1, 1))
    return State(
        levels=levels,
        mix=mix,
        path=switch.path(levels) if switch else np.zeros(days + 1, np.int8),
        beta=np.zeros((problem.regimes, series, count)),
        parameters=with_constants(np.where(np.isnan(problem.fixed), spread, problem.fixed)),
        obs_precision=np.array([precision] * problem.covariances),
        df=rng.uniform(3, 20) if problem.df_prior else math.inf,
        weights=np.ones(days),
        states=np.zeros((days, problem.layout.loadings.shape[1])),
        errors=np.zeros((days, series)),
    )
