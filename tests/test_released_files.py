"""What users stored with a release must open, whole, in every later one. These files are never written again."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from shmbs_model import NewsGARCH, load_backtest, load_fit, run_study
from softinfo import InputError, load_index


@pytest.fixture(
    params=sorted(Path(__file__).parents[1].glob("fixtures/format-*")), ids=lambda path: path.name
)
def folder(request):
    return request.param


def test_the_index(folder):
    index, stored = load_index(folder / "index.csv"), pd.read_csv(folder / "index.csv", parse_dates=["date"])
    assert set(stored) <= set(index.table)
    assert (index.recipe.weights, index.recipe.news_lag, index.recipe.smoothing) == ((-0.5, 1), 1, 2)
    np.testing.assert_allclose(index.rebuild().table["d"], stored["d"])


@pytest.mark.parametrize("name", ["fit", "har"])
def test_a_fit_forecasts_as_it_did(folder, name):
    fit = load_fit(folder / f"{name}.nc")
    with xr.open_datatree(folder / f"{name}.nc", engine="h5netcdf") as stored:
        assert fit.posterior.equals(stored["posterior"].to_dataset())
    assert fit.seed == 1
    then, columns = pd.read_csv(folder / f"{name}_forecast.csv"), ["mean", "sd", "q01", "p_regime"]
    np.testing.assert_allclose(fit.forecast()[columns], then[columns], rtol=1e-5)


def test_the_backtest(folder):
    table, then = load_backtest(folder / "backtest").table, pd.read_csv(folder / "backtest" / "summary.csv")
    pd.testing.assert_frame_equal(table[then.columns], then, check_dtype=False)


def test_the_study(folder, tmp_path):
    result = run_study(shutil.copytree(folder, tmp_path / "copy") / "study.toml")
    assert result.fit.settings["errors"] == "garch"
    assert result.backtest.models == {"zero": None, "mbs-garch": None, "IV": "mbs-garch"}


def test_a_fit_from_a_later_release_is_refused(folder, tmp_path):
    with xr.open_datatree(folder / "fit.nc", engine="h5netcdf") as stored:
        stored.attrs["format_version"] = 99
        stored.to_netcdf(tmp_path / "later.nc", engine="h5netcdf")
    with pytest.raises(InputError, match="Upgrade softinfo"):
        load_fit(tmp_path / "later.nc")


@pytest.fixture
def of_news(fixtures):
    return fixtures / "news-format-1"


def test_the_events(of_news):
    stored = pd.read_csv(of_news / "events.csv")
    found = NewsGARCH(of_news / "prices.csv", of_news / "events.csv").fit().events
    assert (
        found[["asset", "kind", "headline"]].to_numpy().tolist()
        == stored[["asset", "kind", "headline"]].to_numpy().tolist()
    )
    assert found["time"].tolist() == pd.to_datetime(stored["time"]).tolist()


@pytest.mark.parametrize("name", ["risk", "fit"])
def test_a_fit_with_news_forecasts_as_it_did(of_news, name):
    then, columns = pd.read_csv(of_news / f"{name}_forecast.csv"), ["mean", "sd", "q01", "es025"]
    np.testing.assert_allclose(load_fit(of_news / f"{name}.nc").forecast()[columns], then[columns], rtol=1e-5)


def test_the_backtest_of_news(of_news):
    result, then = load_backtest(of_news / "backtest"), pd.read_csv(of_news / "backtest" / "summary.csv")
    pd.testing.assert_frame_equal(result.table[then.columns], then, check_dtype=False)
    assert result.news_table["model"].tolist() == ["news-garch"]
