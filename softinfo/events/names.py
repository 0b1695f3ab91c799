"""Whether an article that is tagged with a ticker is about that company.

With no list to say so, a company's name is learned from its own earlier headlines: it is what they open
with. Only earlier ones count, so no row depends on later news.
"""

import collections
import functools
import re
from collections.abc import Iterable, Sequence

from softinfo.text.assets import Entity, data_table
from softinfo.text.dictionary import penn_tags, word_classes

US = "§"  # stands for the company in a masked text
_WIRE_TAG = re.compile(
    r"^(?:UPDATE \d+- |[A-Z][A-Z0-9 .&]{3,24}-(?=[A-Z\"'])|(?i:update|exclusive|breaking|watch): )+"
)
_WORD = r"[A-Z0-9][\w&.-]*[\w&]|[a-z][A-Z]\w+"
_OPENING = re.compile(rf"(?:(?:The|Why|Is|Will|Can|How) )?({_WORD})(?: (?:& |of )?({_WORD}))?")
_ENDING = r"(?:,? (?:& )?(?:Inc|Corp|Corporation|Co|Company|Ltd|plc|Group|Holdings)\b\.?)*"
_SYMBOL = re.compile(r"\((?:[A-Za-z]+: ?)?([A-Z]{1,5}(?:\.[A-Z]+)?)\)")
_CLOSING_TICKERS = re.compile(r"\(([A-Z0-9.]+(?:, [A-Z0-9.]+)*)\)\s*$")
_LIST = re.compile(
    r"\b(?:stocks|etfs|movers|dow jones|futures|wall st(?:reet)?|s&p 500|markets)\b", re.IGNORECASE
)
# Words that open headlines about any company.
_NO_NAME = frozenset(
    """analyst analysts stock stocks shares earnings results market markets dow wall nasdaq s&p u.s us uk eu
    buy sell hold top best notable catalyst hot why what here how when where who which this these that the
    is are will can should could does do if after before ahead as at in on for with from to an my it new
    q1 q2 q3 q4 ceo cfo ai etf ev fda sec ftc doj faa china report update week weekly today trump biden
    monday tuesday wednesday thursday friday preview options investors quarterly company eps gaap non-gaap
    inc corp co ltd plc fy adj""".split()
)
_FEWEST, _LEAST_SHARE, _SHARE_OF_COMMONEST = 3, 0.04, 0.3
_MOST_CANDIDATES, _RELEARN_EVERY = 400, 20


class Company:
    """One ticker's names. Call `learn` with its headlines in the order of time."""

    def __init__(self, ticker: str, listed: Iterable[str] = ()) -> None:
        self._ticker = ticker.upper()
        self._given = (*listed, *_built_in().get(self._ticker, ()))
        self._openings: collections.Counter[str] = collections.Counter()
        self._pairs: collections.Counter[tuple[str, str]] = collections.Counter()
        self._beside_ticker = re.compile(
            rf"({_WORD})(?: (?:& |of )?({_WORD}))?{_ENDING}(?:'s)?(?: Stock)?"
            rf" \((?:[A-Za-z]+: ?)?{re.escape(self._ticker)}\)"
        )
        self._seen = 0
        self._learned: tuple[str, ...] = ()

    @classmethod
    def of(cls, entities: Sequence[Entity]) -> "Company":
        """From an asset list. The members of an index all count as it."""
        tickers = [ticker.removeprefix("$") for entity in entities for ticker in entity.tickers]
        names = [name for entity in entities for name in (*entity.names, *entity.products)]
        return cls(
            tickers[0] if tickers else entities[0].asset, [*names, *(t for t in tickers[1:] if len(t) > 2)]
        )

    def learn(self, headline: str) -> None:
        self._seen += 1
        text = _WIRE_TAG.sub("", headline)
        if (found := _OPENING.match(text)) and _may_be_name(found[1]):
            is_marked = (marked := self._beside_ticker.search(text)) and marked.start() == found.start(1)
            self._openings[found[1]] += _FEWEST if is_marked else 1
            self._pairs[found[1], text[found.start(1) : found.end()]] += 1
        if len(self._pairs) > _MOST_CANDIDATES:
            self._openings = collections.Counter(dict(self._openings.most_common(_MOST_CANDIDATES // 4)))
            self._pairs = collections.Counter(dict(self._pairs.most_common(_MOST_CANDIDATES // 4)))
        if self._seen < 5 * _RELEARN_EVERY or self._seen % _RELEARN_EVERY == 0:
            self._learned = tuple(sorted(self._names()))

    def masked(self, text: str) -> str:
        """The text without a wire's tag, and with US for each of the company's names."""
        pattern = _pattern(self._ticker, (*self._given, *self._learned))
        return pattern.sub(US, _WIRE_TAG.sub("", text.replace("’", "'").replace(US, "")))

    def may_be_subject(self, headline: str, is_named: bool) -> bool:
        """For a headline without a known name. The tag is trusted unless something speaks against it."""
        if self._is_only_listed(headline):
            return False
        if is_named:
            return True
        if _LIST.search(headline) or _SYMBOL.search(headline):
            return False
        opening = _OPENING.match(_WIRE_TAG.sub("", headline))
        if not (self._given or self._learned):
            return not (opening and opening[1] in _built_in_names())
        is_first_news = self._seen <= _FEWEST and not self._learned
        return is_first_news and not any(map(is_proper_name, re.findall(_WORD, headline)))

    def _is_only_listed(self, headline: str) -> bool:
        """Whether a wire has merely closed the headline with the ticker.

        While no name is known, the first of those tickers is taken for the subject.
        """
        found = _CLOSING_TICKERS.search(headline)
        tickers = found[1].split(", ") if found else []
        return self._ticker in tickers and bool(self._given or self._learned or tickers[0] != self._ticker)

    def _names(self) -> Iterable[str]:
        commonest = max(self._openings.values(), default=0)
        least = max(_FEWEST, _LEAST_SHARE * self._seen, _SHARE_OF_COMMONEST * commonest)
        for word, count in self._openings.items():
            if count < least or (self._given and word in _built_in_names()):
                continue
            # "General" is no name, where "General Motors" is.
            pairs = {pair: n for (first, pair), n in self._pairs.items() if first == word}
            usual = max(pairs, key=pairs.__getitem__, default=word)
            is_part = not is_proper_name(word) and pairs.get(usual, 0) >= max(0.8 * sum(pairs.values()), 2)
            yield usual if is_part and _may_be_name(usual.split()[-1]) else word


def opens_with_name(headline: str) -> bool:
    found = _OPENING.match(headline)
    return bool(found and is_proper_name(found[1]))


def is_proper_name(word: str) -> bool:
    """Whether a word can only be a name, however a headline is capitalised."""
    key = word.lower()
    if word.islower() or not _may_be_name(word) or not word[0].isalpha() or re.search(r"\d|-.*-", word):
        return False
    return word in _built_in_names() or not all(
        part in penn_tags() or word_classes(part) for part in key.split("-")
    )


def _may_be_name(word: str) -> bool:
    return word.lower() not in _NO_NAME and any(map(str.isalpha, word))


@functools.lru_cache(maxsize=4096)
def _pattern(ticker: str, names: tuple[str, ...]) -> re.Pattern[str]:
    symbol = re.escape(ticker)
    forms = [re.sub(r"\\[ -]", "[ -]?", re.escape(name)) for name in sorted(names, key=len, reverse=True)]
    spelled = [f"(?=[A-Z0-9]|{form})(?i:{form})(?:[A-Z][a-z]+)?{_ENDING}" for form in forms]
    # A wire ends a headline with every ticker that it touches, so one in brackets there proves nothing.
    bare = rf"{symbol}(?![^(]*\)$)" if len(ticker) > 1 else rf"(?<=[(:]){symbol}(?=\).)|{symbol}(?= Stock)"
    return re.compile(rf"(?<![\w&])(?:{'|'.join([*spelled, rf'[$]{symbol}', bare])})(?![\w&])")


@functools.cache
def _built_in() -> dict[str, tuple[str, ...]]:
    companies = data_table("companies.toml").values()
    return {ticker: tuple(each.get("names", ())) for each in companies for ticker in each.get("tickers", ())}


@functools.cache
def _built_in_names() -> frozenset[str]:
    return frozenset(name for names in _built_in().values() for name in names)
