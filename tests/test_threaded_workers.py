"""Tasks that share a Dask worker's process keep their own warnings."""

import time
import warnings

from distributed import LocalCluster

from shmbs_model import Predictive, run_backtest
from softinfo import DataWarning


def test_the_same_warnings_with_any_kind_of_worker(market):
    class Warns:
        def forecast(self, window):
            time.sleep(0.05)  # so that the tasks overlap
            warnings.warn(f"up to {window.train.index[-1]:%Y-%m-%d}", DataWarning, stacklevel=1)
            time.sleep(0.05)
            return Predictive.of(window.test * 0, window.train.std())

    options = {"models": [Warns(), "garch-t"], "window": 100, "step": 34, "seed": 1}
    alone = run_backtest(market.returns, jobs=1, **options).windows
    with LocalCluster(n_workers=1, threads_per_worker=4, host="127.0.0.1", dashboard_address=None) as cluster:
        shared = run_backtest(market.returns, scheduler=cluster.scheduler_address, **options).windows
    assert alone["warnings"].str.contains("up to").sum() >= 6
    assert list(shared["warnings"]) == list(alone["warnings"])
