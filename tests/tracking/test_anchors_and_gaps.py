from dataclasses import replace

import numpy as np
import pytest

from benchmarks.hard_scenes import RED, Scene
from markertrack.base.tracks import Status
from markertrack.synthetic import make_walk
from markertrack.tracking import fill_gaps, retrack_through

HIP, KNEE = 1, 2


def changed(tracks, frames, marker, xy_px, status):
    tracks = replace(tracks, xy_px=tracks.xy_px.copy(), status=tracks.status.copy())
    tracks.xy_px[frames, marker], tracks.status[frames, marker] = xy_px, status
    return tracks


@pytest.fixture(scope="module")
def clip(film):
    return film(Scene(RED, decoys=8, seed=30))


@pytest.fixture(scope="module")
def tracked(clip):
    return clip.from_clicks()


@pytest.mark.parametrize(
    ("xy_px", "status"), [((40, 40), Status.SEEN), (np.nan, Status.MISSING)], ids=["astray", "lost"]
)
def test_an_anchor_mends_its_stretch_and_nothing_else(clip, tracked, xy_px, status):
    stretch = np.s_[40:110]
    broken = changed(tracked.tracks, stretch, KNEE, xy_px, status)
    anchored = changed(broken, 75, KNEE, clip.truth.xy_px[75, KNEE] + 1, Status.MANUAL)
    mended = retrack_through(clip.video, anchored, tracked.profile, "knee", 75)
    assert mended.xy_px[stretch, KNEE] == pytest.approx(clip.truth.xy_px[stretch, KNEE], abs=1.5)
    assert (mended.xy_px[75, KNEE] == anchored.xy_px[75, KNEE]).all()
    assert mended.status[74:77, KNEE].tolist() == [Status.SEEN, Status.MANUAL, Status.SEEN]
    elsewhere = np.ones(mended.status.shape, bool)
    elsewhere[stretch, KNEE] = False
    np.testing.assert_array_equal(mended.xy_px[elsewhere], tracked.tracks.xy_px[elsewhere])
    np.testing.assert_array_equal(mended.status[elsewhere], tracked.tracks.status[elsewhere])


def test_an_anchor_stops_at_another(clip, tracked):
    broken = changed(tracked.tracks, np.s_[40:110], KNEE, (40, 40), Status.SEEN)
    anchored = changed(broken, [75, 85], KNEE, [clip.truth.xy_px[75, KNEE], (41, 41)], Status.MANUAL)
    mended = retrack_through(clip.video, anchored, tracked.profile, "knee", 75)
    assert mended.xy_px[84, KNEE] == pytest.approx(clip.truth.xy_px[84, KNEE], abs=1.5)
    np.testing.assert_array_equal(mended.xy_px[85:], anchored.xy_px[85:])


def test_an_anchor_away_from_any_marker_changes_only_itself(clip, tracked):
    anchored = changed(tracked.tracks, 75, KNEE, clip.truth.xy_px[75, KNEE] + (0, 9), Status.MANUAL)
    mended = retrack_through(clip.video, anchored, tracked.profile, "knee", 75)
    np.testing.assert_array_equal(mended.xy_px, anchored.xy_px)


@pytest.mark.parametrize("first_marker", [0, 1], ids=["with a shoulder", "without"])
def test_a_short_gap_is_filled_closely_and_a_long_one_stays(first_marker):
    true = make_walk(12.0, 60.0).tracks
    gappy = changed(true, np.r_[100:115, 300:400, 715:720], HIP, np.nan, Status.MISSING)
    kept = np.s_[:, first_marker:]
    filled = fill_gaps(
        replace(gappy, markers=true.markers[first_marker:], xy_px=gappy.xy_px[kept], status=gappy.status[kept])
    )
    assert (filled.status_of("hip")[100:115] == Status.FILLED).all()
    assert filled.xy_of("hip")[100:115] == pytest.approx(true.xy_px[100:115, HIP], abs=3)
    assert (filled.status_of("hip")[np.r_[300:400, 715:720]] == Status.MISSING).all()
    assert (filled.status == Status.FILLED).sum() == 15
