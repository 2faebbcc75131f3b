"""Batches on real worker processes. Most run tables of tracks, which take the same path as videos in less time."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import pandas as pd
import psutil
import pytest

from markertrack.batch import run_batch
from markertrack.batch.folders import sole_batch
from markertrack.batch.processes import usable_cores
from markertrack.run import pipeline
from markertrack.run.parsing import request_from
from markertrack.synthetic import write_shoe_log, write_track_table
from markertrack.trial import TrialFile
from tests.trials import events_of, move, walk_of


@pytest.fixture
def listing(tmp_path):
    """Three walks, the largest first, which is the order in which they run."""
    for name, duration_s in (("a", 7.0), ("b", 6.0), ("c", 5.0)):
        write_track_table(tmp_path / f"{name}.csv", walk_of(duration_s, 30.0))
    write_shoe_log(tmp_path / "shoe.csv", walk_of(7.0, 30.0))
    path = tmp_path / "list.csv"
    path.write_text("video,name,log,sensor_offset,subject\na.csv,a,shoe.csv,12,=A1\nb.csv,b,,,B\nc.csv,c,,,C\n")
    return path


@pytest.fixture
def hold_b(listing, out):
    """Whichever worker takes b waits in the middle of that job until this connection closes."""
    pipeline.run(request_from(listing.with_name("b.csv")), out / "b")
    with closing(sqlite3.connect(out / "b" / "trial.mtrk", isolation_level=None)) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        yield connection


def working_on_b(parent):
    for child in parent.children(recursive=True):
        with suppress(psutil.Error):
            is_worker = "batch.worker" in " ".join(child.cmdline())  # a fresh fork still has its parent's files
            if is_worker and any(file.path.endswith(f"{os.sep}b{os.sep}trial.mtrk") for file in child.open_files()):
                return child
    return None


def wait_for(condition):
    deadline_s = time.monotonic() + 200
    while not (found := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.1)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def statuses(out):
    return pd.read_csv(out / "batch.csv")["status"].tolist()


def stamps(out):
    return {path.relative_to(out).as_posix(): path.stat().st_mtime_ns for path in out.glob("*/*")}


def test_a_bad_video_fails_alone_and_the_rest_equal_run(command, demo_inputs, demo_clicks, trial_folder, tmp_path, out):
    videos = tmp_path / "videos"
    (videos / "p1").mkdir(parents=True)
    shutil.copy(demo_inputs / "walk.mp4", videos / "p1")
    shutil.copy(demo_inputs / "shoe.csv", videos / "p1" / "walk.csv")
    (videos / "-torn.mp4").write_bytes((demo_inputs / "walk.mp4").read_bytes()[:500])
    clicks = [f"--marker={click.marker}={click.x_px},{click.y_px}" for click in demo_clicks]
    code, printed, err = command("batch", videos, "-o", out, "--sensor-offset", 12, *clicks)
    assert code == 1
    assert "1 done, 0 already up to date, 1 failed" in printed
    assert "Failed: -torn.mp4" in err
    bad, good = pd.read_csv(out / "batch.csv").to_dict("records")
    assert (bad["video"], bad["status"]) == ("'-torn.mp4", "failed")
    assert (good["trial"], good["log"], good["status"], good["sync_status"]) == (
        "p1-walk",
        "walk.csv",
        "done",
        "manual",
    )
    assert good["strides"] == len(pd.read_csv(trial_folder / "strides.csv"))
    assert good["events_to_review"] == pd.read_csv(trial_folder / "events.csv")["needs_review"].sum()
    assert good["seen_pct"] > 90
    for name in ("frames.csv", "events.csv", "sensors.csv"):
        assert (out / "p1-walk" / name).read_bytes() == (trial_folder / name).read_bytes()


def test_a_second_batch_does_only_what_changed_and_keeps_edits(listing, tmp_path, out):
    def redone(**options):
        outcomes = run_batch(listing, out, jobs=1, **options)
        assert {outcome.status for outcome in outcomes} == {"done"}
        return "".join(outcome.trial for outcome in outcomes if not outcome.up_to_date)

    assert redone() == "abc"
    before, table = stamps(out), (out / "batch.csv").read_bytes()
    (tmp_path / "b.csv").touch()
    assert redone(scheme="shoe", start=None) == ""
    assert (stamps(out), (out / "batch.csv").read_bytes()) == (before, table)

    file = TrialFile(out / "b")
    move(file, "toe_off", 1, 0.05)
    moved_s, edited = events_of(file, "toe_off")[1].time_s, file.path.read_bytes()
    (out / "c" / "events.csv").unlink()
    write_shoe_log(tmp_path / "shoe.csv", walk_of(7.0, 30.0), seed=5)
    assert redone() == "abc"
    assert file.path.read_bytes() == edited
    assert stamps(out)["c/trial.mtrk"] == before["c/trial.mtrk"]
    assert (out / "c" / "events.csv").exists()
    assert "edited" in (out / "b" / "events.csv").read_text()

    listing.write_text(listing.read_text().replace(",B", ",Other"))
    assert redone(subject="overruled by the list") == "b"
    edits = pd.read_csv(out / "b" / "events.csv").query("source == 'edited'")
    assert edits["time_s"].tolist() == pytest.approx([moved_s], abs=1e-6)
    assert pd.read_csv(out / "batch.csv")["subject"].tolist() == ["'=A1", "Other", "C"]


def test_a_batchs_folder_stands_for_the_rows_that_are_done(command, listing, tmp_path, out):
    run_batch(listing, out, jobs=1)
    listing.write_text("video,name,subject,start\nb.csv,b,B,\nc.csv,c,C,99\nb.csv,late,B,3\n")
    assert command("batch", listing, "-o", out, "--jobs", 1).code == 1
    code, _, err = command("export", out, "-o", tmp_path / "set")
    assert (code, pd.read_csv(tmp_path / "set" / "trials.csv").trial.tolist()) == (0, ["b", "late"])
    assert all(words in err for words in ("not finished them: c.", "not list them: a.", "b and late cover the same"))
    assert "no finished trial" in command("export", tmp_path / "set", "-o", tmp_path / "none").err


def test_a_crashed_worker_fails_only_its_own_video(listing, hold_b, out):
    def kill_the_worker_on_b(stage, share_done):
        if worker := working_on_b(psutil.Process()):
            assert worker.environ()["OPENBLAS_NUM_THREADS"] == str(max(usable_cores() // 2, 1))
            assert not [part for part in getattr(worker, "memory_maps", list)() if "PySide6" in part.path]
            worker.kill()

    outcomes = run_batch(listing, out, jobs=2, progress=kill_the_worker_on_b)
    assert [outcome.status for outcome in outcomes] == statuses(out) == ["done", "failed", "done"]
    assert "worker died" in outcomes[1].message


@pytest.mark.parametrize("how", ["kill", "interrupt"])
def test_a_stopped_batch_leaves_no_worker_and_goes_on_where_it_was(command, listing, hold_b, out, how):
    if how == "interrupt" and os.name == "nt":
        pytest.skip("Windows cannot send Ctrl+C to one process")
    # A suite that runs in the background inherits an ignored SIGINT.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    started = [
        sys.executable,
        "-c",
        listen + "from app.cli import main; main()",
        "batch",
        listing,
        "-o",
        out,
        "--jobs",
        "1",
    ]
    with subprocess.Popen(started, stderr=subprocess.PIPE, text=True) as batch:
        worker = wait_for(lambda: working_on_b(psutil.Process(batch.pid)))
        assert "Done: a.csv" in batch.stderr.readline()
        if how == "kill":
            batch.kill()
        else:
            batch.send_signal(signal.SIGINT)
            assert (batch.wait(), statuses(out)) == (130, ["done", "pending", "pending"])
            assert batch.stderr.read().strip() == "Stopped. Run the same command again to do the rest."
    wait_for(lambda: is_gone(worker))
    hold_b.close()
    assert "2 done, 1 already up to date, 0 failed" in command("batch", listing, "-o", out, "--jobs", 1).out
    assert not list(out.glob("*/.writing-*"))


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--belt-speed", 99], "--belt-speed is 99"),
        (["--scheme", "nonesuch"], "no such scheme"),
        (["--jobs", 0], "at least 1"),
        (["--scheduler", "nonsense://127.0.0.1"], "No Dask scheduler answers"),
    ],
)
def test_a_bad_option_is_one_message_before_any_work(command, listing, out, flags, said):
    code, _, err = command("batch", listing, "-o", out, *flags)
    assert (code, out.exists()) == (2, False)
    assert said in err


def test_neither_the_list_nor_another_batch_is_written_over(command, listing, tmp_path, out):
    own = shutil.copy(listing, tmp_path / "batch.csv")
    assert "would replace" in command("batch", own, "-o", tmp_path).err
    assert own.read_bytes() == listing.read_bytes()
    with sole_batch(out):
        assert "Another batch" in command("batch", listing, "-o", out).err


def test_dask_finishes_the_batch_when_one_of_two_workers_is_killed(listing, hold_b, tmp_path, out):
    import distributed

    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(1))
        local = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local)
        )
        workers = []
        for _ in range(2):
            flags = [
                "--host=127.0.0.1",
                "--no-dashboard",
                "--dashboard-address=127.0.0.1:0",
                "--no-nanny",
                "--nthreads=1",
            ]
            started = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, *flags]
            workers.append(stack.enter_context(subprocess.Popen([*started, f"--local-directory={tmp_path}"])))
            stack.callback(workers[-1].kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        batch = pool.submit(run_batch, listing, out, scheduler=cluster.scheduler_address)

        def job_on_b():
            assert not batch.done(), batch.result()
            return working_on_b(psutil.Process())

        orphan = wait_for(job_on_b)
        orphan.parent().kill()
        wait_for(lambda: is_gone(orphan))
        hold_b.close()
        assert [outcome.status for outcome in batch.result(200)] == statuses(out) == ["done"] * 3
        assert len(cluster.scheduler.workers) == 1
    assert TrialFile(out / "b").document.settings.subject == "B"
    assert all(outcome.up_to_date for outcome in run_batch(listing, out))
