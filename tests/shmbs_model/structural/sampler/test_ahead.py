import os
import subprocess
import sys

import numpy as np

from shmbs_model import HARGARCH, SHMBSGARCH
from shmbs_model.base.ahead import signature_of
from shmbs_model.base.compiled import BARE_KERNELS

AHEAD_THEN_USE = """
import numpy as np
from shmbs_model.base import ahead
from shmbs_model.mcmc.thresholds import LevelPrior, _log_prior
from softinfo.parallel import Workers

missing = len(ahead._missing())
ahead.start_compiling(Workers(jobs=2))
ahead.compile_ahead(Workers(jobs=2))
LevelPrior(0.1, 0.1).log_density(np.array([[0.3, 0.7]]))
print(missing, len(ahead._missing()), len(_log_prior.stats.cache_hits), len(_log_prior.stats.cache_misses))
"""


def test_every_kernel_is_called_as_its_annotations_say(market, quick):
    returns = market.returns.assign(y2=market.returns["y1"] + market.returns["y2"] / 2)
    returns.iloc[[40, 41], 0] = np.nan
    for options in ({"errors": "garch", "cycle": 9, "season": 5}, {"regime": "none", "threshold_gap": 0}):
        SHMBSGARCH(returns, market.soft, **options).fit(**quick)
    HARGARCH(market.returns["y1"], thresholds=(0, 0.001)).fit(**quick)
    assert len(BARE_KERNELS) > 10
    for kernel in BARE_KERNELS:
        assert kernel.signatures == [signature_of(kernel)], kernel


def test_other_processes_compile_what_this_one_then_loads(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", AHEAD_THEN_USE], env=environment, text=True)
    assert said.split() == ["2", "0", "1", "0"]
