from .model import SHMBSGARCH as SHMBSGARCH
from .regimes import RegimeIndicator as RegimeIndicator
