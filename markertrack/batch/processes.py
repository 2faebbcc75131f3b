"""Worker processes on this computer.

They are plain subprocesses. A multiprocessing pool would import the caller's script again in each, and one crash
would break the whole pool.
"""

import json
import math
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import msgspec

from markertrack.batch.jobs import Job, Reply

News = tuple[int, Reply | float] | None
"""A job's number with its reply or the share of it that is done. None only lets the caller look up."""

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_STOP_WITHIN_S = 10.0
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "  # Ctrl+C is for the batch to act on
    "sys.path.append(sys.argv[1]); from markertrack.batch.worker import serve; serve(int(sys.argv[2]))"
)


def usable_cores() -> int:
    """Those that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class Worker:
    """Runs one job at a time, for one thread. After a crash, the next job gets a new process."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._stopped = False

    def run(self, job: Job, on_share: Callable[[float], None] = lambda share_done: None) -> Reply:
        try:
            process = self._running()
        except OSError as error:
            return Reply(fault=f"No worker could be started for {job.video}: {error}. Try fewer ⟦jobs⟧.")
        assert process.stdin and process.stdout
        with suppress(OSError, ValueError):
            process.stdin.write(json.dumps(msgspec.to_builtins(job)).encode() + b"\n")
            process.stdin.flush()
            for line in process.stdout:
                if line.startswith(b"{"):
                    return msgspec.convert(json.loads(line), Reply)
                with suppress(ValueError):  # something that a start-up script printed
                    on_share(float(line))
        code = self.close()
        return Reply(
            fault=f"The worker died on {job.video} (exit code {code}), perhaps for lack of memory or from a damaged "
            "file. Run the batch again to retry it."
        )

    def stop(self) -> None:
        """From any thread. The job in hand is given up."""
        with self._lock:
            self._stopped = True
            if self._process and self._process.stdin:
                with suppress(OSError):
                    self._process.stdin.close()

    def close(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        assert process.stdin and process.stdout
        with suppress(OSError):
            process.stdin.close()
        try:
            process.wait(_STOP_WITHIN_S)
        except subprocess.TimeoutExpired:
            process.kill()
        process.stdout.close()
        return process.wait()

    def _running(self) -> "subprocess.Popen[bytes]":
        if self._process and self._process.poll() is not None:
            self.close()
        with self._lock:
            if self._stopped:
                raise OSError("the batch was stopped")
            if self._process is None:
                root = Path(__file__).resolve().parents[2]
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, str(root), str(self._threads)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=None if sys.__stderr__ else subprocess.DEVNULL,  # the window may have no console
                    env=os.environ | dict.fromkeys(_THREAD_LIMITS, str(self._threads)),
                )
            return self._process


def run_locally(jobs: Sequence[Job], at_once: int | None) -> Generator[News, None, None]:
    """Closing the generator stops the workers."""
    cores = usable_cores()
    count = min(at_once or cores, len(jobs))
    workers = [Worker(max(cores // count, 1)) for _ in range(count)]
    waiting = iter(list(enumerate(jobs)))
    turn = threading.Lock()
    news: SimpleQueue[News] = SimpleQueue()

    def work(worker: Worker) -> None:
        def report(share_done: float) -> None:
            news.put((number, share_done))

        while True:
            with turn:
                number, job = next(waiting, (0, None))
            if job is None:
                worker.close()
                return
            news.put((number, worker.run(job, report)))

    threads = [threading.Thread(target=work, args=(worker,), daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        left = len(jobs)
        while left:
            try:
                item = news.get(timeout=0.25)  # on Windows, Ctrl+C cannot break an endless wait
            except Empty:
                item = None
            left -= item is not None and isinstance(item[1], Reply)
            yield item
    finally:
        for worker in workers:
            worker.stop()
        for thread in threads:
            thread.join(_STOP_WITHIN_S)
        for worker in workers:
            worker.close()
