import numpy as np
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
