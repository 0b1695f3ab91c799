"""What a vendor's layout is turned into."""

from typing import NamedTuple

from connectors.base.options import PriceOptions
from connectors.tables.packed import Packed


class Plain(NamedTuple):
    table: Packed
    options: PriceOptions  # with what the layout settles, such as that it holds simple returns
    asset: str = ""  # the name of its one asset, where the layout gives it outside the table
