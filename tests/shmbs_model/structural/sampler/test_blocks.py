"""Each block of the sampler against enumeration, a grid or SciPy."""

import itertools

import numpy as np
import pytest
from scipy import stats

from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.mcmc.thresholds import LevelPrior, ThresholdSampler
from shmbs_model.regimes.hysteresis import Quantiles, Switch
from shmbs_model.regimes.rules import BUILT_IN, TypeI
from shmbs_model.structural.sampler import noise
from shmbs_model.structural.sampler.regimes import Evidence, Paths
from shmbs_model.structural.sampler.spike_slab import FLIP, Selection
from shmbs_model.structural.weight import Blend


def test_inclusion_and_coefficients_match_enumerating_every_subset():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(25, 4))
    z[:, 1] = 0.9 * z[:, 0] + 0.3 * z[:, 1]
    y = z @ [0.5, 0, 0.35, 0] + rng.normal(size=25)
    slab, chance = 0.5 * z.T @ z / 25 + 0.1 * np.eye(4), 0.3
    subsets = np.array(list(itertools.product([False, True], repeat=4)))
    weights, means = [], np.zeros((16, 4))
    for subset, mean in zip(subsets, means, strict=True):
        cross = np.linalg.inv(slab[np.ix_(subset, subset)]) @ z[:, subset].T
        marginal = np.eye(25) + z[:, subset] @ cross
        weights.append(
            stats.multivariate_normal(cov=marginal).pdf(y) * (chance / (1 - chance)) ** subset.sum()
        )
        mean[subset] = cross @ np.linalg.solve(marginal, y)
    weights = np.array(weights) / sum(weights)

    selection = Selection(slab, chance, [[(0, 1)], [(0, FLIP), (2, FLIP), (3, FLIP)], [(0, 1), (2, 3)]])
    draws, columns = [np.zeros(4)], np.column_stack([z, y])
    for _ in range(30_000):
        draws.append(selection.draw(rng, columns.T @ columns, draws[-1]))
    visited = np.bincount((np.array(draws) != 0) @ [8, 4, 2, 1], minlength=16) / len(draws)

    np.testing.assert_allclose(visited, weights, atol=0.012)
    np.testing.assert_allclose(np.mean(draws, axis=0), weights @ means, atol=0.012)


@pytest.mark.parametrize(
    ("strength", "gap", "pooled"), [(0.0, 0.1, False), (0.8, 0.1, True), (0.8, 0.25, False)]
)
def test_threshold_posterior_matches_a_grid(strength, gap, pooled):
    rng = np.random.default_rng(1)
    signal, advantage = rng.normal(size=(40, 1)), strength * rng.normal(size=40)
    # Midpoints of a grid on which the prior is flat, since both of its draws are uniform.
    u, v = np.meshgrid(*[(np.arange(200) + 0.5) / 200] * 2)
    lower = 0.1 + u.ravel() * (0.8 - gap)
    upper = lower + gap + v.ravel() * (0.9 - lower - gap)
    low, high = np.quantile(signal, lower), np.quantile(signal, upper)
    state, log_likelihood = np.zeros(len(lower)), 0
    for value, gain in zip(signal[:, 0], advantage, strict=True):
        state = np.where(value < low, 1, np.where(value > high, 0, state))
        log_likelihood += gain * state

    switch = Switch(TypeI(), {"hard": signal}, {"hard": Quantiles.of(signal)}, 1)
    sampler, draws = ThresholdSampler(LevelPrior(0.1, gap), 1, 300, 8), [np.array([0.3, 0.7])]
    paths = Paths(switch)
    for _ in range(4000):
        if pooled and len(draws) > 300:
            levels, log_weights = sampler.pool(rng, draws[-1], 8)
            draws.append(
                levels[np.argmax(log_weights + advantage @ paths(levels) + rng.gumbel(size=len(levels)))]
            )
        else:
            draws.append(sampler.update(rng, draws[-1], paths, advantage.dot)[0])

    weights = np.exp(log_likelihood) / np.exp(log_likelihood).sum()
    for grid, found in zip((lower, upper), np.array(draws)[300:].T, strict=True):
        for cut in np.arange(0.15, 0.9, 0.05):
            assert np.mean(found < cut) == pytest.approx(weights[grid < cut].sum(), abs=0.03)


@pytest.mark.parametrize("regime", list(BUILT_IN))
@pytest.mark.parametrize(("days", "assets", "needed"), [(64, 1, 1), (131, 3, 2), (70, 4, 2), (9, 5, 4)])
def test_a_batch_of_paths_equals_the_switch_day_by_day(regime, days, assets, needed):
    rng, indicator = np.random.default_rng(5), BUILT_IN[regime]()
    # Rounding makes thresholds equal to values, where < and <= part ways.
    values = {name: rng.normal(size=(days, assets)).round(0) for name in indicator.signals}
    for value in values.values():
        value[rng.random(value.shape) < 0.1] = np.nan
    switch = Switch(indicator, values, {name: Quantiles.of(value) for name, value in values.items()}, needed)
    levels = LevelPrior(0.1, 0.1).draw(rng, 40, len(values))
    np.testing.assert_array_equal(
        Paths(switch)(levels).T, [switch.path(row.reshape(-1, 2)) for row in levels]
    )


@pytest.mark.parametrize("regime", ["III", "IV"])
def test_paths_by_mix_equal_those_of_a_new_switch(regime):
    rng, indicator = np.random.default_rng(6), BUILT_IN[regime]()
    parts, mix = rng.normal(size=(3, 60, 3)), np.array([0.3, 0.5, 0.6, 0.0])
    parts[:, 7, 1] = np.nan
    blend, values = Blend(*parts, 60, 2), {name: rng.normal(size=(61, 3)) for name in indicator.signals}
    switch = Switch(indicator, values, {name: Quantiles.of(value) for name, value in values.items()}, 2)
    levels = LevelPrior(0.1, 0.1).draw(rng, len(values))
    path_under = Paths(blend.applied_to(switch, mix)).by_mix(blend, mix, levels)
    for place in (0, 2, 2, 3, 1, 0):
        mix[place] = rng.random()
        np.testing.assert_array_equal(
            path_under(mix), blend.applied_to(switch, mix).path(levels.reshape(-1, 2))
        )


def test_walks_alone_keep_their_target():
    rng, walker, points = np.random.default_rng(2), AdaptiveMetropolis(np.ones(1), 0, 8), [np.zeros(1)]
    for _ in range(12_000):
        points.append(walker.step(rng, points[-1], lambda x: 2 * x[:, 0] - np.exp(x[:, 0])))
    levels = [0.05, 0.5, 0.95]
    np.testing.assert_allclose(np.quantile(points, levels), stats.loggamma(2).ppf(levels), atol=0.08)


def test_metropolis_samples_a_skewed_target_and_stops_adapting():
    rng, target = np.random.default_rng(2), stats.loggamma(2)
    walker, points = AdaptiveMetropolis(np.ones(2), 300, 8), [np.array([4.0, -9.0])]
    for sweep in range(12_000):
        point = walker.step(
            rng, points[-1], lambda x: 2 * x[:, 0] - np.exp(x[:, 0]) - np.diff(x)[:, 0] ** 2 * 8
        )
        walker.learn(point if sweep < 300 else np.full(2, np.nan))
        points.append(point)
    first, second = np.array(points[300:]).T
    np.testing.assert_allclose(
        np.quantile(first, [0.05, 0.5, 0.95]), target.ppf([0.05, 0.5, 0.95]), atol=0.08
    )
    assert np.std(second - first) == pytest.approx(0.25, rel=0.04)


@pytest.mark.parametrize("df", [np.inf, 5.0])
def test_regime_advantage_with_gaps_matches_scipy(df):
    rng = np.random.default_rng(3)
    covariances = stats.wishart(6, np.eye(3)).rvs(2, random_state=rng)
    errors = rng.normal(size=(2, 4, 3))
    errors[:, 1, 0], errors[:, 2, 1:], errors[:, 3] = np.nan, np.nan, np.nan
    seen = ~np.isnan(errors[0])

    def density(regime, day):
        covariance = covariances[regime][np.ix_(seen[day], seen[day])]
        peer = stats.multivariate_normal(cov=covariance)
        peer = peer if np.isinf(df) else stats.multivariate_t(shape=covariance * (df - 2) / df, df=df)
        return peer.logpdf(errors[regime, day, seen[day]])

    misfit = noise.Gaps(errors[0]).misfit(errors.swapaxes(1, 2).copy(), np.linalg.inv(covariances))
    each = noise.day_log_likelihood(misfit, seen.sum(axis=1), df)
    expected = [density(1, day) - density(0, day) for day in range(3)]
    np.testing.assert_allclose(each[1] - each[0], [*expected, 0], atol=1e-10)


def test_precision_draws_have_the_wishart_moments():
    rng, scale = np.random.default_rng(4), np.array([[2.0, 0.8, 0.1], [0.8, 1.0, -0.3], [0.1, -0.3, 0.5]])
    draws = np.array([noise.draw_precision(rng, 7, scale) for _ in range(20_000)])
    peer = stats.wishart(7, np.linalg.inv(scale))
    np.testing.assert_allclose(draws.mean(axis=0), peer.mean(), rtol=0.03)
    np.testing.assert_allclose(draws.var(axis=0), peer.var(), rtol=0.08)


def test_the_evidence_of_a_path_matches_a_chain_of_multivariate_ts():
    rng, scale = np.random.default_rng(0), np.array([[2.0, 0.5], [0.5, 1.0]])
    errors = rng.normal(size=(2, 8, 2))

    def slow(path):
        total, seen = 0.0, dict.fromkeys((0, 1), (5.0, scale))
        for day, regime in enumerate(path[:-1]):
            (df, spread), error = seen[regime], errors[regime, day]
            total += stats.multivariate_t(shape=spread / (df - 1), df=df - 1).logpdf(error)
            seen[regime] = df + 1, spread + np.outer(error, error)
        return total

    one, other = np.array([[0, 0, 1, 1, 1, 0, 1, 0, 1], [0, 1, 0, 0, 0, 0, 0, 0, 0]], np.int8)
    evidence = Evidence(5.0, scale, 8)(
        errors.swapaxes(1, 2), np.ones(8), np.column_stack([one, other])[:-1] * 1.0
    )
    assert evidence[0] - evidence[1] == pytest.approx(slow(one) - slow(other))
