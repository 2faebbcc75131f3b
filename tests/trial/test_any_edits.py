"""Whatever the operator does, each scheme stays a row of intervals, and undo leads back."""

import shutil
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from markertrack import gait
from markertrack.errors import InputError
from markertrack.results import tables
from markertrack.run.pipeline import run
from markertrack.run.request import Request
from markertrack.trial import TrialFile, actions

SCHEMES = [gait.load_scheme(name) for name in gait.BUILT_IN_SCHEMES]
VERBS = ["move", "nudge", "add", "delete", "confirm", "rest", "exclude", "undo"]
ACTS = st.tuples(st.sampled_from(VERBS), st.integers(0, 30), st.floats(-0.5, 5.0), st.sampled_from(gait.EVENT_KINDS))


@pytest.fixture(scope="module")
def original(tmp_path_factory, demo_inputs):
    return run(Request(demo_inputs / "tracks.csv"), tmp_path_factory.mktemp("edits"))


def act(file, verb, number, time_s, kind):
    document = file.document
    event = document.events[number]
    if verb == "undo":
        file.undo()
        return
    edits = {
        "move": lambda: actions.move_event(document, event, time_s),
        "nudge": lambda: actions.move_event(document, event, event.time_s + (time_s - 2) / 10),
        "add": lambda: actions.add_event(document, kind, time_s),
        "delete": lambda: actions.delete_event(document, event),
        "confirm": lambda: actions.confirm_events(document, [event]),
        "rest": lambda: actions.apply_to_rest(document, kind),
        "exclude": lambda: actions.set_span(document, "", time_s, time_s + 0.7, excluded=True),
    }
    try:
        file.apply(verb, edits[verb]())
    except InputError:
        assert verb == "rest"  # nothing of that kind has been corrected yet


@given(acts=st.lists(ACTS, min_size=1, max_size=15))
def test_intervals_stay_ordered_and_disjoint(original, tmp_path_factory, acts):
    file = TrialFile(shutil.copy(original.path, tmp_path_factory.mktemp("copy") / "trial.mtrk"))
    for arguments in acts:
        act(file, *arguments)
        for scheme in SCHEMES:
            phases = gait.phases(file.document.labelling, scheme)
            assert all(phase.start_s <= phase.end_s for phase in phases)
            assert all(first.end_s <= second.start_s for first, second in pairwise(phases))
    frames = tables.frames_table(file.document)
    assert (frames.phase.notna() == frames.label_status.isin(["proposed", "reviewed"])).all()
    assert TrialFile(file.path).document.events == file.document.events
    while file.undo():
        pass
    assert file.document.events == original.document.events
