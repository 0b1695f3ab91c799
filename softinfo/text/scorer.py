"""Steps 1 to 3 for whole articles, in a form that can be sent to other processes and machines."""

import dataclasses
import datetime
import functools
import gc
import itertools
import operator
import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from connectors.base.errors import InputError
from softinfo.parallel import send_by_value
from softinfo.settings import METHODS, ScoreSettings
from softinfo.text.assets import Entity, asset_names, load_assets
from softinfo.text.finance.method import FinanceMethod
from softinfo.text.lexicons import Polarities, read_lexicon, senticnet
from softinfo.text.outside.scorers import Advance, Outside, find_scorer
from softinfo.text.paper import PaperMethod
from softinfo.text.relevance import AssetFinder
from softinfo.text.taggers import find_tagger, is_reference
from softinfo.text.tickers import finder_for
from softinfo.text.types import ALL, Explanation, Kept, Method, SentenceScore, assets_of
from softinfo.text.words import count_words

COLUMN = "column:"  # before its name, where the index records a column of scores as its method
_CLOSING = " .!?…\"'”’"
_MOST_CLOSING = 20  # characters


class Story(NamedTuple):
    """As much of an article as scoring needs."""

    day: datetime.date | None
    headline: str
    texts: tuple[str, ...]
    tagged: tuple[str, ...] = ()  # the assets of its ticker column
    score: float | None = None  # from its score column
    is_repeat: bool = False  # it came before under other tickers, so its names have been counted


# A kept sentence for one asset: its story's place in the batch, asset, sentence, score, words, negated, and
# whether the story names the asset.
Scored = tuple[int, str, str, float, int, bool, bool]


@dataclass(frozen=True)
class Plan:
    """All that scoring needs, with the user's files already read, since workers may not see them."""

    entities: tuple[Entity, ...]
    method: str
    lexicon: Polarities | None
    overlay: Polarities
    tagger: Any
    outside: Outside | None = None

    @classmethod
    def of(cls, assets: Any, settings: ScoreSettings, encoding: str | None = None) -> "Plan":
        overlay = {
            name: value for path in settings.overlay for name, value in read_lexicon(path, encoding).items()
        }
        lexicon = None if settings.lexicon is None else read_lexicon(settings.lexicon, encoding)
        tagger = find_tagger(settings.tagger) if is_reference(settings.tagger) else settings.tagger
        send_by_value(tagger)
        entities, method = load_assets(assets, encoding), settings.method
        if isinstance(method, str) and method in METHODS:
            return cls(entities, method, lexicon, overlay, tagger)
        outside = find_scorer(method)
        return cls(entities, outside.name, lexicon, overlay, tagger, outside)

    def with_column(self, name: str) -> "Plan":
        """The plan that takes each article's score from a column."""
        if self.method != ScoreSettings.method or self.lexicon is not None or self.overlay:
            raise InputError(
                "--score-column takes the place of --method, --lexicon and --overlay. Give one or the other."
            )
        return dataclasses.replace(self, method=COLUMN + name)

    @property
    def assets(self) -> list[str]:
        return asset_names(self.entities) or [ALL]

    def packed(self, with_outside: bool = False) -> bytes:
        """Without its outside scorer, a plan finds the sentences and leaves their scores at 0."""
        try:
            return bytes(cloudpickle.dumps(self if with_outside else dataclasses.replace(self, outside=None)))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"Your scorer or tagger cannot be sent to the workers: {error}. Give a class that opens "
                "files, locks and connections in its __init__."
            ) from None


class _Unscored:
    """Step 3 where the scores come from elsewhere."""

    def score(self, sentences: Sequence[Kept]) -> list[SentenceScore]:
        return [
            (place, asset, 0.0, count_words(sentence), False)
            for place, (sentence, mentions) in enumerate(sentences)
            for asset in assets_of(mentions)
        ]

    def explain(self, sentences: Sequence[Kept]) -> Iterator[dict[str, Explanation]]:
        for sentence, mentions in sentences:
            yield dict.fromkeys(assets_of(mentions), Explanation.of((), (), 1, count_words(sentence)))


class StoryScorer:
    def __init__(self, plan: Plan) -> None:
        self._tagger = find_tagger(plan.tagger)
        self._finder = AssetFinder(plan.entities) if plan.entities else None
        self.outside = plan.outside
        self.method: Method = _Unscored()
        if plan.method == "finance":
            self.method = FinanceMethod(plan.lexicon, plan.overlay, self._tagger)
        elif plan.method == "paper":
            base = senticnet() if plan.lexicon is None else plan.lexicon
            self.method = PaperMethod(base | plan.overlay if plan.overlay else base, self._tagger)

    def sentences(self, headline: str, texts: Sequence[str]) -> list[str]:
        """The headline is a sentence of its own. What one field repeats from another counts once."""
        sentences = [headline.replace("\n", " ")] if headline else []
        for text in texts:
            found = self._tagger.split(text) if "\n" not in text else self._by_paragraph(text)
            if len(sentences) == len(found) == 1 and abs(len(sentences[0]) - len(found[0])) > _MOST_CLOSING:
                sentences += found  # the usual headline and summary, at a glance
            else:
                seen = {sentence.lower().rstrip(_CLOSING) for sentence in sentences}
                sentences += [s for s in found if s.lower().rstrip(_CLOSING) not in seen] if seen else found
        return sentences

    def _by_paragraph(self, text: str) -> list[str]:
        return [sentence for paragraph in text.split("\n") for sentence in self._tagger.split(paragraph)]

    def kept(self, story: Story) -> list[Kept]:
        """The sentences that name an asset, or all of them where no asset is sought."""
        if self._finder is None and not story.tagged:
            return [(sentence, ()) for sentence in self.sentences(story.headline, story.texts)]
        day, headline, texts = story[:3]
        whole = "\n".join((headline, *texts))
        sought = [self._finder] if self._finder else map(finder_for, story.tagged)
        if not (finders := [finder for finder in sought if finder.may_concern(whole)]):
            return []
        sentences = self.sentences(headline, texts)
        found = finders[0].mentions(sentences, day)
        for finder in finders[1:]:
            pairs = zip(found, finder.mentions(sentences, day), strict=True)
            found = [sorted(mine + more, key=lambda mention: mention.start) for mine, more in pairs]
        return [(sentence, mentions) for sentence, mentions in zip(sentences, found, strict=True) if mentions]

    def score(self, stories: Sequence[Story], with_text: bool) -> list[Scored]:
        rows = self._rows([self.kept(story) for story in stories], with_text)
        if any(map(operator.attrgetter("tagged"), stories)):
            rows = self._with_tagged(stories, rows, with_text)
        return rows if not stories or stories[0].score is None else _with_given_scores(stories, rows)

    def _rows(self, by_story: list[list[Kept]], with_text: bool) -> list[Scored]:
        kept = list(itertools.chain.from_iterable(by_story))
        story = [number for number, sentences in enumerate(by_story) for _ in sentences]
        return [
            (
                story[place],
                asset,
                kept[place][0] if with_text else "",
                score,
                words,
                negated,
                bool(kept[place][1]),
            )
            for place, asset, score, words, negated in self.method.score(kept)
            if words
        ]

    def _with_tagged(self, stories: Sequence[Story], rows: list[Scored], with_text: bool) -> list[Scored]:
        """An asset that is tagged and not named takes the whole text."""
        named = {row[:2] for row in rows}
        unnamed = [
            [asset for asset in story.tagged if (number, asset) not in named]
            for number, story in enumerate(stories)
        ]
        whole: list[list[Kept]] = [
            [(sentence, ()) for sentence in self.sentences(story.headline, story.texts)] if assets else []
            for story, assets in zip(stories, unnamed, strict=True)
        ]
        rows = [row for row in rows if self._counts(stories[row[0]], row[1])]
        rows += [
            (row[0], asset, *row[2:]) for row in self._rows(whole, with_text) for asset in unnamed[row[0]]
        ]
        return sorted(rows, key=operator.itemgetter(0))

    def _counts(self, story: Story, named: str) -> bool:
        if story.tagged and story.score is not None:
            return named in story.tagged  # a vendor's score is about its tickers
        return not (story.is_repeat and self._finder)


def _with_given_scores(stories: Sequence[Story], rows: list[Scored]) -> list[Scored]:
    """The first sentence about each asset stands for the article."""
    first: dict[tuple[int, str], Scored] = {}
    for row in rows:
        first.setdefault(row[:2], (*row[:3], stories[row[0]].score or 0.0, *row[4:]))
    return list(first.values())


def rescored(rows: list[Scored], outside: Outside, advance: Advance) -> tuple[list[Scored], list[str]]:
    """The rows with an outside scorer's scores, and its warnings. It sees each distinct sentence once."""
    if not (sentences := list(dict.fromkeys(row[2] for row in rows))):
        return rows, []
    scores, notes = outside.scores(sentences, advance)
    score_of = dict(zip(sentences, scores, strict=True))
    return [(*row[:3], score_of[row[2]], *row[4:]) for row in rows], notes


@functools.lru_cache(maxsize=2)
def scorer_for(packed: bytes) -> StoryScorer:
    """Each process builds a plan's scorer once. The bytes are the program's own, never a file's."""
    return StoryScorer(pickle.loads(packed))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Scoring makes no cycles, and the garbage collector's walks over the lexicon are slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def score_stories(packed: bytes, with_text: bool, stories: Sequence[Story]) -> tuple[list[Scored], list[str]]:
    """The kept sentences, and any warnings."""
    with collector_paused():
        scorer = scorer_for(packed)
        rows = scorer.score(stories, with_text)
    return rescored(rows, scorer.outside, lambda steps: None) if scorer.outside else (rows, [])
