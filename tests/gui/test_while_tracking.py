"""The finished part of a video is labelled and edited while the rest is tracked."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.video.overlay import AMBER
from markertrack.run.pipeline import run
from markertrack.run.request import Request
from markertrack.video import VideoReader
from tests.gui.user import wait


class SlowDisk:
    """Tracking crawls beyond `frame`, for as long as that is set."""

    frame = 200

    def __init__(self):
        self.read = []


@pytest.fixture
def disk(monkeypatch):
    disk, frames = SlowDisk(), VideoReader.frames

    def slowly(reader, *span):
        for frame in frames(reader, *span):
            if threading.current_thread().name.startswith(TRACKING):
                disk.read.append(frame.index)
                time.sleep(0.05 * (disk.frame is not None and frame.index > disk.frame))
            yield frame

    monkeypatch.setattr(VideoReader, "frames", slowly)
    return disk


def with_first_strides(new_user, video):
    user = new_user().drop(video, settle=False)
    wait(lambda: user.window.session and user.document.strides)
    assert user.session.jobs.in_lane(TRACKING)
    return user


def test_edits_made_meanwhile_survive_closing_and_the_end_is_that_of_run(new_user, walk_files, disk, out):
    user = with_first_strides(new_user, walk_files / "walk.mp4")
    assert user.review.headline.text().endswith("so far")
    user.session.select(user.document.strides[0].events["toe_off"])
    user.press("Alt+Right", "Alt+Right")
    (edited,) = [event for event in user.on_disk.events if event.source == "edited"]
    wait(lambda: max(disk.read) > disk.frame)
    user.window.close()

    disk.frame, disk.read = None, []
    user = new_user().drop(walk_files / "walk.mp4")
    assert sum(frame < 190 for frame in disk.read) < 60  # only those before the first click
    with ThreadPoolExecutor(1) as other_thread:  # the window's own must decode nothing
        unbroken = other_thread.submit(run, Request(walk_files / "walk.mp4"), out).result().document
    assert user.on_disk.contents.tracks_digest == unbroken.contents.tracks_digest
    assert user.on_disk.proposal.events == unbroken.proposal.events
    assert [(event.kind, event.time_s) for event in user.document.events if event.source == "edited"] == [edited[:2]]
    assert len(user.document.events) == len(unbroken.events)


def test_cancelled_tracking_keeps_its_part_and_offers_to_go_on(new_user, walk_files, disk):
    user = with_first_strides(new_user, walk_files / "walk.mp4")
    user.click(user.review.cancel)
    user.settle()
    strides = len(user.on_disk.strides)
    wait(lambda: "Tracking is not finished" in user.review.warnings.text())
    assert not user.review.sign_off.isVisible()

    disk.frame = None
    user.push("Go on tracking")
    user.settle()
    assert len(user.on_disk.strides) > strides + 5
    assert user.on_disk.contents.tracking.unfinished is None


def test_no_marker_is_called_missing_where_tracking_has_not_been(new_user, walk_files, disk):
    user = with_first_strides(new_user, walk_files / "walk.mp4")
    user.click(user.review.cancel)
    user.settle()
    user.go_to(user.document.contents.tracking.unfinished.untracked[-1][1] - 1)
    picture = user.video.grab().toImage()
    corner = {picture.pixelColor(x, picture.height() - y).name() for x in range(12, 40) for y in range(12, 32)}
    assert AMBER not in corner
