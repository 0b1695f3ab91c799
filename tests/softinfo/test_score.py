import io
import subprocess
import sys

import pandas as pd
import pytest

import softinfo
from softinfo import DataWarning
from softinfo.parallel import Workers, map_tasks
from softinfo.progress import tracked
from softinfo.text import corpus

# The sentences of fixtures/news.csv under fixtures/lexicon.csv.
A_HEADLINE, A_NEGATED, B = (0.5 + 0.8 * 1.5) / 4, 0.6 * 1.5 / 4, -0.9 / 4


@pytest.fixture
def score(fixtures):
    def run(news=fixtures / "news.csv", assets=fixtures / "assets.toml", **options):
        return softinfo.score_news(news, assets, lexicon=fixtures / "lexicon.csv", **options)

    return run


def test_sentences(score):
    table = score(level="sentence")
    assert list(table.columns) == ["id", "date", "asset", "sentence", "score", "words", "negated"]
    first = table[table["id"] == "a"]
    assert first["asset"].tolist() == ["norvex", "talbo", "norvex"]
    assert first["score"].tolist() == pytest.approx([A_HEADLINE, -0.7 / 4, A_NEGATED])
    assert first["negated"].tolist() == [False, False, True]


def test_an_article_is_the_sum_of_its_sentences(score):
    row = score(level="article").iloc[0]
    assert row[["id", "asset", "score", "sentences"]].tolist() == [
        "a",
        "norvex",
        pytest.approx(A_HEADLINE + A_NEGATED),
        2,
    ]


def test_a_day_is_the_mean_of_its_matched_articles(score):
    table = score().query("asset == 'norvex'")
    assert table["date"].dt.day.tolist() == [4, 7, 11]  # no row without news, and Saturday joins Monday
    assert table["score"].tolist() == pytest.approx(
        [(A_HEADLINE + A_NEGATED + B) / 2, -0.7 / 4, 0.8 * 1.5 / 3]
    )
    assert table["articles"].tolist() == [2, 1, 1]


def test_repeats_count_once(score):
    story = {
        "headline": "It is good",
        "abstract": "It is good. A loss.",
        "lead_paragraph": "A loss. A profit.",
    }
    news = pd.DataFrame([story | {"date": day} for day in ("2024-03-04", "2024-03-04", "2024-03-05")])
    table = score(news, None)
    assert table["asset"].tolist() == ["all", "all"]
    assert table["articles"].tolist() == [1, 1]
    assert table["score"].tolist() == pytest.approx([0.8 * 1.5 / 3 - 0.7 / 2 + 0.5 / 2] * 2)


def test_an_asset_with_no_news_is_named(score):
    with pytest.warns(DataWarning, match="No article mentions zed"):
        assert score(assets={"zed": {"names": ["Zedco"]}}, level="sentence").empty


@pytest.mark.parametrize("level", ["day", "sentence"])
def test_results_do_not_depend_on_jobs(score, monkeypatch, level):
    alone = score(level=level, jobs=1)
    monkeypatch.setattr(corpus, "_BATCH_STORIES", 2)
    pd.testing.assert_frame_equal(score(level=level, jobs=2), alone, check_exact=True)


@pytest.mark.parametrize("method", ["paper", "finance"])
@pytest.mark.parametrize("piece", ["Norvex costs rose and ", "Apple not up, from 5 ", "a", "U.S. ", "."])
def test_a_long_text_with_no_end(score, method, piece):
    """Anything quadratic would hang here."""
    news = pd.DataFrame({"date": ["2024-03-04"], "text": ["Norvex " + piece * (300_000 // len(piece))]})
    assets = {"norvex": {"names": ["Norvex", "Apple"]}}
    assert softinfo.score_news(news, assets, method=method, jobs=1)["articles"].tolist() == [1]


def test_the_command_pipes_its_table_and_says_the_rest(cli, fixtures):
    code, out, err = cli(
        "score",
        fixtures / "news.csv",
        "--assets",
        fixtures / "assets.toml",
        "--lexicon",
        fixtures / "lexicon.csv",
    )
    assert code == 0
    assert pd.read_csv(io.StringIO(out)).iloc[1].tolist() == ["2024-03-04", "talbo", pytest.approx(-0.175), 1]
    assert "Read 7 articles from 1 file(s): 0 dropped, 6 matched." in err


def test_bad_input_leaves_the_earlier_output(cli, tmp_path):
    (tmp_path / "news.csv").write_text("date,text\n2024-03-04,good\nsoon,bad\n")
    (tmp_path / "out.csv").write_text("earlier")
    code, _, err = cli(
        "score", tmp_path / "news.csv", "--strict", "--level", "sentence", "-o", tmp_path / "out.csv"
    )
    assert (code, (tmp_path / "out.csv").read_text()) == (2, "earlier")
    assert "news.csv, row 3" in err


def test_help_loads_no_heavy_library():
    program = (
        "import sys; from softinfo.cli.main import build_app; build_app();"
        "print({'numpy', 'pandas', 'numba', 'spacy', 'scipy', 'requests'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
        == "set()\n"
    )


def test_a_terminal_gets_one_bar_however_the_work_nests(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    results = map_tasks(lambda n: sum(tracked(range(n), "inner")), [3, 4], Workers(jobs=1))
    assert list(tracked(results, "outer", 2)) == [3, 6]
    shown = capsys.readouterr().err
    assert ("outer" in shown, "inner" in shown) == (True, False)
