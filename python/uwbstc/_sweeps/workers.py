# SPDX-License-Identifier: GPL-3.0-or-later
"""Who runs the batches: threads of this process, or the workers of a Dask cluster."""

import contextlib
import logging
import os
import pickle
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, NamedTuple

from .._doctor import how_to_install
from .._support.fingerprint import own_modules
from .plan import AnyTally, Plan

_CONNECT_SECONDS = 10
_log = logging.getLogger("gnuradio.uwbstc")
_thread = threading.local()


class Task(NamedTuple):
    """Consecutive batches of one point, handed out together to save overhead."""

    ebn0_db: float
    batches: range


def run_task(plan: Plan[Any], task: Task,
             stop: threading.Event | None = None) -> tuple[list[AnyTally], float]:
    """The tally of each batch, and the seconds that they took."""
    if getattr(_thread, "settings", None) != plan.settings:
        _thread.simulator = plan.make_simulator(stop)
        _thread.settings = plan.settings
    start = time.perf_counter()
    tallies = [plan.run_batch(_thread.simulator, task.ebn0_db, index)
               for index in task.batches if not (stop and stop.is_set())]
    return tallies, time.perf_counter() - start


class Threads:
    """The engines release the GIL, so threads fill all cores and cannot outlive a kill."""

    task_seconds = 0.1

    def __init__(self, jobs: int | None, bytes_per_job: int) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        half_the_memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        fitting = half_the_memory // max(bytes_per_job, 1)
        self._jobs = jobs or min(cores or os.cpu_count() or 1, fitting) or 1
        self._executor = ThreadPoolExecutor(self._jobs, thread_name_prefix="uwbstc")
        self._stop = threading.Event()

    def count(self) -> int:
        """How many tasks can run at once."""
        return self._jobs

    def submit(self, plan: Plan[Any], task: Task) -> Any:
        """A future for run_task()."""
        return self._executor.submit(run_task, plan, task, self._stop)

    def result(self, future: Any) -> tuple[list[AnyTally], float]:
        """The answer of a future that is done."""
        return future.result()

    def close(self) -> None:
        """Returns at once; each thread ends after the batch that it is in."""
        self._stop.set()
        self._executor.shutdown(wait=False, cancel_futures=True)


def _pickled(plan: Plan[Any]) -> bytes:
    """With the code of the user's functions, as a worker's copy may be old or missing."""
    import cloudpickle

    modules = {module for module in own_modules(plan.link._functions())
               if module.__name__ not in cloudpickle.list_registry_pickle_by_value()}
    with contextlib.ExitStack() as stack:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        pickled = cloudpickle.dumps(plan)
    return pickled


class Cluster:
    """A Dask scheduler, which runs the tasks of a lost worker again on another."""

    task_seconds = 0.5

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise RuntimeError(f"a cluster needs Dask: {how_to_install('Dask')}") from None
        # It tells of a lost connection with a traceback, and the sweep says so in a line.
        logging.getLogger("distributed.batched").setLevel(logging.WARNING)
        # Client hangs on a malformed address, and starts a cluster of its own for an empty one.
        try:
            host, port = get_address_host_port(address)
        except (ValueError, TypeError, NotImplementedError):
            host, port = "", 0
        if not host or not 0 < port < 2**16:
            raise ValueError("scheduler: expected an address such as tcp://HOST:8786, not "
                             f"{address!r}")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except OSError as error:
            raise ConnectionError(f"no Dask scheduler answers at {address}") from error
        self._address, self._jobs = address, jobs
        self._plans: dict[Plan[Any], Any] = {}
        self._threads, self._next_census = 1, 0.0

    def count(self) -> int:
        """How many tasks can run at once. Workers may come and go."""
        if time.monotonic() >= self._next_census:
            with self._connection():
                threads = sum(self._client.nthreads().values())
            if self._threads and not threads:
                _log.warning("The cluster at %s has no workers; waiting for one.", self._address)
            self._threads, self._next_census = threads, time.monotonic() + 2
        return self._jobs or self._threads or 1

    def submit(self, plan: Plan[Any], task: Task) -> Any:
        """A future for run_task()."""
        with self._connection():
            if plan not in self._plans:
                # Measured responses are large, so a plan travels once. Dask advises scatter()
                # for that, but scattered data is lost with the worker that holds it.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "(Sending l|L)arge")
                    self._plans[plan] = self._client.submit(pickle.loads, _pickled(plan))
            return self._client.submit(run_task, self._plans[plan], task, pure=False)

    def result(self, future: Any) -> tuple[list[AnyTally], float]:
        """The answer of a future that is done."""
        with self._connection():
            error = future.exception() if future.status == "error" else None
            if error is None:
                return future.result()
            trace = future.traceback()
        if isinstance(error, ImportError):
            raise RuntimeError(f"a worker lacks this module: {error}") from error
        raise error.with_traceback(trace)

    @contextlib.contextmanager
    def _connection(self) -> Iterator[None]:
        """A lost scheduler shows as any of several exceptions, depending on the moment."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(
                    error, (CancelledError, OSError)):
                raise
            raise ConnectionError(f"the Dask scheduler at {self._address} has gone") from error

    def close(self) -> None:
        """Disconnects, which cancels what is left."""
        # If the scheduler has gone, which the sweep reports, Dask logs pages of tracebacks
        # here, some of them under the names of other packages.
        disabled = logging.root.manager.disable
        logging.disable(logging.ERROR)
        try:
            self._client.close()
        finally:
            logging.disable(disabled)
