"""NewsGARCH: each asset's risk from its prices and the events in its news."""
