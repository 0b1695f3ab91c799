"""A column of dates. Whether the day or the month comes first is settled once, for the whole column."""

from collections.abc import Iterable

from connectors.base.errors import InputError
from connectors.parsing.stamps import CERTAIN, Moment, Readings, day_of, readings

_MOST_REMEMBERED = 100_000


class UnclearOrder(InputError):
    """Both orders fit every row."""


class DateColumn:
    """Call `see` on the cells as they come. Once `settled`, or after `finish`, `moment` reads them."""

    def __init__(self, place: str, preferred: str | None) -> None:
        self._place, self._preferred = place, preferred
        self._known: dict[str, Readings] = {}
        self._open: dict[str, Readings] = {}  # cells whose meaning waits for the order
        self._order: str | None = None

    @property
    def settled(self) -> bool:
        return not self._open

    def see(self, cells: Iterable[str]) -> None:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        for cell in dict.fromkeys(cells):
            found = self._read(cell)
            if found and CERTAIN not in found:
                self._open[cell] = found
        only = {
            order: next((cell for cell, found in self._open.items() if _fits_only(found, order)), None)
            for order in ("dmy", "mdy")
        }
        shown = {order: cell for order, cell in only.items() if cell is not None}
        if self._order is None and self._year_comes_first():
            self._order = "ymd"
        elif self._order != "ymd" and len({*shown, self._order} - {None}) == 2:
            if not self._preferred:
                raise InputError(
                    f"{self._place} mixes day-first and month-first dates, as in "
                    f"{' and '.join(map(repr, shown.values()))}. "
                    "Mend them, or set --date-order dmy or mdy to leave out those that do not fit."
                )
            self._order = self._order or self._preferred
        elif self._order is None and shown:
            self._order = next(iter(shown))
        if self._order:
            self._open.clear()

    def finish(self) -> None:
        unclear = [cell for cell, found in self._open.items() if found.get("dmy") != found.get("mdy")]
        if unclear and not self._preferred:
            raise UnclearOrder(
                f"{self._place}: every date, such as {unclear[0]!r}, can be read day first or month first. "
                "Set --date-order dmy or --date-order mdy."
            )
        self._order = self._order or self._preferred or "dmy"
        self._open.clear()

    def moment(self, cell: str) -> Moment | None:
        found = self._read(cell)
        return found.get(CERTAIN) or found.get(self._order or "")

    def _read(self, cell: str) -> Readings:
        found = self._known.get(cell)
        if found is None:
            found = self._known[cell] = readings(cell)
        return found

    def _year_comes_first(self) -> bool:
        """20/05/28 and 20/05/29 are a day apart with the year first, and a year apart with it last."""
        found = list(self._open.values())
        if not found or not all("ymd" in each for each in found):
            return False
        spans = {}
        for order in ("dmy", "mdy", "ymd"):
            if all(order in each for each in found):
                days = [day_of(each[order]) for each in found]
                spans[order] = (max(days) - min(days)).days
        year_first = spans.pop("ymd")
        return self._preferred == "ymd" or all(span > 2 * year_first + 300 for span in spans.values())


def _fits_only(found: Readings, order: str) -> bool:
    return found.keys() - {"ymd"} == {order}


def parse_dates(cells: list[str], place: str, preferred: str | None) -> list[Moment | None]:
    column = DateColumn(place, preferred)
    column.see(cells)
    column.finish()
    return [column.moment(cell) for cell in cells]
