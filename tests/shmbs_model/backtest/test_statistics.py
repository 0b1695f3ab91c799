import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

from shmbs_model.backtest import statistics
from shmbs_model.backtest.baselines import ArmaGarch
from shmbs_model.volatility.garch import GarchSpec


def test_quantile_loss():
    assert statistics.quantile_loss(np.array([-3.0, 1]), np.array([-1.0, -1]), 0.05) == pytest.approx(
        (0.95 * 2 + 0.05 * 2) / 2
    )


@pytest.mark.parametrize("count", [0, 7])
def test_kupiec_is_a_likelihood_ratio(count):
    ratio = stats.binom.logpmf(count, 200, count / 200) - stats.binom.logpmf(count, 200, 0.01)
    assert statistics.kupiec(np.arange(200) < count, 0.01) == pytest.approx(stats.chi2.sf(2 * ratio, 1))


def test_christoffersen_sees_clusters():
    hits = np.isin(np.arange(100), [10, 11, 12, 13, 50])  # the right rate, so only the clustering counts
    clustering = stats.chi2_contingency(
        [[92, 2], [2, 3]], correction=False, lambda_="log-likelihood"
    ).statistic
    assert statistics.christoffersen(hits, 0.05) == pytest.approx(stats.chi2.sf(clustering, 2))


def test_diebold_mariano_and_holm_agree_with_statsmodels():
    gains = 0.1 + np.convolve(np.random.default_rng(0).standard_normal(301), [1, 0.5], "valid")
    reference = sm.OLS(gains, np.ones(300)).fit(cov_type="HAC", cov_kwds={"maxlags": 5}, use_t=True)
    assert statistics.diebold_mariano(gains) == pytest.approx(
        (reference.tvalues[0], stats.t.sf(reference.tvalues[0], 299))
    )
    adjusted = statistics.holm(np.array([0.04, np.nan, 0.001, 0.03, 0.5]))
    assert np.isnan(adjusted[1])
    np.testing.assert_allclose(
        adjusted[[0, 2, 3, 4]], multipletests([0.04, 0.001, 0.03, 0.5], method="holm")[1]
    )


def test_arma_garch_has_a_real_moving_average():
    noise = np.random.default_rng(0).standard_normal(1500)
    y = sm.tsa.arma_generate_sample([1, -0.3], [1, 0.5], 1500, distrvs=lambda size: noise)
    terms, _ = ArmaGarch("arma-garch", GarchSpec("garch", "normal"), has_moving_average=True).fit(y, "y")
    np.testing.assert_allclose(terms, sm.tsa.ARIMA(y, order=(1, 0, 1)).fit().params[1:3], atol=0.02)


def test_qlike_is_least_at_the_true_variance():
    errors = np.array([1.0, -1, 3, -3])  # a variance of 5
    assert statistics.qlike(errors, np.sqrt(5)).mean() == pytest.approx(1 + np.log(5))
    assert all(statistics.qlike(errors, np.sqrt(other)).mean() > 1 + np.log(5) for other in (4.5, 5.5))


def test_the_traffic_light_has_the_supervisors_bounds():
    zones = [statistics.basel_zone(count, 250) for count in (0, 4, 5, 9, 10)]
    assert zones == ["green", "green", "yellow", "yellow", "red"]
    assert statistics.basel_zone(0, 2) == "green"


def test_too_often_is_the_exact_binomial_test():
    expected = stats.binomtest(7, 300, 0.01, alternative="greater").pvalue
    assert statistics.too_often(np.arange(300) < 7, 0.01) == pytest.approx(expected)


def shortfall_rejections(losses, value_at_risk, shortfall):
    excess = statistics.excess_losses(losses, value_at_risk, shortfall)
    return np.mean([statistics.shortfall_test(sample, 0.025) < 0.05 for sample in excess])


def test_the_shortfall_test_keeps_its_level_and_sees_deep_breaches_at_the_right_rate():
    losses, true = np.random.default_rng(0).standard_t(4, (600, 1000)), stats.t(4)
    value_at_risk = true.ppf(0.975)
    shortfall = true.expect(lb=value_at_risk, conditional=True)
    assert 0.025 < shortfall_rejections(losses, value_at_risk, shortfall) < 0.075
    normal_shortfall = value_at_risk * 2.338 / 1.960
    assert shortfall_rejections(losses, value_at_risk, normal_shortfall) > 0.8


def test_the_pit_test_keeps_its_level_and_sees_wrong_tails_at_the_right_variance():
    draws = np.random.default_rng(0).standard_t(5, (400, 1000))
    right, normal = stats.t.cdf(draws, 5), stats.norm.cdf(draws, scale=np.sqrt(5 / 3))
    assert 0.025 < np.mean([statistics.pit_test(pit) < 0.05 for pit in right]) < 0.075
    assert np.mean([statistics.pit_test(pit) < 0.05 for pit in normal]) > 0.9


def test_overlapping_spans_raise_no_false_alarms():
    days = np.random.default_rng(0).standard_normal((200, 1009))
    spans = np.lib.stride_tricks.sliding_window_view(days, 10, axis=1).sum(axis=2) / np.sqrt(10)

    def alarms(test):
        return np.mean([test(sample) < 0.05 for sample in spans])

    assert alarms(lambda z: statistics.pit_test(stats.norm.cdf(z))) > 0.4
    assert alarms(lambda z: statistics.without_overlap(statistics.pit_test, 10, stats.norm.cdf(z))) < 0.07
    assert alarms(lambda z: statistics.without_overlap(statistics.pit_test, 10, stats.norm.cdf(2 * z))) > 0.9
    assert alarms(lambda z: statistics.diebold_mariano(z)[1]) > 0.1
    assert alarms(lambda z: statistics.diebold_mariano(z, 10)[1]) < 0.09


def test_the_confidence_set_drops_only_the_worse_model():
    noise = np.random.default_rng(0).standard_normal((500, 3))
    noise -= noise.mean(axis=0)
    losses = pd.DataFrame(noise + np.array([0, 0.01, 0.5]), columns=["best", "close", "worse"])
    found = statistics.confidence_set(losses.assign(twin=losses["best"], absent=np.nan))
    assert found["best"] == found["twin"] == 1
    assert found["worse"] < 0.01 < 0.5 < found["close"]
    assert np.isnan(found["absent"])
    assert statistics.confidence_set(losses[:20]).isna().all()
