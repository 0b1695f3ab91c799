"""Which regime a day is in: the indicators' rules, and the hysteresis that holds a state between them."""

from shmbs_model.regimes.rules import RegimeIndicator, Signal, TypeI, TypeII, TypeIII, TypeIV

# Users name these as shmbs_model.regimes:TypeI.
__all__ = ["RegimeIndicator", "Signal", "TypeI", "TypeII", "TypeIII", "TypeIV"]
