import numpy as np
import pytest
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import integrate

from shmbs_model.volatility import garch
from shmbs_model.volatility.garch import GarchSpec, fit_garch
from shmbs_model.volatility.skew_t import SkewT, fit_df
from softinfo import DataWarning


@pytest.fixture(scope="module")
def returns():
    model = arch_model(None, o=1, dist="t")
    model.distribution = type(model.distribution)(seed=np.random.default_rng(3))
    return model.simulate([0.03, 0.05, 0.05, 0.1, 0.85, 7], 1000)["data"].to_numpy()


@pytest.mark.parametrize("volatility", ["garch", "gjr", "egarch"])
@pytest.mark.parametrize("distribution", ["normal", "t", "skewt"])
def test_the_filter_equals_archs_in_the_users_units(returns, volatility, distribution):
    kind = {"vol": "EGARCH" if volatility == "egarch" else "GARCH", "o": int(volatility != "garch")}
    reference = arch_model(returns, dist=distribution, **kind).fit(disp="off")
    hard, sd = fit_garch(returns / 100, GarchSpec(volatility, distribution), "y").filter(returns / 100)
    np.testing.assert_allclose(100 * sd[:-1], reference.conditional_volatility, rtol=0.01)
    np.testing.assert_allclose(hard, reference.std_resid, atol=0.02)
    assert 100 * sd[-1] == pytest.approx(np.sqrt(reference.forecast().variance.iloc[-1, 0]), rel=0.01)


def test_a_failed_fit_is_reported_and_replaced(returns, monkeypatch):
    def fail(values, spec, scale):
        raise garch._FitFailed("no optimum")

    monkeypatch.setattr(garch, "_fit", fail)
    with pytest.warns(DataWarning, match="y: the GJR fit failed .no optimum., so an exponentially weighted"):
        stand_in = fit_garch(returns, GarchSpec("gjr"), "y")
    variance = stand_in.filter(returns)[1] ** 2
    np.testing.assert_allclose(
        variance[1:], 0.94 * variance[:-1] + 0.06 * (returns - returns.mean()) ** 2, rtol=1e-6
    )


def test_the_skewed_t_equals_archs():
    ours, theirs, x = SkewT(np.array(5.0), np.array(-0.3)), SkewStudent(), np.linspace(-4, 4, 17)
    np.testing.assert_allclose(
        ours.log_density(x), theirs.loglikelihood([5, -0.3], x, np.ones(17), individual=True)
    )
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x, [5, -0.3]))
    np.testing.assert_allclose(ours.quantile(ours.cdf(x)), x, atol=1e-8)
    for end in (-1.0, 1.5):
        expected = integrate.quad(lambda t: t * np.exp(ours.log_density(t)), -np.inf, end)[0]
        assert ours.lower_mean(np.array(end)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("volatility", ["garch", "gjr", "egarch"])
def test_the_parameters_equal_archs_in_the_users_units(returns, volatility):
    kind = {"vol": "EGARCH" if volatility == "egarch" else "GARCH", "o": int(volatility != "garch")}
    reference = arch_model(3 * returns, dist="t", **kind).fit(disp="off").params
    found = fit_garch(3 * returns, GarchSpec(volatility, "t"), "y").parameters()
    for name, value in reference.items():
        assert found[name.removesuffix("[1]").replace("nu", "df")] == pytest.approx(
            value, rel=0.02, abs=0.002
        )


@pytest.mark.parametrize("skew", [-0.3, 0.0, 0.2])
def test_the_share_of_variance_below_zero_equals_archs(skew):
    expected = SkewStudent().partial_moment(2, 0.0, [5.0, skew])
    assert SkewT(np.array(5.0), np.array(skew)).lower_square() == pytest.approx(expected)


def test_degrees_of_freedom_are_found_for_each_column():
    values = np.random.default_rng(0).standard_t([4, 8], (20_000, 2)) / np.sqrt([4 / 2, 8 / 6])
    np.testing.assert_allclose(fit_df(values, np.zeros(2), (4.0, 1.0)), [4, 8], rtol=0.1)


def test_skewed_shocks_cannot_make_simulated_variance_explode():
    fitted = garch.Garch("gjr", 1.0, 0.0, 0.01, 0.0, 0.2, 0.895, 1.0, df=5.0, skew=-0.4)
    share = SkewStudent().partial_moment(2, 0.0, [5.0, -0.4])
    assert fitted.parameters()["persistence"] == pytest.approx(0.895 + 0.2 * share)
    assert 0.99 < 0.895 + fitted.for_paths(fitted.errors).gamma * share < 1 < 0.895 + 0.2 * share
