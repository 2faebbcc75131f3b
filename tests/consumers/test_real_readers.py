"""The exports as OpenSim and the Frictionless validator read them. `python3 start.py consumers` runs these."""

import frictionless
import numpy as np
import opensim
import pytest

import markertrack
from markertrack.synthetic import write_track_table
from tests.trial.test_two_legs import from_the_other_side
from tests.trials import add_span, make_trial, review, walk_of, with_lost

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def with_a_lost_knee(tmp_path):
    return make_trial(tmp_path / "walk", tracks=with_lost(walk_of(12.0).tracks, "knee", slice(300, 360)))


def test_opensim_loads_every_row_past_a_lost_marker(with_a_lost_knee, out):
    mot, trc = markertrack.export_trials(with_a_lost_knee.path, out, "opensim")
    knee_deg = with_a_lost_knee.document.proposal.angles_deg["knee"]
    assert opensim.Storage(str(mot)).getSize() == len(knee_deg)
    table = opensim.TimeSeriesTable(str(mot))
    np.testing.assert_allclose(table.getDependentColumn("knee_angle_r").to_numpy(), knee_deg, atol=1e-4)
    markers = opensim.TimeSeriesTableVec3(str(trc))
    assert (markers.getNumRows(), markers.getColumnLabel(2)) == (len(knee_deg), "R_KNEE")
    assert opensim.MarkerData(str(trc)).getNumFrames() == len(knee_deg)


@pytest.mark.parametrize("options", [{}, {"resample": True}, {"reviewed_only": True}])
def test_a_data_set_is_a_valid_data_package(with_a_lost_knee, trial_folder, tmp_path, out, options):
    review(with_a_lost_knee, 1)
    add_span(with_a_lost_knee, "=stumble", 8, 9)
    write_track_table(tmp_path / "right.csv", walk_of(12.0))
    write_track_table(tmp_path / "left.csv", from_the_other_side(walk_of(12.0), 30))
    both = markertrack.process(
        tmp_path / "right.csv", tmp_path / "both", other_side=tmp_path / "left.csv", other_offset=-0.5
    )
    markertrack.export_trials([with_a_lost_knee.path, trial_folder, both], out, **options)
    report = frictionless.validate(out / "datapackage.json")
    assert report.flatten(["type", "message"]) == []
    assert len(report.tasks) > 5
