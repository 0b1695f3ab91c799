from .api import explain as explain
from .api import score_news as score_news
from .errors import DataWarning as DataWarning
from .errors import InputError as InputError
from .index.build import build_index as build_index
from .index.soft_index import SoftIndex as SoftIndex
from .index.soft_index import load_index as load_index
from .index.trace import trace_day as trace_day
