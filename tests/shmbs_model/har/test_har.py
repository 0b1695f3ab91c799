import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

from shmbs_model import HAR, HARGARCH, load_fit, simulate
from shmbs_model.har import kernels
from shmbs_model.har.sampler import Conjugate, _garch_of
from softinfo import InputError

PHI = np.array([[0.1, 0.5], [-0.2, -0.3]])


@pytest.fixture(scope="module")
def series():
    return simulate(design="har", days=600, seed=2).returns["y"]


@pytest.mark.parametrize("df", [np.inf, 6.0])
@pytest.mark.parametrize("garch", [[[0.5, 0, 0], [1.2, 0, 0]], [[0.1, 0.1, 0.8], [0.3, 0.2, 0.5]]])
def test_the_likelihood_equals_a_plain_loop(series, garch, df):
    y, path = series.to_numpy()[:101], []
    regime, variance, square, expected = 0, 0.7, 0.7, 0.0
    for t in range(2, len(y)):
        regime = 1 if y[t - 2] <= -0.4 else 0 if y[t - 2] > 0.5 else regime
        variance = garch[regime][0] + garch[regime][1] * square + garch[regime][2] * variance
        error = y[t] - PHI[regime, 0] - PHI[regime, 1] * y[t - 1]
        noise = (
            stats.norm(0, variance**0.5)
            if np.isinf(df)
            else stats.t(df, 0, (variance * (df - 2) / df) ** 0.5)
        )
        expected, square = expected + noise.logpdf(error), error**2
        path.append(regime)
    lags = np.column_stack([np.ones(99), y[1:-1]])
    # The last of five candidates, first among paths and then among parameters.
    paths, phis = np.array([np.zeros(99)] * 4 + [path]), np.array([0 * PHI] * 4 + [PHI])
    for batch in ((paths.T, phis[-1:]), (paths[-1:].T, phis)):
        found = kernels.log_likelihood(y[2:].copy(), lags, *batch, np.array([garch]), 0.7, np.array([df]))
        assert found[-1] == pytest.approx(expected)


def test_equal_regimes_agree_with_arch(series):
    y = series.to_numpy().copy()
    reference = arch_model(y, mean="AR", lags=1, dist="t").fix([0.1, 0.5, 0.1, 0.1, 0.8, 6])
    first = (reference.conditional_volatility[1] ** 2 - 0.1) / 0.9
    lags, paths = np.column_stack([np.ones(599), y[:-1]]), y[:-1, None] > 0
    garch = np.array([[[0.1, 0.1, 0.8]] * 2])
    found = kernels.log_likelihood(y[1:], lags, paths, PHI[None, [0, 0]], garch, first, np.array([6.0]))
    assert found == pytest.approx([reference.loglikelihood])


def test_the_evidence_of_a_path_equals_a_multivariate_t(series):
    design = HAR(series[:80], order=(2, 1), delay=1)._design
    model = Conjugate(design)

    def slow(path):
        total = 0.0
        for regime, terms in enumerate((3, 2)):
            y, x = design.y[path[:-1] == regime], design.lags[:-1][path[:-1] == regime, :terms]
            shape = model.scale / model.shape * (np.eye(len(y)) + x / model.precision[:terms] @ x.T)
            total += stats.multivariate_t(shape=shape, df=2 * model.shape).logpdf(y)
        return total

    one, other = design.path((-0.4, 0.5), 1), design.path((0.0, 0.9), 1)
    evidence = model.log_evidence(np.column_stack([one, other]))
    assert evidence[0] - evidence[1] == pytest.approx(slow(one) - slow(other))


def test_the_garch_prior_is_lognormal_in_omega_and_flat_within_the_stationary_triangle():
    def left_over(point):
        steps = np.eye(6) * 1e-6
        slopes = (_garch_of(point + steps)[0] - _garch_of(point - steps)[0]).reshape(6, 6)
        garch, _, log_prior = _garch_of(point[None])
        wanted = stats.lognorm(2, scale=0.1).logpdf(garch[0, :, 0]).sum()
        return wanted + np.log(abs(np.linalg.det(slopes))) - log_prior[0]

    first, *others = map(left_over, np.random.default_rng(0).uniform(0.05, 0.7, (5, 6)))
    assert others == pytest.approx([first] * 4, abs=1e-6)


@pytest.mark.parametrize(("place", "value"), [(0, -0.3), (3, -0.3), (4, -0.3), (2, 0.96), (5, 0.96)])
def test_the_garch_prior_refuses_a_negative_root_or_beta(place, value):
    points = np.full((2, 6), 0.3)
    points[1, place] = value
    with np.errstate(invalid="ignore"):
        assert np.isfinite(_garch_of(points)[2]).tolist() == [True, False]


@pytest.mark.parametrize(("model", "design"), [(HAR, "har"), (HARGARCH, "har-garch")])
def test_the_truth_is_recovered_saved_and_forecast(model, design, tmp_path):
    drawn = simulate(design=design, days=1500, seed=5)
    fit = model(drawn.returns).fit(300, 300, chains=1, seed=1)
    assert fit.posterior["phi"].dims == ("chain", "draw", "regime", "term")
    assert (fit.posterior["delay"] == 2).all()
    for name in fit.posterior.keys() - {"delay"}:
        draws = fit.posterior[name][0].to_numpy()
        assert (np.abs(draws.mean(axis=0) - drawn.truth[name]) < 4 * draws.std(axis=0)).all(), name
    fit.save(tmp_path / "fit.nc")
    forecast = load_fit(tmp_path / "fit.nc").predict(2)
    assert forecast.table().equals(fit.forecast(2))
    phi = fit.posterior["phi"].mean(("chain", "draw"))[round(forecast.p_regime[0])].to_numpy()
    assert forecast.paths[:, 0].mean() == pytest.approx(phi @ [1, drawn.returns["y"].iloc[-1]], abs=0.05)


def test_stationarity_holds_even_for_a_random_walk(series, quick):
    posterior = HARGARCH(series.cumsum(), order=2, distribution="normal").fit(**quick).posterior
    assert (np.abs(posterior["phi"][..., 1:]).sum("term") < 1).all()
    assert (posterior["alpha"] + posterior["beta"] < 1).all()
    assert "df" not in posterior


def test_another_series_can_drive_and_the_thresholds_can_be_equal():
    driver, noise = (pd.Series(values) for values in np.random.default_rng(0).standard_normal((2, 400)))
    y = np.where(driver.shift(3) <= 1, 2.0, -2.0) + noise
    fit = HAR(y, order=(0, 1), driver=driver, hysteresis=False).fit(100, 200, chains=1, seed=1)
    lower, upper = fit.posterior["threshold"][0].to_numpy().T
    assert (lower == upper).all()
    assert (fit.posterior["delay"] == 3).all()
    assert lower.mean() == pytest.approx(1, abs=0.05)
    assert not fit.posterior["phi"].sel(regime=0, term="lag1").any()
    assert "the driver" in fit.predict(2).assumption


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda y: HAR(y[:20]), "at least 50 are needed"),
        (lambda y: HARGARCH(y * 0 + 1), "is constant"),
        (lambda y: HAR(y, thresholds=(-9, 9)), "nearly empty"),
        (lambda y: HAR(y, driver=(y > 2.8) * 1.0), "nearly empty"),
        (lambda y: HAR(pd.DataFrame({"a": y, "b": y**2})), "one series"),
    ],
)
def test_clear_messages(series, build, message):
    with pytest.raises(InputError, match=message):
        build(series)


def test_the_commands(cli, tmp_path):
    assert (
        "softinfo har"
        in cli("simulate", "--design", "har-garch", "--days", 200, "--seed", 1, "-o", tmp_path).err
    )
    code, _, err = cli(
        "har",
        tmp_path / "returns.csv",
        "--returns",
        "--garch",
        "--draws",
        20,
        "--burn",
        20,
        "-o",
        tmp_path / "f.nc",
    )
    assert code == 0
    assert "HAR-GARCH with t errors" in err
    assert len(cli("forecast", tmp_path / "f.nc", "--horizon", 3).out.splitlines()) == 4
    assert cli("report", tmp_path / "f.nc", "-o", tmp_path / "f.html").code == 0
