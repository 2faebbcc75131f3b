"""`markertrack record`, as a process that reads a pseudo-terminal."""

import operator
import os
import signal
import subprocess
import sys
import time
from functools import reduce

import pandas as pd
import pytest

import markertrack
from markertrack.base.siblings import sync

pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
tty = pytest.importorskip("tty")


class Device:
    """Behind a link, as under /dev/serial/by-id, so that it can be unplugged and come back."""

    def __init__(self, port):
        self.port = port
        self.plug_in()

    def plug_in(self):
        self._ends = pty.openpty()
        tty.setraw(self._ends[1])
        self.port.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        self.port.unlink()
        for end in self._ends:
            os.close(end)

    def send(self, lines):
        for line in lines:
            os.write(self._ends[0], (line if isinstance(line, bytes) else line.encode()) + b"\r\n")
            time.sleep(0.001)


class Recording:
    def __init__(self, device, log, flags):
        self.log = log
        command = ["record", "--port", device.port, "-o", log, *flags]
        start = [sys.executable, "-c", "from app.cli import main; main()", *map(str, command)]
        self.process = subprocess.Popen(start, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.wait_until_it_says("Recording from")

    def wait_until_it_says(self, words):
        assert any(words in line for line in self.process.stderr)

    def wait_for_rows(self, rows):
        deadline_s = time.monotonic() + 60
        while self.log.read_text(encoding="utf-8").count("\n") <= rows:
            assert time.monotonic() < deadline_s and self.process.poll() is None
            time.sleep(0.05)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate()


@pytest.fixture
def device(tmp_path):
    device = Device(tmp_path / "port")
    yield device
    device.unplug()


@pytest.fixture
def record(device, tmp_path):
    started = []

    def record(*flags):
        started.append(Recording(device, tmp_path / "log.csv", flags))
        return started[-1]

    yield record
    for recording in started:
        with recording.process:
            recording.process.kill()


def rows(numbers):
    return [f"{10 * n},{n % 7},{n % 5}" for n in numbers]


def checked(line):
    return f"${line}*{reduce(operator.xor, line.encode()):02X}"


def test_rows_get_the_hosts_time_and_damaged_lines_are_counted_and_kept(device, record):
    recording = record()
    good = [checked(row) for row in rows(range(100))]
    flipped = checked("505,1,1").replace("505", "515")
    device.send(["Shoe ready", "millis,heel,=toe", *good[:50], flipped, b"\xff\xfe2,3", "77,1", *good[50:]])
    recording.wait_for_rows(100)
    out, _ = recording.stop()
    assert recording.process.returncode == 0
    assert "100 rows" in out and "3 damaged" in out
    table = pd.read_csv(recording.log)
    assert table.columns[1:].tolist() == ["millis", "heel", "'=toe"]
    assert table.iloc[:, 0].between(time.time() - 120, time.time()).all()
    assert sync.read_log(recording.log).time_s.tolist() == [n / 100 for n in range(100)]
    assert flipped in sync.rejected_path(recording.log).read_text(encoding="utf-8")


def test_it_goes_on_after_the_device_is_unplugged_and_a_kill_loses_no_row(device, record):
    recording = record()
    device.send(f"millis: {10 * n}, heel: {n % 7}" for n in range(60))
    recording.wait_for_rows(60)
    device.unplug()
    recording.wait_until_it_says("is gone")
    device.plug_in()
    recording.wait_until_it_says("Reconnected")
    device.send(f"millis: {10 * n}, heel: {n % 7}" for n in range(200, 260))
    recording.wait_for_rows(120)
    recording.process.kill()
    facts = sync.describe_log(sync.read_log(recording.log))
    assert (facts["rows"], facts["gaps"], facts["damaged_lines"]) == (120, 1, 0)


@pytest.mark.parametrize(
    ("first", "step", "is_kept"),
    [("4,300,1001", 0, False), ("4,300,1001", 10, False), ("34,300,1001", 10, False), ("534,300,1001", 10, True)],
)
def test_the_first_line_of_a_connection_is_kept_only_if_it_is_provably_whole(device, tmp_path, first, step, is_kept):
    """The device sends 534,300,1001, and the port may open anywhere in it."""
    before = [f"{500 + n},300,1001" for n in range(10)]
    after = [f"{534 + step * n},300,1001" for n in range(1, 9)]
    stage = iter(["send", "unplug", "plug in", "send again"])
    now = [next(stage)]

    def keep_going(status):
        if now == ["send"]:
            device.send(["a,b,c", *before])
            os.write(device._ends[0], b"510,3")
        elif now == ["unplug"] and status.rows == len(before):
            device.unplug()
        elif now == ["plug in"] and not status.connected:
            device.plug_in()
        elif now == ["send again"] and status.connected:
            device.send([first, *after])
        else:
            return status.elapsed_s < 30 and status.rows + status.damaged < len(before) + len(after) + 2
        now[0] = next(stage, "wait")
        return True

    status = sync.record(str(device.port), tmp_path / "log.csv", keep_going=keep_going)
    logged = [line.partition(",")[2] for line in (tmp_path / "log.csv").read_text(encoding="utf-8").splitlines()[1:]]
    assert logged == [*before, *[first] * is_kept, *after]
    assert status.damaged == 2 - is_kept
    assert "\t510,3\n" in (tmp_path / "log.rejected.txt").read_text(encoding="utf-8")


def test_a_model_logs_the_phases_that_detect_gives(device, record, demo_inputs, trial_folder, tmp_path):
    model = markertrack.train(trial_folder, "state-machine")
    model.save(tmp_path / "model.json")
    recording = record("--model", tmp_path / "model.json")
    device.send((demo_inputs / "shoe.csv").read_text(encoding="utf-8").splitlines()[:601])
    recording.wait_for_rows(600)
    recording.stop()
    live, offline = pd.read_csv(recording.log).phase, markertrack.detect(demo_inputs / "shoe.csv", model).phase[:600]
    assert live[200:].tolist() == offline[200:].tolist()
    assert live.nunique() == 5


def test_a_silent_device_leaves_no_log(command, device, tmp_path):
    outcome = command("record", "--port", device.port, "-o", tmp_path / "log.csv", "--duration", 0.2)
    assert outcome.code == 2 and "--baud" in outcome.err
    assert not (tmp_path / "log.csv").exists()


def test_a_missing_port_and_an_existing_log_are_refused(command, device, tmp_path):
    log = tmp_path / "log.csv"
    outcome = command("record", "--port", tmp_path / "absent", "-o", log)
    assert outcome.code == 2 and "Ports found" in outcome.err
    log.write_text("kept", encoding="utf-8")
    outcome = command("record", "--port", device.port, "-o", log)
    assert outcome.code == 2 and "never replaces" in outcome.err
    assert log.read_text(encoding="utf-8") == "kept"
