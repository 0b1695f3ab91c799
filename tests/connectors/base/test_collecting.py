import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from connectors.base.collecting import collected_warnings
from connectors.base.errors import DataWarning, warn


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("give", [warn, lambda message: warnings.warn(message, DataWarning, stacklevel=1)])
def test_tasks_that_overlap_keep_their_own_warnings(give):
    both_in, first_out = threading.Barrier(2, timeout=30), threading.Event()

    def task(name):
        with collected_warnings() as found:
            both_in.wait()
            give(name)
            warnings.warn("not about the data", RuntimeWarning, stacklevel=1)
            both_in.wait()
            if name == "b":
                first_out.wait(30)
                give(name)
        first_out.set()
        return found

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(task, "ab")) == [["a"], ["b", "b"]]
    with pytest.raises(DataWarning):
        give("shown again")


def test_a_library_that_silences_warnings_loses_none_of_ours():
    with collected_warnings() as found, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warn("kept")
    assert found == ["kept"]
