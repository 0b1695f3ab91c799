"""Whether a name or ticker that is also an ordinary word means the company, judged by the words around it."""

import functools
import re
from typing import NamedTuple

from softinfo.text.assets import data_table
from softinfo.text.dictionary import is_ordinary, penn_tags, word_classes
from softinfo.text.words import chunks_of, is_headline_case, key_of, split_chunk

_REACH = 300  # characters on each side that are read
_EXCHANGE = re.compile(r"(?:\$|\b(?:NYSE|NASDAQ|Nasdaq|AMEX|[A-Z][A-Za-z]?[A-Z]{1,6}) ?: ?)$")
_EXCHANGE_BY_NAME = re.compile(
    r"(?:\$|\b(?:nyse\w*|nasdaq\w*|amex|otc\w*|tsxv?|lse|asx|nse|bse) ?: ?)$", re.IGNORECASE
)
_LISTING = re.compile(r"\.[A-Z]{1,2}\b(?!\.)|:[A-Z]{2}\b| US Equity")
_DETERMINERS = frozenset("the a an this that his her their my your our its every no".split())
_BEFORE_VENUE = frozenset("on via her his my a an like".split())
_OPEN_QUOTE = re.compile(r"[“‘](?:[\w’]+ ){0,3}$")
_CLOSE_QUOTE = re.compile(r"(?: \w+){0,2}[,.]?(?:”|’(?!\w))")
_WEDDING = re.compile(r"\b[Tt]he (?:bride|groom|couple(?! of))\b|^They met\b")
_SINGULAR_VERBS = frozenset("is was has does will won't isn't doesn't hasn't wasn't can't cannot to".split())


@functools.cache
def word_set(name: str) -> frozenset[str]:
    words = data_table("relevance.toml")[name]
    return frozenset(words.split() if isinstance(words, str) else words)


def is_ambiguous(name: str) -> bool:
    """Whether the name could be an everyday word or phrase, or is known to name other things too."""
    words = name.lower().split()
    if len(words) > 1:
        is_plain = not set(words) & word_set("suffixes") and all(map(is_ordinary, words))
        return is_plain or " ".join(words) in word_set("market_only")
    return len(name) < 3 or is_ordinary(words[0]) or words[0] in word_set("ambiguous")


def is_ambiguous_ticker(ticker: str) -> bool:
    return is_ambiguous(ticker) or ticker.lower() in word_set("abbreviations")


class Place(NamedTuple):
    """A match with the words around it, as keys in lower case. A neighbour beyond punctuation is ""."""

    text: str
    before: str
    after: str
    previous: str
    following: str
    is_possessive: bool
    words: frozenset[str]  # the other words of the sentence
    capitals_tell: bool

    @classmethod
    def at(cls, sentence: str, start: int, end: int) -> "Place":
        before, after = sentence[max(start - _REACH, 0) : start], sentence[end : end + _REACH]
        text = sentence[start:end]
        is_possessive = after[:2].lower() in ("'s", "’s") or (text[-1] == "s" and after[:2] in ("' ", "’ "))
        rest = after[2:] if is_possessive else after.removeprefix(".")
        previous = before.split()[-1] if before[-2:-1].isalnum() and before[-1] == " " else ""
        following = (
            rest.split()[0] if rest.lstrip()[:1].isalnum() and (is_possessive or rest[0] == " ") else ""
        )
        chunks = chunks_of(f"{before} {after}")
        return cls(
            text,
            before,
            after,
            split_chunk(previous)[1],
            split_chunk(following)[1],
            is_possessive,
            frozenset(key_of(split_chunk(chunk)[1]) for chunk in chunks),
            not is_headline_case(chunks_of(before + text + after)),
        )

    def has(self, name: str) -> bool:
        return not self.words.isdisjoint(word_set(name))

    def next_is(self, name: str) -> bool:
        return self.following.lower() in word_set(name)

    @property
    def opens_clause(self) -> bool:
        return not self.previous or self.previous.lower() in (
            "as",
            "while",
            "but",
            "after",
            "why",
            "how",
            "says",
        )


def is_marked_ticker(sentence: str, start: int, end: int) -> bool:
    """$NVX, NASDAQ:NVX or NVX.O."""
    before = sentence[max(start - 12, 0) : start]
    return bool(_EXCHANGE_BY_NAME.search(before) or _LISTING.match(sentence, end)) or (
        sentence[end : end + 1] == ")" and bool(_EXCHANGE.search(before))
    )


def means_ticker(place: Place) -> bool:
    """For an ambiguous ticker in capitals and without a mark."""
    if place.before.endswith("(") and place.after.startswith(")"):
        return place.has("business") or place.has("suffixes") or place.has("company_verbs")
    if len(place.text) < 2 or place.after.startswith("-") or (place.before + place.after).isupper():
        return False
    is_no_word = not is_ordinary(key := place.text.replace(".", "").lower()) and key not in word_set(
        "abbreviations"
    )
    if is_no_word and (place.is_possessive or _is_subject(place)):
        return True
    return place.next_is("company_nouns") or place.next_is("company_verbs") or place.has("business")


def means_name(place: Place, has_support: bool) -> bool:
    """For an ambiguous name. With support, the article also holds a sure name of the company, or its context."""
    key = place.text.lower()
    if not place.text[0].isupper() and not place.text[0].isdigit():
        is_all_lower = (place.before + place.after).islower()
        return is_all_lower and (_is_company_subject(place) or place.next_is("suffixes"))
    if place.next_is("suffixes"):
        return True
    if _OPEN_QUOTE.search(place.before) and _CLOSE_QUOTE.match(place.after) and not place.has("business"):
        return False  # the title of a book or a film
    other_senses = data_table("relevance.toml")["other_senses"].get(key, "").split()
    if not place.words.isdisjoint(other_senses) and not place.has("business"):
        return False
    if key in word_set("market_only"):
        is_the_index = place.previous.lower() == "the" and _is_not_modifier(place)
        return (is_the_index or means_market(place)) and not _in_longer_name(place)
    if place.capitals_tell and not all(word[0].isupper() or len(word) < 4 for word in place.text.split()):
        return False
    if _in_longer_name(place):
        return False
    if has_support or _is_company_subject(place):
        return True
    is_described = penn_tags().get(place.previous.lower()) in ("JJ", "JJR") and not place.capitals_tell
    is_after_article = is_described or place.previous.lower() in _DETERMINERS or place.previous.endswith("'s")
    if place.next_is("company_nouns") and (place.has("business") or key not in word_set("mostly_ordinary")):
        return True
    if key in word_set("mostly_ordinary"):
        has_own_capital = place.capitals_tell and not place.opens_clause and not is_after_article
        may_describe = "noun" in word_classes(place.following.lower()) and not place.next_is("company_verbs")
        return has_own_capital or (place.has("business") and not is_after_article and not may_describe)
    if place.capitals_tell and place.before.strip(" \"'“‘"):
        return not is_after_article or key not in word_set("ambiguous") or place.has("business")
    if " " in key or not is_ordinary(key):
        return not is_after_article
    return not is_after_article and (place.is_possessive or place.has("business") or _is_not_modifier(place))


def is_someone_elses(place: Place) -> bool:
    """As in "the territory's stock market"."""
    return place.previous.endswith("'s") and key_of(place.previous) not in (
        "america",
        "nation",
        "today",
        "year",
        "week",
    )


def means_market(place: Place) -> bool:
    return (
        place.has("market")
        or place.previous.lower() in ("u.s", "us", "american")
        or (not place.before and _is_subject(place))
    )


def is_only_a_venue(place: Place) -> bool:
    """ "She wrote on Facebook" and "a Netflix series" are not about the company."""
    if (
        place.is_possessive
        or place.has("business")
        or place.next_is("company_nouns")
        or _is_company_subject(place)
    ):
        return False
    if place.text.lower() in word_set("household"):
        return not _is_subject(place)
    previous = place.previous.lower()
    is_shown_there = previous in ("to", "from", "through", "for", "hits") and place.has("platform_nouns")
    return is_shown_there or previous in _BEFORE_VENUE or place.next_is("platform_nouns")


def is_personal_notice(sentence: str) -> bool:
    """A wedding notice names the couple's employers."""
    return bool(_WEDDING.search(sentence))


def _is_subject(place: Place) -> bool:
    following = place.following.lower()
    is_verb = following in _SINGULAR_VERBS or word_classes(following).get("verb", following) != following
    return place.opens_clause and is_verb


def _is_company_subject(place: Place) -> bool:
    if not place.opens_clause or not place.next_is("company_verbs"):
        return False
    # "Travelers said" may be people. "Travelers says" cannot be.
    is_plural = penn_tags().get(place.text.lower()) == "NNS"
    return not is_plural or place.following.lower().endswith("s") or place.has("business")


def _is_not_modifier(place: Place) -> bool:
    """An everyday noun in the singular needs an article, unless it describes the next noun."""
    following = place.following.lower()
    if not following or following in _SINGULAR_VERBS:
        return True
    classes = word_classes(following)
    is_verb_form = "verb" in classes and classes["verb"] != following
    return is_verb_form or not (classes.keys() & {"noun", "adj"} or following not in penn_tags())


def _in_longer_name(place: Place) -> bool:
    """Beside another name, as in "Ronald Goldman" and "Dow Chemical"."""
    for word, is_first in ((place.previous, len(place.before.split()) == 1), (place.following, False)):
        key = word.lower()
        if word[:1].isupper() and key not in word_set("company_nouns") and not place.is_possessive:
            if (
                not is_ordinary(key)
                and penn_tags().get(word, "NNP") == "NNP"
                and word.istitle()
                and word == place.previous
            ):
                return True
            if place.capitals_tell and not is_first and word == place.previous and not key.endswith("'s"):
                return True
    return False
