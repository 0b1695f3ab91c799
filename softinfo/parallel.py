"""Where tasks run: in this process, in a pool of processes, or on a Dask cluster."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from connectors.base.errors import InputError
from connectors.base.settings import Settings, option
from softinfo.progress import bars_hidden

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 5
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky would take a worker's first imports for a leak, and restart it.
_WORKER_ENVIRONMENT = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "4e9"}


@dataclass(frozen=True)
class Workers(Settings):
    """Where the work runs"""

    jobs: int | None = option(None, "Processes to use; every core when left out. Results are the same.")
    scheduler: str | None = option(None, "Run on the Dask cluster at this address.", metavar="ADDRESS")

    def check(self) -> None:
        self.require("jobs", self.jobs is None or self.jobs >= 1, "at least 1")


def map_tasks(task: Callable[[Item], Result], items: Iterable[Item], workers: Workers) -> Iterator[Result]:
    """`map(task, items)` on the workers, in order. Items are taken only as workers have room for them.

    A task may run on another machine, so it gets all that it needs in its item, and returns its
    warnings as data.
    """
    for _, result in _run(task, items, workers, ordered=True):
        yield result


def finished_tasks(
    task: Callable[[Item], Result], items: Iterable[Item], workers: Workers
) -> Iterator[tuple[int, Result]]:
    """Like `map_tasks`, but yields (position, result) as soon as each task ends."""
    return _run(task, items, workers, ordered=False)


def send_by_value(plugin: object) -> None:
    """Have tasks carry the code of a user's object, since workers may be unable to import its module."""
    import cloudpickle

    name = getattr(plugin, "__module__", "builtins")
    is_ours = name.partition(".")[0] in ("builtins", "connectors", "softinfo", "shmbs_model")
    if not is_ours and name in sys.modules:
        cloudpickle.register_pickle_by_value(sys.modules[name])


def _run(
    task: Callable[[Item], Result], items: Iterable[Item], workers: Workers, ordered: bool
) -> Iterator[tuple[int, Result]]:
    remaining = enumerate(items)
    first = list(itertools.islice(remaining, 2))
    queue = itertools.chain(first, remaining)
    with _executor(workers, worth_a_pool=len(first) > 1) as (executor, width):
        if executor is None:
            yield from ((position, _on_one_thread(task, item)) for position, item in queue)
            return
        running: dict[Future[Result], int] = {}
        try:
            while True:
                for position, item in itertools.islice(queue, 2 * width - len(running)):
                    running[executor.submit(_on_one_thread, task, item)] = position
                if not running:
                    return
                awaited = [next(iter(running))] if ordered else running
                for future in wait(awaited, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def _on_one_thread(task: Callable[[Item], Result], item: Item) -> Result:
    # The order of a threaded sum depends on the thread count, and results must not.
    with _thread_pools(len(sys.modules)).limit(limits=1), bars_hidden():
        return task(item)


@functools.lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> Any:
    """Finding them is slow, and the answer changes only with an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _executor(workers: Workers, worth_a_pool: bool) -> Iterator[tuple[Executor | None, int]]:
    if workers.scheduler:
        with _cluster(workers.scheduler) as found:
            yield found
        return
    # loky, unlike multiprocessing, does not run the user's script again in each worker.
    import loky

    jobs = workers.jobs or loky.cpu_count()
    if jobs == 1 or not worth_a_pool:
        yield None, 1
        return
    pool = loky.get_reusable_executor(max_workers=jobs, timeout=60, env=_WORKER_ENVIRONMENT)
    try:
        yield pool, jobs
    except BaseException:
        pool.shutdown(wait=False, kill_workers=True)
        raise


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install softinfo with its 'dask' extra.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answered at {address} ({error}). Check the address, such as "
            "tcp://HOST:8786, and that the scheduler is running, or use --jobs."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start some with: dask worker {address}"
            ) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
