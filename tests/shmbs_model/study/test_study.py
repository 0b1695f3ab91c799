import collections
import shutil

import pytest

import connectors.epu
import connectors.prices.reader
import softinfo.text.corpus
from shmbs_model import Fit, run_study
from shmbs_model.study.demo import write_demo
from softinfo import InputError

PRICES = '[prices]\nfiles = "prices"\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PRICES + "[fit]\nregmie = 'I'", r"\[fit\]: Unknown setting 'regmie'. Did you mean 'regime'"),
        (PRICES + "[forcast]", "Did you mean 'forecast'"),
        (PRICES + "[fit]\nhorizon = 2", r"Move it to \[forecast\]"),
        (PRICES + "[fit]\nlags = 'many'", "must be a whole number"),
        ("[prices]", "files .*must be given"),
        ("", r"no \[prices\] table"),
        ("format_version = 99", "Upgrade"),
        ("[fit", "not valid TOML"),
        (PRICES + "[fit]\nevents = true", r"come from \[risk\]"),
    ],
)
def test_a_bad_study_is_refused_before_any_work(tmp_path, content, message):
    (tmp_path / "study.toml").write_text(content)
    with pytest.raises(InputError, match=rf"study\.toml.*{message}"):
        run_study(tmp_path / "study.toml")
    assert not (tmp_path / "results").exists()


def test_a_study_of_news_alone_finds_its_files_from_its_own_folder(fixtures, tmp_path):
    shutil.copy(fixtures / "news.csv", tmp_path)
    (tmp_path / "study.toml").write_text(
        '[News]\nfiles = "news.csv"\nmethod = "finance"\n'
        '[News.assets.norvex]\nnames = ["Norvex"]\n[index]\nweights = [0, 1]\n'
    )
    result = run_study(tmp_path / "study.toml")
    assert result.index.table["articles"].tolist() == [2, 0, 0, 1, 0, 1, 0]
    assert {path.name for path in result.folder.iterdir()} == {"index.csv", "report.html"}


def test_a_study_with_ones_own_signal(market, tmp_path):
    market.save(tmp_path)
    (tmp_path / "study.toml").write_text(
        'jobs = 1\n[prices]\nfiles = "returns.csv"\nreturns = true\n[index]\nfile = "index.csv"\n'
        "[fit]\ndraws = 20\nburn = 20\nend = 2015-12-31\n[forecast]\nweights = { y1 = 1 }\n"
    )
    result = run_study(tmp_path / "study.toml")
    assert result.fit.settings["regime"] == "III"
    assert result.forecast["asset"].tolist() == ["y1", "y2", "y3", "portfolio"]


def test_a_study_does_no_work_twice(tmp_path, monkeypatch):
    study = write_demo(tmp_path)
    short = study.read_text().replace("seed = 1", "seed = 1\ndraws = 20\nburn = 20\nchains = 1")
    study.write_text(short.replace('["garch-t", "news-garch", "mbs-garch", "IV"]', '["zero"]'))
    calls = collections.Counter()

    def count(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: calls.update([name]) or real(*a, **k))

    count(connectors.prices.reader, "read_quotes")
    count(connectors.epu, "read_table")
    count(softinfo.text.corpus, "iter_news")
    count(Fit, "_predict")
    result = run_study(study, jobs=1)
    assert calls == {"read_quotes": 1, "read_table": 1, "iter_news": 1, "_predict": 1}
    assert "The sentences behind them" in (result.folder / "report.html").read_text()


def test_a_study_of_risk_needs_no_index_and_no_sampler(tmp_path):
    write_demo(tmp_path)
    (tmp_path / "epu.csv").unlink()
    (tmp_path / "study.toml").write_text(
        'jobs = 1\n[news]\nfiles = "news.csv"\nassets = "assets.toml"\nmethod = "finance"\n'
        + PRICES
        + '[risk]\nholdings = "holdings.csv"\n'
    )
    result = run_study(tmp_path / "study.toml")
    assert {path.name for path in result.folder.iterdir()} == {
        "events.csv",
        "risk.csv",
        "risk.nc",
        "report.html",
    }
    assert result.risk["asset"].tolist()[::3] == ["norvex", "portfolio"]
    assert "results due Thursday after the close" in result.risk["reason"][0]


def test_the_demo_never_overwrites_an_edited_file(tmp_path):
    study = write_demo(tmp_path)
    assert write_demo(tmp_path) == study
    study.write_text("# mine")
    with pytest.raises(InputError, match="left alone"):
        write_demo(tmp_path)
    assert study.read_text() == "# mine"
