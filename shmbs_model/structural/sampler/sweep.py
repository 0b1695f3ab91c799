"""One sweep of the sampler: every block once, and those that hold each other back several times."""

import math
from typing import Any

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.thresholds import ThresholdSampler
from shmbs_model.structural.sampler import noise, together
from shmbs_model.structural.sampler.problem import Problem, State
from shmbs_model.structural.sampler.regimes import Evidence, Paths
from shmbs_model.structural.sampler.series import MANY_SERIES, SeriesSampler
from shmbs_model.structural.sampler.shares import draw_mix
from shmbs_model.structural.sampler.structure import COMPONENTS, VARIANCES, with_constants

_MOST_SERIES_COLLAPSED = 10  # the cost grows with their square
_CANDIDATES = 16
_POOL, _SMALL_POOL = 192, 24
_POOL_VALUES = 200_000  # the most that a pool's size times days times series may be, unless it is small
_ROUNDS, _MOST_ROUNDS = 2, 16
_HEAT = 10.0
_START_TRIES, _START_SHARE = 24, 0.25
_BATCH = 15  # sweeps; the means of such batches show how slowly a chain moves


class Sweep:
    """Holds what adapts during the first `burn` sweeps. The draws themselves live in a `State`."""

    def __init__(self, problem: Problem, start: State, burn: int) -> None:
        series, days, count = problem.predictors.shape
        self._adapting, self._gaps = burn, noise.Gaps(problem.y)
        filters: dict[Any, Any] = {}
        self._series = [SeriesSampler(problem, i, burn, filters) for i in range(series)]
        self._tails = problem.df_prior and noise.TailSampler(self._gaps, problem.df_prior, burn)
        self._joint_states, self._joint_coefficients = together.worth_drawing(
            problem, np.linalg.inv(problem.obs_guess)
        )
        few = 0 < series * count <= together.MOST_COEFFICIENTS
        self._coefficients = together.CoefficientSampler(problem) if few else None
        self._evidence, self._rounds = None, _ROUNDS
        self._burn = burn
        self._visited: list[Array] = []
        if problem.switch:
            candidates = _CANDIDATES if series * days * _CANDIDATES <= _POOL_VALUES else _CANDIDATES // 2
            self._thresholds = ThresholdSampler(
                problem.level_prior, len(problem.switch.values), burn, candidates
            )
            self._paths = Paths(problem.switch_under(start.mix))
            affordable = max(_POOL_VALUES // (series * days), _SMALL_POOL)
            self._pool = min(affordable, _POOL) if self._paths.is_quick else _SMALL_POOL
        if problem.covariances > 1 and series <= _MOST_SERIES_COLLAPSED:
            self._evidence = Evidence(problem.obs_df, problem.obs_scale, days)

    def __call__(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        for series in self._series:
            series.step(rng, problem, state)
        if self._joint_states:
            together.draw_all_states(rng, problem, state)
        if self._joint_coefficients and self._coefficients:
            self._coefficients.step(rng, problem, state)
        self._draw_regimes_and_tails(rng, problem, state)
        if self._evidence:
            self._move_between_modes(rng, problem, state, self._evidence)
        else:
            noise.draw_covariance(rng, problem, state)
        if self._adapting:
            self._adapt(problem, state)

    def _adapt(self, problem: Problem, state: State) -> None:
        self._adapting -= 1
        if self._adapting % 10 == 0:
            self._joint_states, self._joint_coefficients = together.worth_drawing(
                problem, state.obs_precision[0]
            )
        if self._evidence:
            self._visited.append(np.append(state.levels, np.count_nonzero(state.beta, axis=(1, 2))))
            if not self._adapting:
                # Steep, so that a slow chain gets what it needs and a quick one pays nothing.
                wanted = round(1.7 * _sweeps_a_draw(self._visited) - 2.5)
                self._rounds = min(max(wanted, _ROUNDS), _MOST_ROUNDS)

    def _draw_regimes_and_tails(self, rng: np.random.Generator, problem: Problem, state: State) -> None:
        """With the weights and the missing values integrated out; those are then drawn afresh."""
        errors = (problem.series_y - state.signal() - state.effects) / problem.series_volatility
        misfit = self._gaps.misfit(errors, state.obs_precision)
        if problem.switch:
            each = noise.day_log_likelihood(misfit, self._gaps.observed, state.df)
            advantage = np.zeros(len(state.path))
            np.subtract(each[1], each[0], out=advantage[:-1])
            if problem.blend:
                # Early in the burn-in the likelihood is flattened, so that its roughness traps no chain.
                if 2 * self._adapting > self._burn:
                    advantage /= (
                        1 + (2 * self._adapting / self._burn - 1) ** 2 * _HEAT * np.abs(advantage).mean()
                    )
                self._draw_shares(rng, problem, state, advantage)
            state.levels, state.path = self._thresholds.update(rng, state.levels, self._paths, advantage.dot)
        state.errors = state.along_path(errors)
        if self._tails:
            self._tails.step(rng, state, state.along_path(misfit.distance[:, None])[0])
        self._gaps.fill(rng, state)

    def _draw_shares(
        self, rng: np.random.Generator, problem: Problem, state: State, advantage: Array
    ) -> None:
        assert problem.blend is not None
        state.levels, _ = self._thresholds.update(rng, state.levels, self._paths, advantage.dot, learn=False)
        path_under = self._paths.by_mix(problem.blend, state.mix, state.levels)
        state.mix = draw_mix(rng, state.mix, problem.mix_prior, lambda mix: advantage.dot(path_under(mix)))
        self._paths = Paths(problem.switch_under(state.mix))

    def _move_between_modes(
        self, rng: np.random.Generator, problem: Problem, state: State, evidence: Evidence
    ) -> None:
        """Covariances, coefficients and weights that suit one path hold the thresholds there.

        So the path is drawn from a large pool with the covariances integrated out, in turn with the rest.
        """
        levels, log_weights = self._thresholds.pool(rng, state.levels, self._pool)
        paths = self._paths(levels)
        for turn in range(self._rounds):
            if turn and self._tails:
                pull = state.along_path(state.obs_precision @ state.errors)
                noise.draw_weights(rng, state, (pull * state.errors).sum(axis=0), len(pull))
            if turn and self._coefficients:
                self._coefficients.step(rng, problem, state)
            errors = (
                state.errors + (state.along_path(state.effects) - state.effects) / problem.series_volatility
            )
            odds = log_weights + evidence(errors, state.weights, paths[:-1])
            chosen = np.argmax(odds + rng.gumbel(size=len(odds)))
            state.levels, state.path = levels[chosen], paths[:, chosen].astype(np.int8)
            state.errors = state.along_path(errors)
            noise.draw_covariance(rng, problem, state)


def _sweeps_a_draw(visited: list[Array]) -> float:
    """About how many sweeps the slowest coordinate needed for an effective draw, late in the burn-in."""
    batches = len(visited) * 3 // 4 // _BATCH
    if batches < 5:
        return 1.0
    recent = np.array(visited[-batches * _BATCH :])
    means = recent.reshape(batches, _BATCH, -1).mean(axis=1)
    return _BATCH * float(np.max(means.var(axis=0) / (recent.var(axis=0) + 1e-12)))


def dispersed_start(rng: np.random.Generator, problem: Problem) -> State:
    """A start of its own for each chain, so that R-hat can see chains that disagree."""
    series, days, count = problem.predictors.shape
    mix = np.append(rng.uniform(0.2, 0.8, series), problem.mix_prior.rate_mean * rng.random())
    levels, path = np.empty(0), np.zeros(days + 1, np.int8)
    if problem.switch:
        # Many series seldom leave a regime that is nearly empty, since their coefficients there are wild.
        # So they start from the first of several draws that fills both.
        tries = _START_TRIES if series > MANY_SERIES else 1
        drawn = problem.level_prior.draw(rng, tries, len(problem.switch.values))
        paths = Paths(problem.switch_under(mix))(drawn)
        chosen = np.argmax(np.minimum(0.5 - np.abs(paths.mean(axis=0) - 0.5), _START_SHARE))
        levels, path = drawn[chosen], paths[:, chosen].astype(np.int8)
    spread: Array = rng.uniform(0.1, 0.9, problem.fixed.shape)
    noise_var = np.diag(problem.obs_guess)[:, None]
    spread[:, :VARIANCES] = noise_var * 10 ** rng.uniform(-5, -1, (series, VARIANCES))
    precision = np.linalg.inv(problem.obs_guess) * math.exp(rng.uniform(-1, 1))
    return State(
        levels=levels,
        mix=mix,
        path=path,
        beta=np.zeros((problem.regimes, series, count)),
        effects=np.zeros((problem.regimes, series, days)),
        parameters=with_constants(np.where(np.isnan(problem.fixed), spread, problem.fixed)),
        obs_precision=np.array([precision] * problem.covariances),
        df=rng.uniform(3, 20) if problem.df_prior else math.inf,
        weights=np.where(np.isnan(problem.y).all(axis=1), 0.0, 1.0),
        components=np.zeros((series, len(COMPONENTS), days)),
        slope_mean=np.zeros(series),
        errors=np.zeros((series, days)),
    )
