import numpy as np

from shmbs_model import SHMBSGARCH, simulate
from shmbs_model.structural.sampler.sweep import dispersed_start


def test_many_series_start_apart_with_days_in_both_regimes():
    returns = simulate("I", design="returns", days=400, series=12, seed=1).returns
    problem = SHMBSGARCH(returns, regime="I", cross_lags=False, lags=1)._problem
    starts = [dispersed_start(np.random.default_rng(seed), problem) for seed in range(20)]
    assert all(0.25 <= start.path.mean() <= 0.75 for start in starts)
    assert np.ptp([start.levels for start in starts], axis=0).min() > 0.2
