"""Scoring from Python."""

from typing import Any

import pandas as pd

from connectors.base import limits
from connectors.base.errors import InputError, warn
from connectors.base.options import NewsOptions
from connectors.base.settings import split_options
from connectors.parsing.cleaning import clean_text
from softinfo.events.explanation import explain_events
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, ExplainSettings, LevelSettings, ScoreSettings
from softinfo.text.corpus import Scoring
from softinfo.text.explanation import SentenceExplanation, TextExplanation
from softinfo.text.scorer import Plan, Story, scorer_for


def start_scoring(news: Any, assets: Any, options: dict[str, Any]) -> Scoring:
    scoring, days, reading, workers = split_options(options, ScoreSettings, DaySettings, NewsOptions, Workers)
    return Scoring(news, Plan.of(assets, scoring, reading.encoding), days, reading, workers)


def score_news(news: Any, assets: Any = None, *, level: str = "day", **options: Any) -> pd.DataFrame:
    """Score news by "day", "article" or "sentence".

    `news` is a DataFrame, a file, a folder, a pattern, or a list of them. `assets` names built-in lists or a
    TOML file, or is a mapping of the same form; without it every sentence is kept, under the asset "all".
    The keywords are the flags of `softinfo score`, such as `method`, `lexicon`, `calendar` and `jobs`.
    `method` may also be a `Scorer`, or its class.
    """
    return start_scoring(news, assets, options).table(LevelSettings(level).level)  # type: ignore[arg-type]


def explain(text: str, assets: Any = None, **options: Any) -> TextExplanation:
    """Each concept's polarity, tag and weight, the sum, and the kind of event.

    With `date`, only that day's members count, and words such as "on Thursday" are read from that day.
    """
    scoring, settings = split_options(options, ScoreSettings, ExplainSettings)
    if not isinstance(text, str) or not text.strip() or len(text) > limits.ARTICLE_CHARACTERS:
        raise InputError(f"Give a text to explain, of at most {limits.ARTICLE_CHARACTERS:,} characters.")
    plan, text = Plan.of(assets, scoring, settings.encoding), clean_text(text)
    scorer = scorer_for(plan.packed())
    kept = scorer.kept(Story(settings.date, "", (text,)))
    found = [
        SentenceExplanation(
            sentence,
            asset,
            tuple(dict.fromkeys(sentence[m.start : m.end] for m in mentions if m.asset == asset)),
            sums,
        )
        for (sentence, mentions), by_asset in zip(kept, scorer.method.explain(kept), strict=True)
        for asset, sums in by_asset.items()
        if sums.words
    ]
    if plan.outside and found:
        scores, notes = plan.outside.scores([each.sentence for each in found], lambda steps: None)
        found = [
            each._replace(arithmetic=each.arithmetic._replace(score=score))
            for each, score in zip(found, scores, strict=True)
        ]
        for note in notes:
            warn(note)
    used = {sentence for sentence, _ in kept}
    skipped = tuple(sentence for sentence in scorer.sentences("", [text]) if sentence not in used)
    events = tuple(explain_events(text, plan, settings.date))
    return TextExplanation(tuple(found), skipped, plan.outside.name if plan.outside else "", events)
