"""The filters and the smoother against a dense Gaussian built from the model's equations, and statsmodels."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from shmbs_model.structural.joint_filter import predict_states
from shmbs_model.structural.sampler import kalman
from shmbs_model.structural.sampler.series_filter import SeriesFilter
from shmbs_model.structural.sampler.structure import Components, lay_out, realise, with_constants

DAYS = 14
LEVEL, SLOPE, SEASON, CYCLE, RHO, DAMPING = PARAMETERS = (0.3, 0.1, 0.2, 0.15, 0.6, 0.8)
PERIOD, FIRST_LEVEL, FIRST_LEVEL_VAR = 7.0, 2.0, 1.5
LOADING = np.array([1.0, 0, 0, 1, 0, 1, 0])


def components(slope_mean):
    return Components(True, True, 3, PERIOD, (FIRST_LEVEL, FIRST_LEVEL_VAR), slope_mean, 0.7)


def filter_for(has, parameters, values, variance, place=6):
    """With these parameters among other candidates, and their log likelihood."""
    found, totals = SeriesFilter(has, len(values), 8), np.zeros((2, 4))
    candidates = np.random.default_rng(0).uniform(0.1, 0.9, (2, 9, 4))
    candidates[place // 4, :, place % 4] = *parameters, 1, 0, 2.0
    found.add_log_likelihood(candidates, values, variance / 2, totals)
    found.select(place)
    return found, totals.ravel()[place] - np.sum(~np.isnan(values)) * np.log(2 * np.pi) / 2


def drawn_signal(found, values, variance, noise):
    parts, errors = np.zeros((4, len(values))), np.empty(len(values))
    found.draw(values, variance / 2, noise.copy(), parts, errors)
    signal, seen = parts[[0, 2, 3]].sum(axis=0), ~np.isnan(values)
    np.testing.assert_allclose((signal + errors)[seen], values[seen])
    return signal


def system_for(slope_mean, series=1):
    layout = lay_out([components(slope_mean)] * series)
    return layout, realise(layout.structure, np.tile(with_constants(np.array(PARAMETERS)), series))


def signal_from(noise, slope_mean):
    """level + season + cycle, straight from the equations, as a function of standard normal noise."""
    noise = iter(noise)
    long_run = slope_mean[0] + np.sqrt(slope_mean[1]) * next(noise)
    level = FIRST_LEVEL + np.sqrt(FIRST_LEVEL_VAR) * next(noise)
    slope = long_run + np.sqrt(SLOPE / (1 - RHO**2)) * next(noise)
    seasons = [np.sqrt(0.7) * next(noise) for _ in range(2)]
    cycle = np.sqrt(CYCLE / (1 - DAMPING**2)) * complex(next(noise), next(noise))
    signal = []
    for _ in range(DAYS):
        signal.append(level + seasons[-1] + cycle.real)
        level += slope + np.sqrt(LEVEL) * next(noise)
        slope = long_run + RHO * (slope - long_run) + np.sqrt(SLOPE) * next(noise)
        seasons.append(-sum(seasons[-2:]) + np.sqrt(SEASON) * next(noise))
        cycle = DAMPING * np.exp(-2j * np.pi / PERIOD) * cycle + np.sqrt(CYCLE) * complex(
            next(noise), next(noise)
        )
    return np.array(signal)


def moments(function, size):
    """The mean and covariance of a linear function of standard normal noise."""
    mean = function(np.zeros(size))
    root = np.array([function(unit) - mean for unit in np.eye(size)])
    return mean, root.T @ root


def dense_prior(slope_mean):
    return moments(lambda noise: signal_from(noise, slope_mean), 7 + 5 * DAYS)


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    values = 2 + 0.5 * np.arange(DAYS) + rng.normal(size=DAYS)
    values[[0, 5, 6, DAYS - 1]] = np.nan
    return values, rng.uniform(0.3, 1.2, DAYS)


@pytest.mark.parametrize("slope_mean", [(0.4, 0.0), (-0.3, 0.5)])
def test_likelihood_and_smoother_match_a_dense_gaussian(data, slope_mean):
    values, variance = data
    seen = ~np.isnan(values)
    mean, covariance = dense_prior(slope_mean)
    marginal = (covariance + np.diag(variance))[np.ix_(seen, seen)]
    gain = covariance[:, seen] @ np.linalg.inv(marginal)

    found, log_likelihood = filter_for(components(slope_mean), PARAMETERS, values, variance)
    found_mean, found_covariance = moments(
        lambda noise: drawn_signal(found, values, variance, noise), found.noise_size
    )

    assert log_likelihood == pytest.approx(
        stats.multivariate_normal(mean[seen], marginal).logpdf(values[seen])
    )
    np.testing.assert_allclose(found_mean, mean + gain @ (values[seen] - mean[seen]))
    np.testing.assert_allclose(found_covariance, covariance - gain @ covariance[seen], atol=1e-9)


def test_two_series_match_statsmodels():
    rng = np.random.default_rng(1)
    layout, system = system_for((0.4, 0.2), series=2)
    values, variance = rng.normal(size=(DAYS, 2)).cumsum(axis=0), np.tile([0.5, 0.9], (DAYS, 1))
    values[3], values[7, 0] = np.nan, np.nan
    cos, sin = DAMPING * np.cos(2 * np.pi / PERIOD), DAMPING * np.sin(2 * np.pi / PERIOD)
    one = block_diag([[1, 1, 1], [0, RHO, 0], [0, 0, 1]], [[-1, -1], [1, 0]], [[cos, sin], [-sin, cos]])
    peer = KalmanSmoother(2, 14)
    peer.bind(values)
    peer["design"], peer["obs_cov"] = block_diag(LOADING, LOADING), np.diag(variance[0])
    peer["transition"], peer["selection"] = block_diag(one, one), np.eye(14)
    peer["state_cov"] = np.diag([LEVEL, SLOPE, 0, SEASON, 0, CYCLE, CYCLE] * 2)
    peer.initialize_known(system.start_mean, np.diag(system.start_var))
    expected = peer.smooth()

    design = layout.loadings * (~np.isnan(values) / np.sqrt(variance))[:, :, None]
    standard = np.nan_to_num(values) / np.sqrt(variance)
    mean, covariance = moments(
        lambda noise: kalman.draw_states(system, design, standard, noise.reshape(DAYS, 16)).ravel(), DAYS * 16
    )

    np.testing.assert_allclose(mean.reshape(DAYS, 14), expected.smoothed_state.T, atol=1e-8)
    by_day = np.einsum("titj->ijt", covariance.reshape(DAYS, 14, DAYS, 14))
    np.testing.assert_allclose(by_day, expected.smoothed_state_cov, atol=1e-8)


def test_whitened_predictors_give_generalised_least_squares(data):
    values, variance = data
    rng = np.random.default_rng(2)
    predictors, regime = rng.normal(size=(DAYS, 2)), rng.integers(2, size=DAYS).astype(np.int8)
    seen = ~np.isnan(values)
    marginal = (dense_prior((0.4, 0.3))[1] + np.diag(variance))[np.ix_(seen, seen)]
    split = np.hstack([predictors * (regime == r)[:, None] for r in (0, 1)])[seen]
    split = np.column_stack([split, (values - dense_prior((0.4, 0.3))[0])[seen]])
    masks = np.pad([[1.0, 1, 0, 0, 1], [0, 0, 1, 1, 1], [0, 0, 0, 0, 1]], ((0, 0), (0, 3)))
    columns, whitened = (
        np.column_stack([predictors, predictors, values, np.zeros((DAYS, 3))]),
        np.empty((DAYS, 8)),
    )

    filter_for(components((0.4, 0.3)), PARAMETERS, values, variance)[0].whiten(
        columns, masks, regime, whitened
    )

    np.testing.assert_allclose((whitened.T @ whitened)[:5, :5], split.T @ np.linalg.solve(marginal, split))


def test_local_level_draws_are_near_five_and_wider_in_the_gap():
    values, variance = np.array([5, 5, np.nan, np.nan, 5, 5]), np.full(6, 0.02)
    found, _ = filter_for(
        Components(slope=False, level_start=(0.0, 1e4)), [0.05, 0, 0, 0, 0, 0], values, variance
    )
    noises = np.random.default_rng(3).standard_normal((1000, found.noise_size))
    draws = np.array([drawn_signal(found, values, variance, noise) for noise in noises])
    np.testing.assert_allclose(draws.mean(axis=0), 5, atol=0.03)
    assert draws.std(axis=0)[[2, 3]].min() > 1.4 * draws.std(axis=0)[[0, 1, 4, 5]].max()


def test_forecast_filter_matches_a_dense_gaussian_with_correlated_errors():
    rng = np.random.default_rng(4)
    days = DAYS - 1
    values, volatility = rng.normal(size=(days, 2)).cumsum(axis=0), rng.uniform(0.5, 2, (DAYS, 2))
    values[2], values[6, 0], values[days - 1, 1] = np.nan, np.nan, np.nan
    obs_cov = np.array([[[1.0, 0.6], [0.6, 0.8]], [[2.0, -0.5], [-0.5, 0.4]]])
    path = rng.integers(2, size=DAYS).astype(np.int8)
    mean, covariance = dense_prior((0.4, 0.2))
    mean, covariance = np.repeat(mean, 2), np.kron(covariance, np.eye(2))
    noise = block_diag(*(obs_cov[r] * np.outer(s, s) for r, s in zip(path, volatility, strict=True)))
    seen = np.flatnonzero(~np.isnan(values.ravel()))
    gain = covariance[-2:, seen] @ np.linalg.inv((covariance + noise)[np.ix_(seen, seen)])
    expected = covariance[-2:, -2:] - gain @ covariance[seen, -2:]
    layout, system = system_for((0.4, 0.2), series=2)

    means, variances, _, last = predict_states(
        system, layout.loadings, values, volatility, obs_cov, path, np.inf
    )

    np.testing.assert_allclose(means[-1], mean[-2:] + gain @ (values.ravel()[seen] - mean[seen]))
    np.testing.assert_allclose(variances[-1], np.diag(expected))
    np.testing.assert_allclose(layout.loadings @ last @ layout.loadings.T, expected)
