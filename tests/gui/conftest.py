import gc
import shutil
import threading

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication

from app.gui.shell import main_window
from markertrack.run.pipeline import run
from markertrack.run.request import LogRequest, Request
from markertrack.synthetic import make_walk
from markertrack.synthetic.film import MARKER_RADIUS_M, draw_disc, film_walk
from markertrack.video import Frame, VideoReader, cache
from tests.gui.user import User

GAP_S = (11.0, 12.0)


@pytest.fixture
def new_user(qtbot, tmp_path, monkeypatch):
    """Opens windows. A test fails if it leaves a thread or a dialog behind, or the window's thread decodes."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeMenuBar)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    monkeypatch.setattr(main_window, "own_folders", lambda: [tmp_path / "documents"])
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    threads, users, decoding_threads = set(threading.enumerate()), [], set()

    def watch(owner, name):
        method = getattr(owner, name)

        def watched(*arguments, **options):
            decoding_threads.add(threading.current_thread())
            return method(*arguments, **options)

        monkeypatch.setattr(owner, name, watched)

    def start():
        if not users:
            for owner, name in (
                (VideoReader, "__init__"),
                (Frame, "__init__"),
                (Frame, "scaled"),
                (Frame, "yuv_window"),
            ):
                watch(owner, name)
        users.append(User())
        return users[-1]

    yield start
    unread = [f"{each.windowTitle()} {getattr(each, 'text', '')}" for user in users for each in user.dialogs]
    for user in users:
        user.window.close()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    users.clear()
    cache.set_enabled(True)
    gc.collect(1)  # here, and not on some later test's worker thread
    assert set(threading.enumerate()) <= threads
    assert threading.main_thread() not in decoding_threads
    assert not unread


@pytest.fixture(scope="session")
def _flawed_run(tmp_path_factory, demo_walk, demo_inputs, demo_clicks):
    folder, tracks = tmp_path_factory.mktemp("flawed"), demo_walk.tracks
    contacts_s = np.array([event.time_s for event in demo_walk.events if event.kind == "initial_contact"])[[2, 5]]

    def hide(number, rgb):
        if np.abs(tracks.time_s[number] - contacts_s).min() < 0.08:
            draw_disc(rgb, tracks.xy_of("heel")[number], 1.6 * MARKER_RADIUS_M * demo_walk.px_per_m, (20, 20, 22))
        if GAP_S[0] <= tracks.time_s[number] < GAP_S[1]:
            rgb[:] = 90

    film_walk(folder / "walk.mp4", demo_walk, retouch=hide)
    run(Request(folder / "walk.mp4", demo_clicks, logs=(LogRequest(demo_inputs / "shoe.csv"),)), folder / "trial")
    return folder


@pytest.fixture
def flawed_trial(tmp_path, _flawed_run):
    """The walk with its heel hidden at two contacts and a second with no picture, and its log aligned."""
    return shutil.copytree(_flawed_run / "trial", tmp_path / "trial")


@pytest.fixture
def user(new_user, flawed_trial):
    return new_user().drop(flawed_trial)


@pytest.fixture
def walk_files(tmp_path, demo_inputs):
    return shutil.copytree(demo_inputs, tmp_path / "clinic")


@pytest.fixture(scope="session")
def _plain_video(tmp_path_factory):
    path = tmp_path_factory.mktemp("plain") / "plain.mp4"
    film_walk(path, make_walk(4.0, 30.0, width=320, height=240), colors={})
    return path


@pytest.fixture
def plain_video(tmp_path, _plain_video):
    """A walker with no markers."""
    return shutil.copyfile(_plain_video, tmp_path / "plain.mp4")
