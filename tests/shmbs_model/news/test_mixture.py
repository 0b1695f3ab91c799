import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit

from shmbs_model.news.mixture import Gaussian, Parts, estimate, log_density, own_offsets
from shmbs_model.news.series import past_mean, past_sum

PLAIN = {
    "scale": 0.1,
    "tail": 1.0,
    "skew": 0.0,
    "mean": 0.0,
    "surprise_chance": -3.0,
    "surprise": 1.0,
    "jump_tail": 2.0,
}


def parts(**changed):
    return Parts(**{name: np.asarray(value) for name, value in (PLAIN | changed).items()})


def test_the_density_is_scipys_mixture_of_three():
    def t(x, sd, df):
        return stats.t.pdf(x, df, scale=sd * np.sqrt((df - 2) / df))

    x, sd, surprise, results = np.linspace(-9, 9, 7), np.exp(0.1), expit(-3), expit(0.5)
    everyday = (1 - surprise) * t(x, sd, 2.5 + np.e) + surprise * t(x, sd * np.hypot(1, np.e), 2.5 + np.e**2)
    expected = (1 - results) * everyday + results * t(x, np.hypot(sd, np.exp(1.2)), 2.5 + np.e**2)
    assert np.exp(log_density(x, parts(results_chance=0.5, results=1.2))) == pytest.approx(expected)


def test_the_mode_is_the_one_that_scipy_finds():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((800, 2))
    returns = rng.standard_t(6, x.shape) * np.exp(0.4 * x)
    terms = {part: {"constant": np.ones((1, 1))} for part in PLAIN}
    terms["scale"]["x"] = x
    names = [(part, term) for part in terms for term in terms[part]]
    prior = Gaussian(
        names, np.array([PLAIN[part] * (term == "constant") for part, term in names]), 0.04 * np.eye(8)
    )

    def loss(w):
        found = Parts(w[0] + w[1] * x, *w[2:])
        return np.square(w - prior.mean).sum() / 0.08 - log_density(returns, found).sum()

    found = estimate(returns, terms, prior, {})
    assert found.mean == pytest.approx(optimize.minimize(loss, prior.mean).x, abs=0.02)
    assert found.mean[1] == pytest.approx(0.4, abs=3 * np.sqrt(found.covariance[1, 1]))


def test_each_asset_gets_its_own_tails():
    rng = np.random.default_rng(0)
    returns = np.column_stack(
        [rng.standard_normal(3000), rng.standard_t(3, 3000) / np.sqrt(3), np.full(3000, np.nan)]
    )
    thin, fat, unknown = own_offsets(returns, parts(scale=-0.1), {"tail": 0.5})["tail"]
    assert (thin > 0.3, fat < -0.3, unknown) == (True, True, 0)


def test_sums_and_means_use_only_earlier_rows():
    values = np.array([[1.0], [2.0], [4.0], [8.0]])
    assert past_sum(values, 1, 2).ravel().tolist() == [0, 1, 3, 6]
    assert past_mean(values, 1)[1:].ravel() == pytest.approx([1, 2.5 / 1.5, 5.25 / 1.75])
