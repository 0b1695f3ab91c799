"""The ways in which the press spells one name."""

import re
import unicodedata

from softinfo.text.words import plain

_SHORT_FORMS = {"street": "st", "corporation": "corp", "company": "co", "incorporated": "inc", "&": "and"}
_SAME = _SHORT_FORMS | {short: long for long, short in _SHORT_FORMS.items()}
_DOTTED = re.compile(r"(?:[A-Z]\.&?){2,}")
_ACRONYM = re.compile(r"[A-Z](?:&?[A-Z]){1,4}")
_MOST = 64


def folded(text: str) -> str:
    """Lower case with plain apostrophes, character for character, so that offsets still hold."""
    lower = plain(text).lower()
    return lower if len(lower) == len(text) else "".join(letter.lower()[0] for letter in plain(text))


def spellings(name: str) -> list[str]:
    """Such as IBM and I.B.M., S&P 500 and S.&P. 500, Wall Street and Wall St. None ends in a full stop."""
    found = [""]
    for word in plain(unicodedata.normalize("NFC", name)).split():
        found = [f"{start} {form}" for start in found for form in _word_forms(word)][:_MOST]
    found += [_without_accents(spelling) for spelling in found]
    return list(dict.fromkeys(spelling.strip().rstrip(".") for spelling in found))


def _word_forms(word: str) -> list[str]:
    bare = word.replace(".", "") if _DOTTED.fullmatch(word) else word
    if _ACRONYM.fullmatch(bare):
        dotted = re.sub(r"([A-Z])", r"\1.", bare)
        return list(dict.fromkeys([word, bare, dotted, dotted.replace("&", "& "), bare.replace("&", " & ")]))
    forms = [word, word.rstrip(".,")]
    if other := _SAME.get(word.lower().rstrip(".")):
        other = other if other == "and" else other.capitalize()
        forms += [other, f"{other}."] if other.lower() in ("st", "corp", "co", "inc") else [other]
    return list(dict.fromkeys(forms))


def _without_accents(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter)
    )
