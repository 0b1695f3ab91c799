"""The backtest on a Dask cluster on this machine, with one worker process and with two."""

from common import arguments, show, timed
from distributed import LocalCluster

from connectors import read_returns
from shmbs_model import run_backtest


def main():
    returns = read_returns(arguments(__doc__).data / "prices").loc["2016":"2020"]
    seconds = {}
    for count in (1, 2):
        with LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            options = {"models": "I", "scheduler": cluster.scheduler_address}
            run_backtest(returns[:400], draws=20, burn=20, **options)  # the workers load their code
            seconds[count] = timed(lambda: run_backtest(returns, **options))[0]  # noqa: B023
    show(
        "16 windows of Type I",
        [{"workers": n, "seconds": s, "speed-up": seconds[1] / s} for n, s in seconds.items()],
        2,
    )


if __name__ == "__main__":
    main()
