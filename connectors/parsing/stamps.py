"""One date or time, in any usual spelling. Nothing is guessed: a part that is missing or unknown fails."""

import re
import unicodedata
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

Moment = date | datetime  # a day with no time, a time with no zone, or an instant
Readings = dict[str, Moment]  # by order of day, month and year; under CERTAIN when the order is plain
CERTAIN = "certain"

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari janner stycznia января",
    "february februar fevrier febrero febbraio fevereiro februari lutego февраля",
    "march marz mars marzo marco mrz maerz maart mrt marts marca марта",
    "april avril abril aprile kwietnia апреля",
    "may mai mayo maggio maio mei maj maja мая",
    "june juni juin junio giugno junho czerwca июня",
    "july juli juillet julio luglio julho lipca июля",
    "august aout agosto augustus augusti sierpnia августа",
    "september septembre septiembre settembre setembro wrzesnia сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika октября",
    "november novembre noviembre novembro listopada ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudnia декабря",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|at|on|of|de|t|published|posted|date"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|sonnabend|(maan|dins|woens|donder|vrij|zater|zon)dag|uhr|um|er"
    r"|(lun|mar|mercre|jeu|vendre|same|marte|mercole|giove|vener|lune)di|dimanche|sabato|domenica"
    r"|lunes|martes|miercoles|jueves|viernes|sabado|domingo|time|standard|daylight"
)
# IST and CST each name several zones, and CST in English news is Chicago's.
_OFFSETS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_OFFSETS |= {"edt": -4, "cdt": -5, "mdt": -6, "pdt": -7, "est": -5, "cst": -6, "mst": -7, "pst": -8}
_OFFSETS |= {"hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11}
_OFFSETS |= {"mez": 1, "mesz": 2, "msk": 3, "sast": 2, "awst": 8, "nzst": 12, "nzdt": 13}
_REGIONS = {"et": "New_York", "ct": "Chicago", "mt": "Denver", "pt": "Los_Angeles"}
_REGIONS |= {"eastern": "New_York", "pacific": "Los_Angeles"}

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d|$)|\d{8}T\d{4}")
_DIGITS = re.compile(r"\d+(\.\d+)?(e\+?\d\d?)?")
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"|(?= ?[ap]\.?m\b))"
    r"(?: *(?P<half>[ap])\.?m\b\.?)?"
    r"(?: *(?:gmt|utc)?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?![\d/-]))?"
)
_ZONE_NAME = re.compile(r"\b[A-Z][A-Za-z]+(/[A-Z][A-Za-z_]+)+")
_EPOCH, _SPREADSHEET_EPOCH = datetime(1970, 1, 1, tzinfo=UTC), datetime(1899, 12, 30)
_YEARS = range(1700, 2200)
_LONGEST = 80
_TWO_DIGITS = re.compile(r"\d\d")  # any year has them, and most prose has not
_MOST_DATE_WORDS = 12
_WHOLE_YEAR = re.compile(r"(?<!\d)(?:18|19|20)\d\d(?!\d)")
# A year of two digits is the latest that lies no more than five years ahead.
_LAST_SHORT_YEAR = date.today().year + 5 - 2000


def readings(text: str) -> Readings:
    """Each date that `text` can be; none when it is not a whole date."""
    text = text.strip()
    if not 5 <= len(text) <= _LONGEST or not _TWO_DIGITS.search(text):
        return {}
    try:
        found = _readings(text if text.isascii() else _plain(text))
    except (ValueError, OverflowError, KeyError, OSError):
        return {}
    return {order: moment for order, moment in found.items() if moment.year in _YEARS}


def leading_date(line: str) -> str:
    """The longest start of a line that is a date with a whole year, as before "Late Edition"; else ""."""
    words = line[:_LONGEST].split()[:_MOST_DATE_WORDS] if _WHOLE_YEAR.search(line, 0, 50) else []
    for count in range(len(words), 0, -1):
        start = " ".join(words[:count])
        if not _WHOLE_YEAR.search(start):
            break
        if not start.isdigit() and readings(start):
            return start
    return ""


def day_of(moment: Moment) -> date:
    """The date as written."""
    return moment.date() if isinstance(moment, datetime) else moment


def is_in_future(moment: Moment, now: datetime) -> bool:
    """With room for a fast clock, and for a day that has begun only in the east."""
    if isinstance(moment, datetime) and moment.tzinfo:
        return moment > now + timedelta(minutes=10)
    return day_of(moment) > (now + timedelta(hours=14)).date()


def _plain(text: str) -> str:
    text = re.sub("[‐-―−年月]", "-", unicodedata.normalize("NFKD", text)).replace("日", " ")
    return "".join(letter for letter in text if not unicodedata.combining(letter)).strip()


def _readings(text: str) -> Readings:
    if _ISO.match(text):
        try:
            return {CERTAIN: date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)}
        except ValueError:
            pass  # such as a named zone at the end
    if _DIGITS.fullmatch(text.lower()):
        return {CERTAIN: _from_number(float(text), text.partition(".")[0])}

    zone: tzinfo | None = None
    if named := _ZONE_NAME.search(text):
        zone, text = ZoneInfo(named[0]), text.replace(named[0], " ")
    text, clock = (
        re.sub(r"\([^()]*\)$", "", text.lower()) if re.search(r"[+-]\d{4}", text) else text.lower(),
        None,
    )
    if found := _CLOCK.search(text):
        clock, text = _time_of_day(found), f"{text[: found.start()]} {text[found.end() :]}"
    numbers, month = [], None
    for part in re.findall(r"\d+|[^\W\d]+|[+:]", text):
        if part.isdigit():
            numbers.append(part)
        elif part in _MONTHS and month is None:
            month = _MONTHS[part]
        elif part in _OFFSETS:
            zone = timezone(timedelta(hours=_OFFSETS[part]))
        elif part in _REGIONS:
            zone = ZoneInfo(f"America/{_REGIONS[part]}")
        elif not (_FILLER.fullmatch(part) or (part == ":" and not numbers)):
            return {}
    days = _days(numbers, month)
    if clock is None:
        return dict(days)
    return {order: datetime.combine(day, clock, clock.tzinfo or zone) for order, day in days.items()}


def _time_of_day(found: re.Match[str]) -> time:
    hour, zone = int(found["hour"]), None
    if found["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        zone = timezone(-offset if found["sign"] == "-" else offset)
    microsecond = int((found["fraction"] or "").ljust(6, "0")[:6])
    return time(hour, int(found["minute"] or 0), int(found["second"] or 0), microsecond, zone)


def _days(numbers: list[str], month: int | None) -> dict[str, date]:
    if month is not None and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        candidates = {CERTAIN: (year, str(month), day)}
    elif month is None and len(numbers) == 1 and len(numbers[0]) == 8:
        candidates = {CERTAIN: (numbers[0][:4], numbers[0][4:6], numbers[0][6:])}
    elif month is None and len(numbers) == 3:
        a, b, c = numbers
        candidates = (
            {CERTAIN: (a, b, c)} if len(a) == 4 else {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
        )
    else:
        return {}
    days = {}
    for order, (year, month_number, day) in candidates.items():
        century = {4: 0, 2: 1900 if int(year) > _LAST_SHORT_YEAR else 2000}.get(len(year))
        try:
            if century is not None and len(day) <= 2 and len(month_number) <= 2:
                days[order] = date(century + int(year), int(month_number), int(day))
        except ValueError:
            continue
    return days


def _from_number(number: float, digits: str) -> Moment:
    if len(digits) == 8 and number.is_integer():
        return date.fromisoformat(digits)
    if len(digits) in (12, 14) and digits[:2] in ("19", "20"):
        return datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}")
    if 20_000 <= number < 60_000:  # a spreadsheet's count of days, from 1954 to 2064
        moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
        return moment.date() if number.is_integer() else moment
    for unit in (1, 1e3, 1e6, 1e9):  # seconds to nanoseconds since 1970
        if 1e8 <= number / unit < 5e9:
            return _EPOCH + timedelta(seconds=number / unit)
    raise ValueError(digits)
