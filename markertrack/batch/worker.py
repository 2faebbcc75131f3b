"""Inside a worker process: a line of JSON in for each job; lines out for its progress and then its reply."""

import json
import os
import shutil
import sys
import threading
import time
import traceback
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import cv2
import msgspec

from markertrack.base.files import staged_folder
from markertrack.base.progress import Progress
from markertrack.batch import receipts
from markertrack.batch.folders import REGISTER_NAME
from markertrack.batch.jobs import Job, Reply
from markertrack.errors import Cancelled, InputError, text_of
from markertrack.formats import csv_files
from markertrack.results.overview import overview
from markertrack.results.summary import summary_of
from markertrack.run import pipeline
from markertrack.run.memory import keep_freed_memory
from markertrack.run.parsing import request_from
from markertrack.trial import TrialFile
from markertrack.version import __version__
from markertrack.video import limit_decoding_threads

TIME_TO_TIDY_S = 3.0
_REPORT_EVERY_S = 0.5


def serve(threads: int) -> None:
    """Until the input closes, which it also does when the batch is killed. So no worker outlives its batch."""
    limit_decoding_threads(threads)
    cv2.setNumThreads(threads)
    keep_freed_memory()
    # The pipes move off the standard streams, where a library's stray print would break the exchange.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lines: SimpleQueue[bytes] = SimpleQueue()
    closed = threading.Event()
    reported_s = 0.0

    def listen() -> None:
        for line in incoming:
            lines.put(line)
        closed.set()
        lines.put(b"")
        time.sleep(TIME_TO_TIDY_S)
        os._exit(1)

    def send(value: Any) -> None:
        try:
            outgoing.writelines([json.dumps(msgspec.to_builtins(value)).encode() + b"\n"])
        except OSError:
            closed.set()

    def progress(stage: str, share_done: float) -> None:
        nonlocal reported_s
        if closed.is_set():
            raise Cancelled
        if time.monotonic() > reported_s + _REPORT_EVERY_S:
            reported_s = time.monotonic()
            send(float(share_done))

    threading.Thread(target=listen, daemon=True).start()
    while (line := lines.get()) and not closed.is_set():
        send(_reply(msgspec.convert(json.loads(line), Job), progress))
    sys.stderr.flush()
    os._exit(0)  # the listener may still be blocked in its read


def _reply(job: Job, progress: Progress) -> Reply:
    try:
        return Reply(_run(job, progress))
    except InputError as error:
        return Reply(fault=text_of(error))
    except Cancelled:
        return Reply(fault="The batch was stopped.")
    except MemoryError:
        return Reply(fault=f"There was not enough memory for {job.video}. Run the batch again with fewer ⟦jobs⟧.")
    except Exception as error:
        traceback.print_exc()
        return Reply(fault=f"MarkerTrack failed on {job.video} ({type(error).__name__}: {error}). Please report this.")


def _run(job: Job, progress: Progress) -> dict[str, Any]:
    folder = Path(job.folder)
    if job.version != __version__:
        raise InputError(f"A worker has MarkerTrack {__version__}, not {job.version}. Install the same on every node.")
    if not (folder.parent / REGISTER_NAME).is_file():
        raise InputError(f"A worker cannot see {folder.parent}. Choose a folder that all nodes have at the same path.")
    if receipts.read_receipt(folder, job.signature):  # the tracks stand; only the tables are missing or outdated
        revision = receipts.revision_of(folder)
        document = TrialFile(folder).document.analyse(progress)
        with staged_folder(folder) as stage:
            csv_files.write_csv_files(document, stage)
        csv_files.remove_stale_tables(folder, len(document.logs))
    else:
        _forget(folder)
        file = pipeline.run(request_from(job.video, **job.options), folder, progress)
        document, revision = file.document, receipts.revision_of(folder)
        if file.refresh():  # an operator is at work, so the next batch should write the tables again
            revision = (-1, -1)
    figures = overview(summary_of(document))
    files = [*csv_files.TABLES, csv_files.SUMMARY_NAME, *map(csv_files.sensors_file_name, range(len(document.logs)))]
    receipts.write_receipt(folder, job.signature, revision, files, figures)
    return figures


def _forget(folder: Path) -> None:
    """The receipt goes first, so that a kill cannot leave it beside other results. So do a killed run's scraps."""
    try:
        (folder / receipts.RECEIPT_NAME).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Check that it is a writable folder.") from error
    for scrap in folder.glob(".writing-*"):
        shutil.rmtree(scrap, ignore_errors=True)
