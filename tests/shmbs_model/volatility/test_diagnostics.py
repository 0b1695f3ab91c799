import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from shmbs_model.volatility.diagnostics import residual_findings, residual_tests


@pytest.fixture(scope="module")
def residuals():
    noise = np.random.default_rng(0).standard_normal((600, 3))
    return pd.DataFrame(
        {
            "clean": np.where(np.arange(600) % 50, noise[:, 0], np.nan),
            "echo": noise[:, 1] + 0.4 * np.roll(noise[:, 1], 1),
            "storm": noise[:, 2] * np.where(np.arange(600) // 100 == 3, 3, 1),
            "young": np.where(np.arange(600) > 590, noise[:, 0], np.nan),
        }
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("asset", ["clean", "echo", "storm"])
def test_the_statistics_equal_those_of_statsmodels(residuals, asset):
    found, values = residual_tests(residuals).set_index("asset").loc[asset], residuals[asset].dropna()
    expected = [*acorr_ljungbox(values, [10]).iloc[0], *acorr_ljungbox(values**2, [10]).iloc[0]]
    statistic = het_arch(values, nlags=10)[0]
    np.testing.assert_allclose(found, [len(values), *expected, statistic, stats.chi2.sf(statistic, 10)])


def test_the_findings_name_the_series_that_fail(residuals):
    tests = residual_tests(residuals)
    mean, variance = residual_findings(tests)
    assert "echo" in mean
    assert "storm" in variance
    assert "clean" not in mean + variance
    assert tests.iloc[-1, 2:].isna().all()
