import functools
import os
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import softinfo
from softinfo import InputError
from softinfo.text import corpus

NEWS = pd.DataFrame(
    {
        "date": ["2024-03-04", "2024-03-04", "2024-03-09"],
        "text": ["Norvex won!! Rain fell! Norvex left!", "Norvex met.", "Norvex and Talbo merge!"],
    }
)
MODULE = (
    "class Shouting:\n    def score(self, sentences):\n        return [s.count('!') for s in sentences]\n"
)
DAYS = [[4, "norvex", 1.5], [11, "norvex", 1.0], [11, "talbo", 1.0]]


def rows(table):
    return [[row.date.day, row.asset, row.score] for row in table.itertuples()]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "loud.py").write_text(MODULE)
    NEWS.to_csv(tmp_path / "news.csv", index=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("loud", None)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_module(folder, companies, monkeypatch, jobs):
    monkeypatch.setattr(corpus, "_BATCH_STORIES", 1)
    assert rows(softinfo.score_news(NEWS, companies, method="loud:Shouting", jobs=jobs)) == DAYS


def test_an_entry_point(folder, companies):
    (info := folder / "loud-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: loud\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[softinfo.scorers]\nshouting = loud:Shouting\n")
    assert rows(softinfo.score_news(NEWS, companies, method="shouting")) == DAYS
    with pytest.raises(InputError, match="Did you mean 'shouting'"):
        softinfo.score_news(NEWS, method="shoutin")


def test_an_object_stays_here_and_sees_each_relevant_sentence_once(companies):
    class Listener:
        def __init__(self):
            self.heard, self.lock = [], threading.Lock()

        def score(self, sentences):
            self.heard += sentences
            return np.ones(len(sentences), np.float32)

    softinfo.score_news(NEWS, companies, method=(listener := Listener()))
    assert isinstance(listener, softinfo.Scorer)
    assert listener.heard == ["Norvex won!!", "Norvex left!", "Norvex met.", "Norvex and Talbo merge!"]


def test_the_index_records_the_scorer_and_never_runs_it_unasked(folder, companies, cli):
    options = ("news.csv", "--assets", companies)
    assert cli("index", *options, "--method", "loud:Shouting", "--weights", "0,1", "-o", "d.csv").code == 0
    assert set(pd.read_csv("d.csv")["method"]) == {"loud:Shouting"}
    code, _, err = cli("trace", "d.csv", "2024-03-04", *options)
    assert (code, "--method loud:Shouting" in err) == (2, True)
    _, out, err = cli("trace", "d.csv", "2024-03-04", *options, "--method", "loud:Shouting")
    assert "+1.0000" in out
    assert "add up" not in err
    assert "score = +2.0000, from loud:Shouting" in cli("explain", "Go!!", "--method", "loud:Shouting").out


@pytest.mark.parametrize(
    ("score", "message"),
    [
        (lambda sentences: [1.0], r"1 value\(s\) for 5"),
        (lambda sentences: None, "returned NoneType"),
        (lambda sentences: [float("nan")] * 5, "nan for 'Norvex won!!'"),
        (lambda sentences: ["1"] * 5, "finite number"),
        (lambda sentences: np.ones((5, 3)), "finite number"),
        (lambda sentences: 1 / 0, "ZeroDivisionError"),
        (None, "needs the method score"),
    ],
)
def test_a_scorer_that_breaks_the_protocol(score, message):
    with pytest.raises(InputError, match=message):
        softinfo.score_news(NEWS, method=type("Odd", (), {"score": score and staticmethod(score)}))


def test_a_lexicon_needs_a_built_in_method():
    with pytest.raises(InputError, match="--lexicon"):
        softinfo.score_news(NEWS, method="loud:Shouting", lexicon={"good": 1})


def test_on_a_cluster(folder, companies):
    class Locked:
        def __init__(self):
            self.lock = threading.Lock()

        def score(self, sentences):
            return [os.getpid()] * len(sentences)

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        score = functools.partial(softinfo.score_news, NEWS, companies, scheduler=cluster.scheduler_address)
        assert rows(score(method="loud:Shouting")) == DAYS
        assert set(score(method=Locked, level="sentence")["score"]) == {cluster.workers[0].pid}
        with pytest.raises(InputError, match="cannot be sent"):
            score(method=Locked())
