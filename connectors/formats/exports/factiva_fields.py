"""What Factiva's layouts share."""

import re

from connectors.formats.exports.lines import Record, story, unwrapped
from connectors.parsing.stamps import leading_date

# The source's code, the day on which Factiva took the article in, and a serial number.
ACCESSION = re.compile(r"\b[A-Za-z\d]{8}(?:19|20)\d{6}[a-z\d]{9}\b")
_CLOCK = re.compile(r"\d\d?[:h.]\d\d(?::\d\d)?(?: ?[AaPp]\.?[Mm]\.?)?(?: [A-Z]{1,4}| Uhr)?")


def header_fields(lines: list[str]) -> dict[str, list[str]]:
    """The date, time and source among the lines of a header that has no field codes."""
    for place, line in enumerate(lines):
        if len(line) < 50 and leading_date(line) == unwrapped(line):
            rest = lines[place + 1 :]
            clock = rest[:1] if rest and _CLOCK.fullmatch(unwrapped(rest[0])) else []
            return {"PD": [line], "ET": clock, "SN": rest[len(clock) :][:1]}
    return {}


def record(fields: dict[str, list[str]]) -> Record:
    """From the paragraphs of each field, by Factiva's codes."""

    def one(code: str) -> str:
        return unwrapped(" ".join(fields.get(code, ())))

    accession = ACCESSION.search(one("AN"))
    clock = re.sub(r"^(\d\d?)[h.]", r"\1:", one("ET"))
    return {
        "id": accession[0] if accession else "",
        "date": leading_date(f"{one('PD')} {clock}") or one("PD"),
        "headline": one("HD"),
        "text": story([*fields.get("LP", ()), *fields.get("TD", ())]),
        "source": one("SN"),
        "section": one("SE"),
    }
