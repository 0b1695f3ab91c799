"""Geweke's joint-distribution test of the whole sweep.

Drawing data given the parameters, then sweeping, must leave the parameters distributed as their prior.
Both the prior and the data are drawn here from the model's equations, with none of the sampler's code.
"""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from shmbs_model.mcmc import metropolis
from shmbs_model.mcmc.thresholds import LevelPrior, ThresholdSampler
from shmbs_model.regimes.hysteresis import Quantiles, Switch
from shmbs_model.regimes.rules import TypeIII
from shmbs_model.structural.sampler import coordinates, noise, series, together
from shmbs_model.structural.sampler import sweep as sweeps_module
from shmbs_model.structural.sampler.problem import MixPrior, Problem, StatePrior
from shmbs_model.structural.sampler.structure import Components
from shmbs_model.structural.sampler.sweep import Sweep, dispersed_start
from shmbs_model.structural.weight import Blend

DAYS, BURN, SWEEPS, BATCHES = 10, 300, 3000, 30
LIMIT = 4.5  # for the largest of about fifty z-scores, each a t with 29 degrees of freedom
SLAB = np.array([[3.0, 2.0], [2.0, 3.0]])
OBS_DF, OBS_SCALE = 7.0, np.array([[4.0, 2.4], [2.4, 3.0]])
HALF_T = np.array([(0.2, 5), (0.1, 5), (0.3, 5), (1, 1), (2, 3), (1, 1)])
INVERSE_GAMMA = np.array([(4, 0.2), (1, 1), (1, 1), (5, 0.4), (1, 1), (3, 2)])
TAILS, INCLUSION = (4.0, 1.0), 0.4
MIX = MixPrior((2.0, 3.0), 0.7)


def make_problem(rng, heavy_tails, blended):
    signals = {name: rng.normal(size=(DAYS + 1, 2)) for name in ("hard", "soft")}
    y = np.zeros((DAYS, 2))
    y[3], y[6, 0], y[8, 1] = np.nan, np.nan, np.nan
    return Problem(
        y=y,
        predictors=rng.normal(size=(2, DAYS, 2)),
        volatility=rng.uniform(0.6, 1.5, (DAYS, 2)),
        components=[
            Components(season=2, level_start=(0.5, 0.3), slope_mean=(0.1, 0.01), season_start_var=0.2),
            Components(slope=False, period=5.0, level_start=(0.0, 0.4)),
        ],
        fixed=np.array([[np.nan, np.nan, np.nan, 0, np.nan, 0], [np.nan, 0, 0, np.nan, 0, np.nan]]),
        state_priors=[StatePrior(HALF_T, False), StatePrior(INVERSE_GAMMA, True)],
        switch=Switch(TypeIII(), signals, {name: Quantiles.of(value) for name, value in signals.items()}, 2),
        level_prior=LevelPrior(0.1, 0.1),
        slab_precision=np.array([SLAB, SLAB]),
        inclusion=INCLUSION,
        obs_df=OBS_DF,
        obs_scale=OBS_SCALE,
        obs_guess=np.eye(2),
        regime_cov=heavy_tails,
        df_prior=TAILS if heavy_tails else None,
        blend=Blend(*rng.normal(size=(3, DAYS, 2)), DAYS, 1) if blended else None,
        mix_prior=MIX,
    )


def redraw_data(rng, problem, state, gaps):
    """New states, weights, errors and data, given the parameters."""
    (level_var, slope_var, season_var, _, rho, _), (other_var, _, _, cycle_var, _, damping) = (
        state.parameters[:, :6]
    )
    start_var = [0.3, slope_var / (1 - rho**2), 0.01, 0.2, 0.4, *[cycle_var / (1 - damping**2)] * 2]
    current = np.array([0.5, 0, 0.1, 0, 0, 0, 0]) + np.sqrt(start_var) * rng.normal(size=7)
    shocks = np.sqrt([level_var, slope_var, 0, season_var, other_var, cycle_var, cycle_var]) * rng.normal(
        size=(DAYS, 7)
    )
    for day in range(DAYS):
        level, deviation, drift, season, other, a, b = current
        state.components[:, :, day] = [level, deviation + drift, season, 0], [other, 0, 0, a]
        state.slope_mean[0] = drift
        turned = damping * np.exp(-2j * np.pi / 5) * complex(a, b)
        current = [
            level + deviation + drift,
            rho * deviation,
            drift,
            -season,
            other,
            turned.real,
            turned.imag,
        ] + shocks[day]
    weights = rng.gamma(state.df / 2, 2 / (state.df - 2), DAYS) if problem.df_prior else np.ones(DAYS)
    # From the levels and the shares themselves, so that a path that lags behind them is found out.
    regime = problem.switch_under(state.mix).path(state.levels.reshape(2, 2))[:-1]
    assert np.array_equal(regime, state.regime)
    roots = np.linalg.cholesky(np.linalg.inv(state.obs_precision))[regime * problem.regime_cov]
    errors = np.einsum("tij,tj->ti", roots, rng.normal(size=(DAYS, 2))) / np.sqrt(weights)[:, None]
    state.errors, state.weights = errors.T.copy(), weights * ~gaps.all(axis=1)
    regression = np.einsum("itk,tik->ti", problem.predictors, state.beta[regime])
    signal = state.components[:, [0, 2, 3]].sum(axis=1).T
    problem.series_y.T[:] = np.where(gaps, np.nan, signal + regression + errors * problem.volatility)


def prior_levels(draws, heavy_tails, blended):
    """Each quantity through its prior's distribution function, which makes it uniform."""
    parameters, precision, levels = (
        draws["parameters"],
        draws["obs_precision"],
        draws["levels"].reshape(-1, 2, 2),
    )
    covariance, beta = np.linalg.inv(precision), draws["beta"]
    found = {
        "rho": stats.beta(2, 3).cdf(parameters[:, 0, 4]),
        "damping": stats.beta(3, 2).cdf(parameters[:, 1, 5]),
        "other level_var": stats.invgamma(4, scale=0.2).cdf(parameters[:, 1, 0]),
        "cycle_var": stats.invgamma(5, scale=0.4).cdf(parameters[:, 1, 3]),
        "first level": stats.norm(0.5, np.sqrt(0.3)).cdf(draws["components"][:, 0, 0, 0]),
        "slope_mean": stats.norm(0.1, 0.1).cdf(draws["slope_mean"][:, 0]),
        "level shock": stats.norm.cdf(
            np.diff(draws["components"][:, 1, 0, 4:6])[:, 0] / np.sqrt(parameters[:, 1, 0])
        ),
    }
    for slot, name in enumerate(["level_var", "slope_var", "season_var"]):
        found[name] = 2 * stats.t(5, scale=HALF_T[slot, 0]).cdf(np.sqrt(parameters[:, 0, slot])) - 1
    for s in range(2):
        found[f"lower {s}"] = (levels[:, s, 0] - 0.1) / 0.7
        found[f"upper {s}"] = (levels[:, s, 1] - levels[:, s, 0] - 0.1) / (0.8 - levels[:, s, 0])
    for c in range(precision.shape[1]):
        for i in range(2):
            found[f"obs_cov {c} {i}"] = stats.invgamma((OBS_DF - 1) / 2, scale=OBS_SCALE[i, i] / 2).cdf(
                covariance[:, c, i, i]
            )
        found[f"precision {c}"] = stats.chi2(OBS_DF).cdf(
            precision[:, c].sum(axis=(1, 2)) / np.linalg.inv(OBS_SCALE).sum()
        )
    if heavy_tails:
        found["df"] = stats.gamma(TAILS[0], scale=1 / TAILS[1]).cdf(draws["df"] - 2)
    if blended:
        found |= {f"share {i}": stats.beta(2, 3).cdf(draws["mix"][:, i]) for i in range(2)}
        found["rate"] = stats.expon(scale=0.7).cdf(draws["mix"][:, 2])
    # beta' slab beta is chi-squared, with a degree of freedom for each coefficient that is in.
    count, size = (beta != 0).sum(axis=(1, 2, 3)), np.einsum("sria,ab,srib->s", beta, SLAB, beta)
    jitter = np.random.default_rng(0).random(len(count))
    found["beta"] = np.where(count, stats.chi2(np.maximum(count, 1)).cdf(size), jitter)
    found["included"] = stats.binom(8, INCLUSION).cdf(count) - jitter * stats.binom(8, INCLUSION).pmf(count)
    found["errors"] = stats.chi2(2 * (DAYS - 1)).cdf(draws["misfit"])
    return found


def z_scores(monkeypatch, heavy_tails, sweeps=SWEEPS, sampled=lambda problem: problem, blended=False):
    monkeypatch.setattr(together, "worth_drawing", lambda problem, precision: (True, True))
    monkeypatch.setattr(sweeps_module, "_POOL", 12)
    rng = np.random.default_rng(7)
    truth = make_problem(rng, heavy_tails, blended)
    problem, gaps = sampled(truth), np.isnan(truth.y)
    state = dispersed_start(rng, problem)
    sweep, kept = Sweep(problem, state, BURN), []
    for _ in range(BURN + sweeps):
        redraw_data(rng, problem, state, gaps)
        sweep(rng, problem, state)
        precision = state.obs_precision[state.regime * heavy_tails]
        misfit = np.einsum("t,it,tij,jt", state.weights, state.errors, precision, state.errors)
        kept.append({name: np.array(value) for name, value in vars(state).items()} | {"misfit": misfit})
    draws = {name: np.array([draw[name] for draw in kept[BURN:]]) for name in kept[0]}
    scores = {}
    for name, level in prior_levels(draws, heavy_tails, blended).items():
        for moment, excess in (("mean", level - 1 / 2), ("spread", (level - 1 / 2) ** 2 - 1 / 12)):
            batches = excess.reshape(BATCHES, -1).mean(axis=1)
            scores[f"{name} {moment}"] = abs(batches.mean()) / stats.sem(batches)
    return scores


@pytest.mark.parametrize(("heavy_tails", "blended"), [(False, False), (True, False), (True, True)])
def test_the_sweep_keeps_the_joint_distribution(monkeypatch, heavy_tails, blended):
    if blended:  # this run also lets the parameters rest, as those of a large model do
        monkeypatch.setattr(series, "MANY_SERIES", 0)
        monkeypatch.setattr(metropolis, "_ENOUGH", 0.0)
    scores = z_scores(monkeypatch, heavy_tails, blended=blended)
    assert max(scores.values()) < LIMIT, {name: z for name, z in scores.items() if z >= LIMIT}


def test_it_fails_when_the_shares_prior_is_the_wrong_way_round(monkeypatch):
    def swapped(problem):
        return dataclasses.replace(problem, mix_prior=MIX._replace(beta=(3.0, 2.0)))

    assert z_scores(monkeypatch, False, 900, swapped, blended=True)["share 0 mean"] > LIMIT


def test_it_fails_when_jumps_are_not_corrected_for_their_own_density(monkeypatch):
    monkeypatch.setattr(ThresholdSampler, "_jump_density", lambda self, points: 0 * points[..., 0])
    scores = z_scores(monkeypatch, False, 1500)
    assert max(z for name, z in scores.items() if name.startswith(("lower", "upper"))) > LIMIT


def test_it_fails_when_the_covariance_gets_two_days_too_many(monkeypatch):
    right = noise.draw_precision
    monkeypatch.setattr(noise, "draw_precision", lambda rng, df, scale: right(rng, df + 2, scale))
    assert z_scores(monkeypatch, False, 1500)["precision 0 mean"] > LIMIT


def test_it_fails_when_a_jacobian_is_counted_twice(monkeypatch):
    right = coordinates.log_prior

    def wrong(points, *rest):
        right(points, *rest)
        rest[-1].ravel()[:] += points[:, 0]

    monkeypatch.setattr(coordinates, "log_prior", wrong)
    assert z_scores(monkeypatch, False, 1500)["level_var mean"] > LIMIT


def test_it_fails_when_the_slab_is_off_by_a_factor(monkeypatch):
    def doubled(problem):
        return dataclasses.replace(problem, slab_precision=2 * problem.slab_precision)

    assert z_scores(monkeypatch, False, 1500, doubled)["beta mean"] > LIMIT
