import base64
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import softinfo
from shmbs_model import SHMBSGARCH, plots, run_backtest, write_report

NAME = "<b>$x^$&"
HEADLINE = "Norvex is good </dd> < script >alert(1)< /script > <IMG/src=x onerror=alert(1)>"
ASSETS = {NAME: {"names": ["Norvex"]}}
SCORING = {"lexicon": {"good": 1, "bad": -1}, "calendar": "none", "jobs": 1}


@pytest.fixture(scope="module")
def parts(market, quick):
    returns = market.returns[["y1"]].set_axis([NAME], axis=1)[:150]
    headlines = [HEADLINE if tone > 0 else "Norvex is bad" for tone in market.soft["y1"][:150]]
    news = pd.DataFrame({"date": returns.index, "headline": headlines})
    index = softinfo.build_index(softinfo.score_news(news, ASSETS, **SCORING), 100 + market.soft["y2"])
    backtest = run_backtest(returns, index, models="garch-t,IV", window=100, step=25, **quick)
    return {
        "index": index,
        "fit": SHMBSGARCH(returns, index).fit(**quick),
        "backtest": backtest,
        "news": news,
    }


@pytest.fixture(scope="module")
def page(parts, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(path, **parts, assets=ASSETS, title="<i>Title", **SCORING)
    return path


def test_names_stay_text_inside_figures(page):
    images = [
        base64.b64decode(data).decode() for data in re.findall(r"svg\+xml;base64,([^\"]+)", page.read_text())
    ]
    of_news_or_many_assets = {"risk_bands", "news_bands", "news_gain", "pooled_gain", "breach_rates"}
    assert len(images) == len(set(plots.__all__) - of_news_or_many_assets)
    assert "&lt;b&gt;$x^$&amp;" in images[0]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
@pytest.mark.parametrize("width", [1200, 375])
def test_the_page_in_a_browser(page, width):
    trouble = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda found: trouble.append(found))
        tab.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url),
        )
        tab.goto(page.as_uri())
        assert tab.inner_text("h1") == "<i>Title"
        assert tab.inner_text(".findings p").startswith("D ")
        assert NAME in tab.inner_text("table")
        assert "<IMG/src=x onerror=alert(1)>" in tab.inner_text("dl")
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        # Labels of 9 points on a figure of 8 inches stay above 8 pixels.
        assert tab.evaluate("Math.min(...[...document.images].map(image => image.width))") * 9 / 576 > 8
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert trouble == []


def test_a_figure_holds_the_results_own_numbers_and_shows_in_a_notebook(parts):
    figure = plots.regimes(parts["fit"])
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(100 * parts["fit"].returns[NAME].to_numpy())
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert "&lt;b&gt;" in parts["backtest"]._repr_html_()


def test_the_command_takes_each_kind(cli, parts, fixtures, tmp_path):
    parts["fit"].save(tmp_path / "fit.nc")
    parts["backtest"].save(tmp_path / "backtest")
    scoring = ["--assets", fixtures / "assets.toml", "--method", "finance"]
    cli("index", fixtures / "news.csv", *scoring, "--weights", "0,1", "-o", tmp_path / "d.csv")
    runs = {
        "Hysteresis zones": [tmp_path / "fit.nc"],
        "Calibration": [tmp_path / "backtest"],
        "Norvex had a loss": [tmp_path / "d.csv", "--news", fixtures / "news.csv", *scoring[:2]],
    }
    for expected, arguments in runs.items():
        assert cli("report", *arguments, "-o", tmp_path / "r.html").code == 0
        assert expected in (tmp_path / "r.html").read_text()
    code, _, err = cli("report", tmp_path, "-o", tmp_path / "r.html")
    assert code == 2
    assert "not a finished backtest" in err
