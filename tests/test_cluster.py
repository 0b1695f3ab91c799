"""A real Dask scheduler and two worker processes on loopback."""

import os
import signal
import socket
import time

import pandas as pd
import pytest
from distributed import LocalCluster

import softinfo
from shmbs_model import SHMBSGARCH, Predictive, run_backtest
from softinfo.text import corpus


@pytest.fixture(scope="module")
def address():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address


def test_scoring_needs_no_shared_disk(address, fixtures, monkeypatch):
    monkeypatch.chdir(fixtures)  # the workers are elsewhere, and cannot find these names
    monkeypatch.setattr(corpus, "_BATCH_STORIES", 2)
    options = {"news": "news.csv", "assets": "assets.toml", "lexicon": "lexicon.csv", "level": "sentence"}
    assert softinfo.score_news(**options, scheduler=address).equals(softinfo.score_news(**options, jobs=1))


def test_chains_are_the_same(address, market, quick):
    model, options = SHMBSGARCH(market.returns), quick | {"chains": 2}
    assert model.fit(**options, scheduler=address).posterior.equals(model.fit(**options).posterior)


def test_a_backtest_survives_the_loss_of_a_worker(address, market, quick, tmp_path):
    here, mark = os.getpid(), tmp_path / "stopped"

    class StopsItsWorkerOnce:
        def forecast(self, window):
            if os.getpid() != here and len(window.test) == 40 and not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(0.05)
            return Predictive.of(window.test * 0, window.train.std())

    options = quick | {"models": ["I", StopsItsWorkerOnce()], "window": 100, "step": 80}
    found = run_backtest(market.returns, scheduler=address, **options)
    assert mark.exists()
    pd.testing.assert_frame_equal(
        found.forecasts, run_backtest(market.returns, **options).forecasts, check_exact=True
    )


def test_an_unreachable_scheduler(cli, fixtures, monkeypatch):
    monkeypatch.setattr("softinfo.parallel.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # bound but not listening, so that the port is nobody else's
        ours.bind(("127.0.0.1", 0))
        code, _, err = cli(
            "score", fixtures / "news.csv", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        )
    assert code == 2
    assert "No Dask scheduler answered" in err
