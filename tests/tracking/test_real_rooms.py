"""Real clips with painted markers. The accuracy benchmark runs all of them both ways, with more corrections."""

from functools import cache

import pytest

from benchmarks.hard_scenes import figures_of, missed_targets
from benchmarks.tracking_corrections import drags, further_clicks
from benchmarks.tracking_painted import PAINTED, painted_clip
from markertrack.tracking import track
from markertrack.video import probe


@cache
def from_clicks(name):
    path, truth, clicks = painted_clip(name)
    video = probe(path)
    return video, truth, clicks, track(video, clicks=clicks)


@pytest.mark.parametrize("name", ["garden-magenta", "sunroom-magenta", "wall-white"])
def test_every_marker_is_discovered_and_no_other(reference_data, name):
    path, truth, _ = painted_clip(name)
    tracked = track(probe(path))
    assert tracked.tracks.markers == truth.markers
    assert missed_targets(figures_of(tracked.tracks, truth), in_a_room=True) == []


@pytest.mark.parametrize("name", PAINTED)
def test_clicks_are_enough_and_a_true_drag_spoils_nothing(reference_data, name):
    video, truth, _, tracked = from_clicks(name)
    assert missed_targets(figures_of(tracked.tracks, truth), in_a_room=True) == []
    outcomes = list(drags(video, tracked, truth, 2))
    assert [each for each in outcomes if each.spoiled] == []
    assert outcomes[1].mended > 0


def test_clicking_again_spoils_nothing(reference_data):
    video, truth, clicks, tracked = from_clicks("wall-white")
    as_well, instead = further_clicks(video, clicks, tracked, truth, 1)
    assert as_well.spoiled == []
    # New clicks alone teach the looks anew, which may decide a marker that the picture's edge cuts either way.
    assert [point for point in instead.spoiled if truth.visible[point[0], truth.markers.index(point[1])] == 1] == []
