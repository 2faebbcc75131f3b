import os
import shutil
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from app.cli import main
from benchmarks.reference import data_folder

os.environ["MARKERTRACK_CACHE"] = "off"  # no test touches the user's own
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of reference walks, footage and logs, which is not part of the project."""
    folder = data_folder()
    if not folder.is_dir():
        pytest.skip("the reference data is absent; set MARKERTRACK_DATA to its folder")
    return folder


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    """Run `markertrack ARGUMENTS...` in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def demo_walk():
    from markertrack.synthetic import make_walk

    return make_walk(16.0, 30.0, seed=3, width=640, height=480)


@pytest.fixture(scope="session")
def demo_inputs(tmp_path_factory, demo_walk):
    """A folder with walk.mp4, tracks.csv and shoe.csv, whose clock reads 12 s at frame 0. Leave it as it is."""
    from markertrack.synthetic import write_shoe_log, write_track_table
    from markertrack.synthetic.film import film_walk

    folder = tmp_path_factory.mktemp("inputs")
    film_walk(folder / "walk.mp4", demo_walk)
    write_shoe_log(folder / "shoe.csv", demo_walk, offset_s=12.0)
    write_track_table(folder / "tracks.csv", demo_walk)
    return folder


@pytest.fixture(scope="session")
def demo_clicks(demo_walk):
    from markertrack.tracking import Click

    points_px = demo_walk.tracks.xy_px[0].round().tolist()
    return tuple(Click(marker, *point) for marker, point in zip(demo_walk.tracks.markers, points_px, strict=True))


@pytest.fixture(scope="session")
def _finished_run(tmp_path_factory, demo_inputs, demo_clicks):
    from markertrack.run.pipeline import run
    from markertrack.run.request import LogRequest, Request

    folder = tmp_path_factory.mktemp("run")
    run(
        Request(demo_inputs / "walk.mp4", demo_clicks, logs=(LogRequest(demo_inputs / "shoe.csv", None, 12.0),)), folder
    )
    return folder


@pytest.fixture
def trial_folder(tmp_path, _finished_run):
    """A fresh copy of what `run` wrote for walk.mp4 and shoe.csv, from clicks and the true offset."""
    return shutil.copytree(_finished_run, tmp_path / "trial")


@pytest.fixture
def trial(tmp_path):
    """Twelve seconds of walking to the right at 60 frames a second, in the folder `walk`."""
    from tests.trials import make_trial

    return make_trial(tmp_path / "walk")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
