"""News as the archives export it: many articles in one document. Each vendor's layout is one module.

A module has `matches(head)`, which knows the layout by the start of its text, and `records(source, chunks)`,
which yields an article at a time. Those in TEXT also get the text of Word and RTF files.
"""

from connectors.formats.exports import (
    factiva_html,
    factiva_text,
    factiva_xml,
    nexis,
    nexis_html,
    nexis_uni,
    wire,
)

TEXT = (nexis_uni, nexis, factiva_text, wire)
MARKUP = (factiva_xml, factiva_html, nexis_html)
