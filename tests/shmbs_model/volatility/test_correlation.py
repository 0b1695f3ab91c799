import itertools

import numpy as np
import pytest
from arch.univariate import SkewStudent
from scipy import optimize, special, stats

from shmbs_model.volatility.copula import COPULA_DF, joint_shocks
from shmbs_model.volatility.correlation import fit_dependence
from shmbs_model.volatility.shrinkage import shrunk_correlation


def normal(correlation, days, seed=0):
    return (
        np.random.default_rng(seed).standard_normal((days, len(correlation)))
        @ np.linalg.cholesky(correlation).T
    )


def pair(rho):
    return np.array([[1, rho], [rho, 1]])


def market_with_twins(assets, rho=0.9999):
    """One factor. The second asset is nearly the first."""
    loadings = np.random.default_rng(1).uniform(0.4, 0.8, assets)
    truth = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    truth[1], truth[:, 1] = rho * truth[0], rho * truth[0]
    truth[1, 1], truth[0, 1], truth[1, 0] = 1, rho, rho
    return truth


@pytest.mark.parametrize(("assets", "days"), [(3, 250), (100, 250), (300, 120)])
def test_a_tight_pair_stays_tight_among_any_number_of_assets(assets, days):
    values = normal(market_with_twins(assets), days)
    found = shrunk_correlation(values)
    assert 1 - found[0, 1] == pytest.approx(1 - np.corrcoef(values[:, :2].T)[0, 1], rel=0.1)
    assert np.linalg.eigvalsh(found)[0] > 0


@pytest.mark.parametrize("days", [120, 400])
def test_the_portfolio_that_looks_safest_is_about_as_safe_as_it_looks(days):
    """With the sample's own matrix it would look 4 times too safe at 400 days, and riskless at 120."""
    truth = market_with_twins(200, rho=0.5)
    found = shrunk_correlation(normal(truth, days))
    weights = np.linalg.solve(found, np.ones(200))
    assert weights @ found @ weights == pytest.approx(weights @ truth @ weights, rel=0.5)


def test_a_basket_against_its_members_has_next_to_no_risk():
    members = normal(market_with_twins(10, rho=0.5), 500)
    values = np.column_stack([members, members.mean(axis=1)])
    hedge = np.append(np.full(10, 0.1), -1) * np.sqrt(np.mean(values**2, axis=0))
    assert hedge @ shrunk_correlation(values) @ hedge < 0.002 * members.mean(axis=1).var()


def test_gaps_do_not_weaken_a_correlation():
    truth = market_with_twins(6)
    values = normal(truth, 1500)
    values[:1200, 2] = np.nan
    values[np.random.default_rng(0).random(values.shape) < 0.03] = np.nan
    dependence = fit_dependence(values)
    np.testing.assert_allclose(dependence.long_run[2], truth[2], atol=0.1)
    assert 1 - dependence.long_run[0, 1] == pytest.approx(1e-4, rel=0.3)
    assert 1 - dependence.after(values).matrix[0, 1] == pytest.approx(1e-4, rel=0.5)


def test_an_asset_with_no_days_is_independent_and_harms_no_other():
    values = np.column_stack([normal(pair(0.8), 400), np.full(400, np.nan)])
    found = fit_dependence(values).after(values).matrix
    np.testing.assert_allclose(found, [[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]], atol=0.13)


def test_correlation_follows_a_change_and_is_expected_to_go_back():
    values = np.vstack(
        [normal(pair(rho), days, seed) for seed, (rho, days) in enumerate([(0.2, 500), (0.9, 120)])]
    )
    dependence = fit_dependence(values[:500])
    assert dependence.after(values[:500]).matrix[0, 1] == pytest.approx(0.2, abs=0.2)
    today = dependence.after(values)
    assert today.matrix[0, 1] > 0.55
    assert today.ahead(1000)[0, 1] == pytest.approx(0.2, abs=0.08)
    shocks = today.shocks(np.random.default_rng(0), 4000)
    first, later = (np.corrcoef(day.T)[0, 1] for day in itertools.islice(shocks, 0, 401, 400))
    assert (first, later) == pytest.approx((today.matrix[0, 1], 0.2), abs=0.08)


def test_correlation_reacts_more_where_it_moved_in_training():
    moving = np.vstack([normal(pair(0.9 * (seed % 2)), 150, seed) for seed in range(20)])
    assert fit_dependence(normal(pair(0.5), 3000)).reaction < 0.02 < 0.03 < fit_dependence(moving).reaction


def test_correlation_rises_after_a_fall_only_where_it_did_in_training():
    rng, mood, rows = np.random.default_rng(0), 0.0, []
    for _ in range(2000):
        market, rho = rng.standard_normal(), 1 / (1 + np.exp(1.5 * mood))
        rows.append(np.sqrt(rho) * market + np.sqrt(1 - rho) * rng.standard_normal(4))
        mood = 0.9 * mood + 0.1 * market
    gaps = []
    for values in (np.array(rows), normal(0.5 + 0.5 * np.eye(4), 2000)):
        dependence = fit_dependence(values)
        fall, rise = (
            dependence.after(np.vstack([values, np.full((5, 4), move)])).matrix[0, 1] for move in (-1, 1)
        )
        gaps.append(fall - rise)
    assert gaps[0] > 0.12 > 0.02 > abs(gaps[1])


def test_a_days_correlation_uses_only_earlier_days():
    values = normal(pair(0.5), 300)
    changed, dependence = values.copy(), fit_dependence(values[:200])
    changed[250:, 0] *= -1
    before, after = ([day.matrix[0, 1] for day in dependence.follow(each, 200)] for each in (values, changed))
    assert len(before) == 101
    assert before[:51] == after[:51]
    assert before[51] != after[51]


def test_each_asset_has_its_own_tails():
    df, skew, levels = np.array([4.0, 30.0]), np.array([-0.3, 0.2]), np.array([0.001, 0.01, 0.5, 0.99])
    shocks = joint_shocks(np.random.default_rng(0), pair(0.7), 50_000, df, skew)
    for column, own in zip(shocks.T, zip(df, skew, strict=True), strict=True):
        np.testing.assert_allclose(np.quantile(column, levels), SkewStudent().ppf(levels, own), rtol=0.005)


def test_assets_crash_together_more_than_they_fly_apart():
    shocks = joint_shocks(np.random.default_rng(0), pair(0.1), 400_000, np.inf, 0.0)
    # Given the day's scale the pair is normal, and Owen's T gives the chance that both pass one edge.
    scale = np.sqrt((COPULA_DF - 2) / stats.chi2.ppf(np.arange(0.5, 4000) / 4000, COPULA_DF))
    market, spread = 0.55 * scale**2, 0.45 * scale / scale.mean()
    sd = np.sqrt(market + spread)
    edge = optimize.brentq(lambda x: stats.norm.cdf(x / sd).mean() - 0.02, -9, 0) / sd
    for sign in (1, -1):
        exact = np.mean(stats.norm.cdf(edge) - 2 * special.owens_t(edge, (spread / market) ** (sign / 2)))
        found = np.all(shocks * [1, sign] < stats.norm.ppf(0.02), axis=1).mean()
        assert found == pytest.approx(exact, rel=0.15)


def test_one_days_shocks_say_nothing_of_the_next():
    values = normal(pair(0.5), 300)
    shocks = fit_dependence(values).after(values).shocks(np.random.default_rng(0), 20_000, 6.0)
    days = np.array([next(shocks)[:, 0] for _ in range(12)])
    for moves in (days, np.abs(days)):
        np.testing.assert_allclose(np.corrcoef(moves), np.eye(12), atol=0.03)
