"""Why a text gets its kind of event."""

import datetime
from typing import NamedTuple

from softinfo.events.announced import HOURS
from softinfo.events.names import US, Company
from softinfo.events.reading import LEAD_CHARACTERS, read_event
from softinfo.text.scorer import Plan


class EventExplanation(NamedTuple):
    asset: str
    kind: str
    rule: str
    words: str
    expected_date: datetime.date | None
    when: str
    written: datetime.date

    def __str__(self) -> str:
        words = self.words.replace(US, self.asset)
        why = f"{self.rule} ('{words}')" if self.rule else "no rule matches"
        lines = [f"Event for {self.asset}: {self.kind}, since {why}."]
        if self.expected_date or self.when:
            day = f"{self.expected_date:%A %Y-%m-%d}" if self.expected_date else ""
            since = f", if it was written on {self.written} (--date)" if day else ""
            lines.append(f"  It announces: {' '.join(filter(None, (day, HOURS.get(self.when))))}{since}.")
        return "\n".join(lines)


def explain_events(text: str, plan: Plan, date: datetime.date | None = None) -> list[EventExplanation]:
    """For each asset that the text is about. Its first line is taken as the headline."""
    headline, _, lead = text.strip().partition("\n")
    found, today = [], date or datetime.date.today()
    for asset in plan.assets:
        own = [entity for entity in plan.entities if entity.asset == asset]
        company = Company.of(own) if own else None
        if company is None or US in company.masked(text):
            event = read_event(headline, lead[:LEAD_CHARACTERS], today, company)
            found.append(EventExplanation(asset, *event.finding[:3], event.expected_date, event.when, today))
    return found
