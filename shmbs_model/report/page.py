"""Puts the sections on one page."""

import os
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import jinja2
import pandas as pd

from connectors.base.atomic import atomic_path, check_writable
from connectors.base.errors import InputError
from shmbs_model.backtest.result import Backtest
from shmbs_model.news_garch.fit import NewsFit
from shmbs_model.report.backtest import backtest_section
from shmbs_model.report.parts import Section
from shmbs_model.report.risk import risk_section
from shmbs_model.report.sections import fit_section, index_section
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.risk.forecast import Forecast
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.index.trace import scoring_like
from softinfo.text.corpus import Scoring


@dataclass(frozen=True)
class Contents:
    """What a page can show. Work that a study has done is passed on, not done again."""

    index: SoftIndex | None = None
    scoring: Scoring | None = None
    fit: BaseFit | None = None
    predicted: Forecast | None = None
    forecast: pd.DataFrame | None = None
    backtest: Backtest | None = None
    risk_fit: NewsFit | None = None
    risk: pd.DataFrame | None = None


def write_report(
    path: str | os.PathLike[str],
    *,
    index: SoftIndex | None = None,
    fit: BaseFit | None = None,
    backtest: Backtest | None = None,
    forecast: pd.DataFrame | None = None,
    news: Any = None,
    assets: Any = None,
    title: str = "softinfo report",
    **options: Any,
) -> None:
    """Write one self-contained page about whichever of an index, a fit and a backtest are given.

    With `news`, it also quotes the sentences behind the index; give the `assets` and scoring options that built it.
    """
    check_writable(path)
    if index is None and fit is not None and fit.index is not None:
        index = fit.index.between(fit.returns.index[0])
    if news is not None and index is None:
        raise InputError(
            "--news explains an index, and there is none here. Leave it out, or report on INDEX.csv."
        )
    index = None if index is None else load_index(index)
    scoring = None if index is None or news is None else scoring_like(index, news, assets, options)
    if isinstance(fit, NewsFit):
        write_page(path, title, Contents(index, scoring, backtest=backtest, risk_fit=fit, risk=forecast))
    else:
        write_page(path, title, Contents(index, scoring, fit, None, forecast, backtest))


def write_page(path: str | os.PathLike[str], title: str, contents: Contents) -> None:
    sections = []
    if contents.risk_fit is not None:
        sections.append(risk_section(contents.risk_fit, contents.risk))
    if contents.index is not None:
        sections.append(index_section(contents.index, contents.scoring))
    if contents.fit is not None:
        sections.append(fit_section(contents.fit, contents.predicted, contents.forecast))
    if contents.backtest is not None:
        sections.append(backtest_section(contents.backtest))
    if not sections:
        raise InputError("There is nothing to report. Give index=, fit= or backtest=.")
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, trim_blocks=True
    )
    page = templates.get_template("page.html").render(
        title=title,
        sections=sections,
        opening=_opening(sections),
        untested=None if contents.backtest else "news" if contents.risk_fit else "D",
        version=metadata.version("softinfo"),
    )
    with atomic_path(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")


def _opening(sections: list[Section]) -> list[str]:
    """What needs attention, and the verdicts. The other findings stay with their sections."""
    found = {section.title: section.findings for section in sections}
    if len(found) == 1:
        return sections[0].findings
    tested = found.get("Backtest", [])
    verdicts = [finding for finding in tested if finding.startswith(("News ", "D "))] or tested[:1]
    return [*found.get("Risk", []), *verdicts] or [*found.get("Fit", []), *found.get("Index", [])]
