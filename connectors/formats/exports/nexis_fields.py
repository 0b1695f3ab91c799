"""The names of Nexis's fields, in the languages of its sites."""

import re

from connectors.formats.exports.lines import Record, unwrapped

LENGTH = frozenset(("length", "länge", "longueur", "lengte", "longitud", "lunghezza"))
_SECTION = ("section", "rubrik", "rubrique", "sectie", "sección", "sezione")
_TICKER = ("ticker", "stock-symbol", "symbole-boursier", "ticker-symbol")
# Fields above the story.
OPENING = LENGTH.union(
    _SECTION,
    (
        "byline",
        "autor",
        "auteur",
        "autore",
        "dateline",
        "highlight",
        "encart",
        "headline",
        "überschrift",
        "titre",
    ),
    ("source", "show", "anchors", "reporters", "guests", "distribution", "origine-depeche", "series", "name"),
)
# The story ends at the first of these.
CLOSING = frozenset(
    (
        *(
            "load-date",
            "update",
            "date-chargement",
            "laaddatum",
            "fecha-carga",
            "language",
            "sprache",
            "langue",
        ),
        *(
            "taal",
            "idioma",
            "publication-type",
            "type-publication",
            "document-type",
            "type-document",
            "graphic",
        ),
        *("grafik", "graphique", "journal-code", "code-revue", "zeitungs-code", "correction-date"),
    )
)
# These may come between the story and those, but a story can also hold such a word and a colon.
TRAILING = OPENING.union(
    _TICKER,
    (
        "subject",
        "thema",
        "sujet",
        "company",
        "unternehmen",
        "societe",
        "organization",
        "organisation",
        "person",
    ),
    ("industry", "branche", "secteur-activite", "geographic", "localisation-geo", "country", "state", "city"),
    ("region", "url", "notes", "contact", "type", "category", "correction", "email", "personne", "product"),
)
_KNOWN = CLOSING | TRAILING | {"body"}
_FIELD = re.compile(r"([^\W\d_][\w -]{1,24}?) ?:")


def field_name(paragraph: str, in_capitals: bool) -> str:
    """The field that a paragraph gives, or "" for any other text."""
    found = _FIELD.match(paragraph)
    if not found or (in_capitals and not found[1].isupper()):
        return ""
    name = found[1].lower().replace(" ", "-")
    return name if name in _KNOWN else ""


def value_of(paragraph: str) -> str:
    return unwrapped(paragraph.partition(":")[2])


def described(fields: dict[str, str]) -> Record:
    """What is worth keeping of the fields, for --where and for events."""
    record = {
        "section": next((value_of(fields[name]) for name in _SECTION if name in fields), "").split(";")[0]
    }
    for name in fields.keys() & _TICKER:
        record["tickers"] = ",".join(re.findall(r"(?:^|; )([A-Z\d.]+) \(", value_of(fields[name])))
    return record
