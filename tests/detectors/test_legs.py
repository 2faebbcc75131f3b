"""A foot's channels go with that leg's labels."""

import numpy as np
import pandas as pd
import pytest

import markertrack
from markertrack.synthetic import make_walk, write_track_table
from tests.detectors.walks import OFFSET_S, run
from tests.trial.test_two_legs import from_the_other_side

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def walked(tmp_path_factory):
    """Two cameras' tracks, and a switch under each foot that follows its true events."""
    folder, walk = tmp_path_factory.mktemp("legs"), make_walk(12.0, seed=3)
    write_track_table(folder / "tracks.csv", walk)
    write_track_table(folder / "left.csv", from_the_other_side(walk))
    time_s = np.arange(0, 12, 0.02)
    log = pd.DataFrame({"time_s": time_s + OFFSET_S})
    for side, events in (("right", walk.events), ("left", walk.far_events)):
        events = sorted(events, key=lambda event: event.time_s)
        stands = np.array([event.kind == "initial_contact" for event in events])
        log[f"{side} total force"] = 600 * stands[np.searchsorted([event.time_s for event in events], time_s) - 1]
        log[f"{side} phase"] = np.where(log[f"{side} total force"], "stance", "swing")
    log.to_csv(folder / "both.csv", index=False)
    log.filter(regex="time|left").to_csv(folder / "one.csv", index=False)
    return folder


def test_each_foot_is_scored_against_its_own_leg(walked):
    options = {"other_side": walked / "left.csv", "other_offset": 0}
    one, both = (run(walked, walked / name, f"{name}.csv", **options) for name in ("one", "both"))
    left, two = (markertrack.evaluate(trial, "foot-switch") for trial in (one, both))
    assert left["accuracy_pct"] > 93 and two["accuracy_pct"] > 93
    assert two["trials"] == 1 and two["strides"] == pytest.approx(2 * left["strides"], abs=1)
    for side in ("left", "right"):
        assert markertrack.evaluate(both, column=f"{side} phase")["accuracy_pct"] > 93
    found = markertrack.detect(one, "foot-switch")
    assert (found.phase == found.labelled_phase)[found.labelled_phase != ""].mean() > 0.93


def test_the_other_foots_log_is_refused_where_that_leg_has_no_labels(refusal, walked):
    trial = run(walked, walked / "right only", "one.csv")
    assert "are the left one's" in refusal("evaluate", trial, "--detector", "foot-switch")
