"""Steps 1 to 3 for whole articles, in a form that can be sent to other processes and machines."""

import dataclasses
import datetime
import functools
import gc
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
from softinfo.text.types import ALL, Explanation, Mention, Method, SentenceScore
from softinfo.text.words import count_words

COLUMN = "column:"  # before its name, where the index records a column of scores as its method
_CLOSING = " .!?…\"'”’"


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
    def of(cls, assets: Any, settings: ScoreSettings) -> "Plan":
        overlay = {name: value for path in settings.overlay for name, value in read_lexicon(path).items()}
        lexicon = None if settings.lexicon is None else read_lexicon(settings.lexicon)
        tagger = find_tagger(settings.tagger) if is_reference(settings.tagger) else settings.tagger
        send_by_value(tagger)
        entities, method = load_assets(assets), settings.method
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

    def score(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, SentenceScore]:
        assets = [mention.asset for mention in mentions] or [ALL]
        return dict.fromkeys(assets, (0.0, count_words(sentence), False))

    def explain(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, Explanation]:
        found = self.score(sentence, mentions)
        return {asset: Explanation.of((), (), 1, words) for asset, (_, words, _) in found.items()}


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
            seen = {sentence.lower().rstrip(_CLOSING) for sentence in sentences}
            for paragraph in text.split("\n"):
                for sentence in self._tagger.split(paragraph):
                    if not seen or sentence.lower().rstrip(_CLOSING) not in seen:
                        sentences.append(sentence)
        return sentences

    def kept(self, story: Story) -> list[tuple[str, Sequence[Mention]]]:
        """The sentences that name an asset, or all of them where no asset is sought."""
        day, headline, texts = story[:3]
        if self._finder is None and not story.tagged:
            return [(sentence, ()) for sentence in self.sentences(headline, texts)]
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
        rows: list[Scored] = []
        for number, story in enumerate(stories):
            own = [
                (number, asset, sentence if with_text else "", score, words, negated, bool(mentions))
                for sentence, mentions in self.kept(story)
                for asset, (score, words, negated) in self.method.score(sentence, mentions).items()
                if words
            ]
            if story.tagged:
                own = self._with_tagged(number, story, own, with_text)
            rows += own if story.score is None else _with_given_score(own, story.score)
        return rows

    def _with_tagged(self, number: int, story: Story, rows: list[Scored], with_text: bool) -> list[Scored]:
        """An asset that is tagged and not named takes the whole text."""
        named = {row[1] for row in rows}
        if story.score is not None:
            rows = [row for row in rows if row[1] in story.tagged]  # a vendor's score is about its tickers
        elif story.is_repeat and self._finder:
            rows = []
        if unnamed := [asset for asset in story.tagged if asset not in named]:
            for sentence in self.sentences(story.headline, story.texts):
                score, words, negated = self.method.score(sentence, ())[ALL]
                text = sentence if with_text else ""
                rows += [(number, asset, text, score, words, negated, False) for asset in unnamed if words]
        return rows


def _with_given_score(rows: list[Scored], score: float) -> list[Scored]:
    """The first sentence about each asset stands for the article."""
    first: dict[str, Scored] = {}
    for row in rows:
        first.setdefault(row[1], (*row[:3], score, *row[4:]))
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
