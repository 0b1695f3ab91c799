"""The day, and the time of day, for which a sentence announces something."""

import datetime
import re
from collections.abc import Iterator

BEFORE, AFTER = "before", "after"
HOURS = {BEFORE: "before the open", AFTER: "after the close"}
_FURTHEST = datetime.timedelta(days=200)  # a day with no year, further off than this, lies in the past
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_MONTH = (
    r"(?P<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\b\.?"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?\b(?![%.,]\d|%)"
_YEAR = r"(?:,? (?P<year>20\d\d)\b)?"
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"\b(?P<year>20\d\d)-(?P<month>\d\d)-(?P<day>\d\d)\b",
        rf"\b{_MONTH} {_DAY}{_YEAR}",
        rf"(?<![\w$.]){_DAY} (?:of )?{_MONTH}{_YEAR}",
        r"(?<![\w/$.])(?!24/7)(?P<month>\d\d?)/(?P<day>\d\d?)(?:/(?P<year>(?:20)?\d\d))?(?![\w/])",
    )
]
_WEEKDAY = re.compile(rf"\b(?:(?P<next>next) )?(?P<name>{'|'.join(_WEEKDAYS)})\b(?P<week>,? next week)?")
_TOMORROW = re.compile(r"\btomorrow\b")
_TODAY = re.compile(
    r"(?<!usa )(?<!market )\b(?:today(?!:| announced| said)|tonight|this (?:morning|afternoon|evening))\b"
)
_NOT_THE_EVENT = re.compile(
    r"\b(?:end(?:ed|ing|s)|as of|since|last|week of|phase|(?:said|announced|reported)(?: on)?|black|cyber) $"
)
_FUTURE = re.compile(
    r"\b(?:will|due|scheduled|slated|set (?:for|to)|expected|plans?|upcoming|ahead of|deadline|awaits?|effective"
    r"|tomorrow|next|to (?:be|hold|host|vote|rule|decide|launch|unveil|close|begin|start|present|meet|review"
    r"|hear|release|announce|report|step|retire|split))\b"
)
_TIMES = (
    (AFTER, r"(?:after|following) (?:\S+ ){0,3}(?:clos(?:e|es|ing)|bell)|after[- ](?:the )?(?:hours|market)"
     r"|post-?market|tonight|this evening|(?:day|tomorrow) (?:evening|night|afternoon)|\(amc\)"),
    (BEFORE, r"(?:before|prior to|ahead of) (?:\S+ ){0,3}(?:open(?:s|ing)?|bell)|before (?:the )?markets?"
     r"|pre-? ?market|(?:this|day|tomorrow) morning|\bbmo\b(?! capital)"),
)  # fmt: skip
_TIME_PATTERNS = [(when, re.compile(rf"(?:{pattern})(?!\w)")) for when, pattern in _TIMES]
_CLOCK = re.compile(r"\b(\d\d?)(?::\d\d)? ?([ap])\.?m\b\.?(?: \(?(p[sd]?t|pacific)\b)?")


def looks_ahead(sentence: str) -> bool:
    return bool(_FUTURE.search(sentence.lower()))


def announced_day(sentence: str, today: datetime.date) -> datetime.date | None:
    """The first day named that is not past. A date outranks a weekday, and a weekday "today"."""
    text = sentence.lower()
    dates = sorted((found for pattern in _DATES for found in _meant(pattern, text)), key=re.Match.start)
    for found in dates:
        if (day := _date(found, today)) and day >= today:
            return day
    if dates:
        return None
    if _TOMORROW.search(text):
        return today + datetime.timedelta(days=1)
    for found in _meant(_WEEKDAY, text):
        ahead = _WEEKDAYS.index(found["name"]) - today.weekday()
        return today + datetime.timedelta(days=ahead + 7 if found["next"] or found["week"] else ahead % 7)
    return today if _TODAY.search(text) else None


def announced_time(sentence: str) -> str:
    """BEFORE the open, AFTER the close, or nothing."""
    text = sentence.lower()
    for when, pattern in _TIME_PATTERNS:
        if pattern.search(text):
            return when
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[2] == "p") + 3 * bool(clock[3])
        # A call in the morning follows a release before the open.
        return AFTER if hour >= 16 else BEFORE if hour < 12 else ""
    return ""


def _meant(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    for found in pattern.finditer(text):
        if not _NOT_THE_EVENT.search(text[max(found.start() - 16, 0) : found.start()]):
            yield found


def _date(found: re.Match[str], today: datetime.date) -> datetime.date | None:
    month = int(found["month"]) if found["month"].isdigit() else _MONTHS.index(found["month"][:3]) + 1
    years = [2000 + int(found["year"]) % 100] if found["year"] else [today.year, today.year + 1]
    for year in years:
        try:
            day = datetime.date(year, month, int(found["day"]))
        except ValueError:
            continue
        if found["year"] or today <= day <= today + _FURTHEST:
            return day
    return None
