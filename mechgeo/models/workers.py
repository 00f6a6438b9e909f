"""Spread a model's work over processes, or over a Dask cluster.

A crash or a hang then costs one task, and not the whole run.
"""

from __future__ import annotations

import io
import multiprocessing
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Protocol

from mechgeo.errors import InputError
from mechgeo.models.user_code import SCRIPT_MODULE
from mechgeo.quantities import positive

Task = tuple[Any, ...]
Batch = tuple[bytes, str, Sequence[Task]]
"""A pickled model, the name of one of its methods, and the arguments of each call."""

LARGEST_BATCH = 100
MOST_JOBS = 1024

BATCHES_A_WORKER = 8
"""The work is cut so finely that one slow batch does not hold up the end."""

AHEAD_A_WORKER = 4
"""So many batches are submitted before their results are wanted."""


class Shareable(Protocol):
    """A model, as far as workers know it. It learns its outputs as it runs."""

    name: str
    outputs: dict[str, str | None]
    points: set[str]


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task whose worker did not survive it."""

    reason: str


@dataclass(frozen=True)
class Workers:
    """Where work runs. With neither `jobs` nor `cluster`, it runs in this process.

    Attributes:
        jobs: A number of processes.
        cluster: A Dask client, or the address of its scheduler.
        timeout: The seconds that a worker may spend on one task before it is ended.
    """

    jobs: int | None = None
    cluster: Any = None
    timeout: float = 60.0

    def __post_init__(self) -> None:
        if self.jobs is not None and not (
            isinstance(self.jobs, int) and 1 <= self.jobs <= MOST_JOBS
        ):
            raise InputError(
                f"jobs must be a whole number from 1 to {MOST_JOBS}, not {self.jobs!r}"
            )
        if self.jobs and self.cluster is not None:
            raise InputError("give jobs or a cluster, not both")
        positive("the timeout", self.timeout)

    def map(
        self, model: Shareable, method: str, task: Callable[[int], Task], count: int
    ) -> Iterator[Any]:
        """Call a `method` of the model with the arguments of each task, and yield the results."""
        if self.jobs is None and self.cluster is None:
            yield from (getattr(model, method)(*task(index)) for index in range(count))
            return
        packed = _packed(model)
        with self._submitter() as (submit, workers):
            size = max(1, min(LARGEST_BATCH, count // (BATCHES_A_WORKER * workers)))

            def submitted() -> Iterator[tuple[list[Task], Future[Any]]]:
                for start in range(0, count, size):
                    tasks = [task(index) for index in range(start, min(start + size, count))]
                    yield tasks, submit((packed, method, tasks))

            for tasks, future in _ahead(submitted(), AHEAD_A_WORKER * workers):
                outcomes = [_outcome(future, self.timeout)]
                if isinstance(outcomes[0], Lost) and len(tasks) > 1:
                    # Run them one by one, to find the culprit and save the rest.
                    futures = [submit((packed, method, [each])) for each in tasks]
                    outcomes = [_outcome(each, self.timeout) for each in futures]
                for outcome in outcomes:
                    if isinstance(outcome, Lost):
                        yield outcome
                    else:
                        yield from outcome.unpack(model)

    @contextmanager
    def _submitter(self) -> Iterator[tuple[Callable[[Batch], Future[Any]], int]]:
        """A function that submits a batch, and the number of workers."""
        if self.cluster is not None:
            with ExitStack() as stack:
                client = self.cluster
                if isinstance(client, str):
                    client = stack.enter_context(_connect(client))
                workers = sum(client.nthreads().values()) or 1
                yield partial(client.submit, _work_apart, timeout=self.timeout, pure=False), workers
            return

        from pebble import ProcessPool

        pool = ProcessPool(self.jobs or 1)
        try:
            yield (
                (lambda batch: pool.schedule(_work, [batch], timeout=self.timeout)),
                self.jobs or 1,
            )
        finally:
            pool.stop()
            pool.join()


@dataclass
class _Done:
    """A batch's results, with what the model printed and what it learnt of its outputs."""

    results: list[Any]
    printed: str
    outputs: dict[str, str | None]
    points: set[str]

    def unpack(self, model: Shareable) -> list[Any]:
        sys.stdout.write(self.printed)
        model.outputs.update(self.outputs)
        model.points.update(self.points)
        return self.results


def _ahead(items: Iterator[Any], count: int) -> Iterator[Any]:
    """The items, with `count` more always drawn already."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    yield from waiting


def _packed(model: Shareable) -> bytes:
    import cloudpickle

    # A worker cannot import a user's script, so its functions travel with the model.
    for name, module in list(sys.modules.items()):
        if name.startswith(SCRIPT_MODULE):
            cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(model))
    except Exception as error:
        raise InputError(
            f"{model.name} cannot be sent to other processes ({error}); run it without jobs"
        ) from error


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> Any:
    import cloudpickle

    return cloudpickle.loads(packed)


def _work(batch: Batch) -> _Done:
    packed, method, tasks = batch
    model = _unpacked(packed)
    with redirect_stdout(io.StringIO()) as printed:
        results = [getattr(model, method)(*task) for task in tasks]
    return _Done(results, printed.getvalue(), model.outputs, model.points)


def _outcome(future: Future[Any], timeout: float) -> _Done | Lost:
    from pebble import ProcessExpired

    try:
        outcome: _Done | Lost = future.result()
    except TimeoutError:
        return Lost(f"the worker was ended after {timeout:g} s without an answer")
    except ProcessExpired as error:
        return Lost(f"the worker crashed (exit code {error.exitcode})")
    return outcome


_own = threading.local()


def _work_apart(batch: Batch, timeout: float) -> _Done | Lost:
    """On a Dask worker: use a child process, whose end takes no other task with it."""
    from pebble import ProcessPool

    if not hasattr(_own, "pool"):
        multiprocessing.current_process().daemon = False  # Dask's default would forbid a child
        _own.pool = ProcessPool(1, context=multiprocessing.get_context("spawn"))
    return _outcome(_own.pool.schedule(_work, [batch], timeout=timeout), timeout)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "a cluster needs Dask: in the clone, run pip install '.[cluster]'"
        ) from error
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
