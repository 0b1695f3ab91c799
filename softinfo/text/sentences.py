"""Step 1: split text into sentences."""

import re

from softinfo.text.words import is_headline_case

_END = re.compile(
    r"""[.!?…](?<![.!?…]{2})[.!?…]*+["'”’)\]]*+(?: ++(?=["'“‘(\[$#@]*+(\w{1,20}+))"""
    # Scraped text often loses the space after a stop.
    r"""|(?<=[a-z]{2}\.)(?!Com\b)(?=([A-Z][a-z]{1,20}+) ))"""
)
_INITIALS = re.compile(r"(?:[a-z]{1,2}\.&?)*[a-z]|ph\.d")
_LEADING = re.compile(r"^.*[(\[\"'“‘—–/-]")

# These stand before a name or a number, so they never end a sentence.
_TITLES = frozenset(
    "mr mrs ms mx messrs dr drs prof gov govs sen sens rep reps gen lt col sgt capt cmdr adm maj cpl "
    "pvt rev hon pres supt det insp msgr mt ft vs v e.g i.e cf approx rs".split()
)
_BEFORE_NUMBERS = frozenset("no nos vol fig art sec p pp ch est re".split())
_ABBREVIATIONS = frozenset(
    "inc corp co cos ltd plc llc bros jr sr st ave blvd rd dept univ assn intl mfg etc pvt pty bhd govt "
    "avg jan feb apr jun jul aug sep sept oct nov dec mln bln yr qtr ala ariz calif colo conn fla ga "
    "ind kan ky md mich minn mont neb nev okla tenn tex va vt wis wyo".split()
)
_ALSO_WORDS = frozenset("Mar Mass Miss Ill Wash Ore Pa La Mo Del Ark".split())  # abbreviations with a capital
_OPENERS = frozenset(
    "The A An It Its He His She Her They Their We Our I You Your This That These Those There Here But "
    "And Yet However Meanwhile Still Now Then So If When While Although Though Because Since After "
    "Before As At In On For With By From What Why How Who Where Some Many Most Both Each Other Others "
    "Also Instead Last Such Despite Not One Shares Analysts Investors Mr Mrs Ms According Earlier Later "
    "Today".split()
)


def split_sentences(text: str) -> list[str]:
    if "\n" in text:
        return [sentence for paragraph in text.split("\n") for sentence in split_sentences(paragraph)]
    if "." not in (inside := text[:-1]) and "?" not in inside and "!" not in inside and "…" not in inside:
        return [text.strip()] if text.strip() else []
    sentences, start = [], 0
    for mark in _END.finditer(text):
        if _ends_here(text, mark):
            sentences.append(text[start : mark.end()].strip())
            start = mark.end()
    if rest := text[start:].strip():
        sentences.append(rest)
    return sentences


def _ends_here(text: str, mark: re.Match[str]) -> bool:
    following = mark[1] or mark[2]
    before = text[max(mark.start() - 30, 0) : mark.start()].rpartition(" ")[2]
    if not before.isalnum():
        before = _LEADING.sub("", before)
    word, is_lower = before.lower(), following.islower()
    if not mark[0].startswith(".") or mark[0].startswith(".."):
        return not is_lower and word != "yahoo"
    if word in _TITLES or (following[0].isdigit() and word in _BEFORE_NUMBERS):
        return False
    if word in _ABBREVIATIONS or before in _ALSO_WORDS or _INITIALS.fullmatch(word):
        around = text[max(mark.start() - 80, 0) : mark.end() + 80]
        is_initial = text[mark.end() + 1 : mark.end() + 2] == "."
        return following in _OPENERS and not is_initial and not is_headline_case(around.split())
    # Before a small letter, a short word with a stop is likely an abbreviation that we do not know.
    return not is_lower or (mark[0].rstrip() == "." and len(word) > 3)
