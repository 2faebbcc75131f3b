"""The same jobs on Dask distributed. Only names and options travel; the files lie on a shared file system."""

import json
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import msgspec

from markertrack.base.extras import require
from markertrack.batch.jobs import Job, Reply
from markertrack.batch.processes import News, Worker
from markertrack.errors import InputError

_CONNECT_WITHIN_S = 30
_LOOK_EVERY_S = 0.2


@contextmanager
def connected(address: str) -> Iterator[Any]:
    require("distributed", "⟦scheduler⟧")
    import distributed

    client: Any = object.__new__(distributed.Client)  # in two steps, so that one that fails to connect can be closed
    try:
        client.__init__(address, timeout=_CONNECT_WITHIN_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        with suppress(AttributeError, TimeoutError):
            client.close()  # or a later garbage collection may wait a minute for it
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Check that it runs, and give it as tcp://HOST:PORT."
        ) from error
    with client:
        yield client


def run_on_cluster(jobs: Sequence[Job], client: Any, warn: Callable[[str], None]) -> Generator[News, None, None]:
    """Dask gives the job of a lost worker to another."""
    if not client.nthreads():
        warn("The scheduler has no worker yet. The batch starts when one joins.")
    texts = [json.dumps(msgspec.to_builtins(job)) for job in jobs]
    pending = dict(enumerate(client.map(run_job, texts, pure=False)))
    while pending:
        for number, future in list(pending.items()):
            if future.done() or client.status != "running":
                del pending[number]
                yield number, _reply(future, jobs[number])
        yield None
        time.sleep(_LOOK_EVERY_S)


def run_job(text: str) -> str:
    """On a Dask worker. A process of its own keeps the job to one core, and a crash from the worker's other jobs."""
    worker = Worker(threads=1)
    try:
        return json.dumps(msgspec.to_builtins(worker.run(msgspec.convert(json.loads(text), Job))))
    finally:
        worker.close()


def _reply(future: Any, job: Job) -> Reply:
    try:
        return msgspec.convert(json.loads(future.result(timeout=60)), Reply)
    except Exception as error:  # a lost scheduler, workers that keep dying, a node without MarkerTrack
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        return Reply(fault=f"The cluster did not finish {job.video} ({cause}). Check it, and run the batch again.")
    finally:
        future.release()
