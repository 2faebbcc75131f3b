import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hard_scenes import GREEN, Scene
from markertrack.camera import Lens, lens_for, plane_from
from markertrack.errors import InputError
from markertrack.tracking import (
    DiscoveryFailed,
    MarkerLook,
    Profile,
    color_mask,
    load_profile,
    profile_from_json,
    profile_to_json,
    save_profile,
    track,
)

RED_DOT = MarkerLook((340.0, 20.0), (0.4, 1.0), (0.2, 1.0), 5.0, 5.5, 0.5)
PROFILE = Profile(
    dict.fromkeys(("hip", "knee", "ankle"), RED_DOT), (640, 560), "hsv", (0, 0, 600, 560), {"hip-knee": 99}
)
TEXT = profile_to_json(PROFILE)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 1) | st.integers(0, 400) | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=4,
)


def test_a_saved_profile_tracks_another_walker_at_another_size(film, command, tmp_path):
    first, other = film(Scene()), film(Scene(decoys=6, seed=20), size=(900, 720), facing="left", seconds=3.5)
    assert command("run", first.video.path, "--save-profile", tmp_path / "lab.json", "-o", tmp_path / "a").code == 0
    assert command("run", other.video.path, "--profile", tmp_path / "lab.json", "-o", tmp_path / "b").code == 0
    frames = pd.read_csv(tmp_path / "b" / "frames.csv")
    for column, name in enumerate(other.truth.markers):
        assert frames[[f"{name}_x", f"{name}_y"]].to_numpy() == pytest.approx(other.truth.xy_px[:, column], abs=2)


def test_a_profile_of_one_colour_needs_no_clicks_and_refuses_another_colour(film):
    clip = film(Scene(GREEN, arm=True, decoys=8, seed=21), seconds=3.5)
    profile = clip.from_clicks().profile
    assert clip.missed(track(clip.video, profile=profile)) == {}
    with pytest.raises(DiscoveryFailed, match="colours of the profile"):
        track(clip.video, profile=PROFILE)


def test_a_plane_and_a_lens_are_kept_and_follow_the_resolution():
    plane = plane_from((99.5, 99.5, 500, 110, 490, 400, 105, 420, 2.0, 1.5))
    profile = replace(PROFILE, plane=plane, lens=Lens("pinhole", (700.0, 700.0), (320.0, 280.0), (-0.2, 0.05, 0, 0)))
    text = profile_to_json(profile)
    assert profile_from_json(text, "lab.json") == profile
    assert (json.loads(text)["version"], json.loads(TEXT)["version"]) == (2, 1)
    doubled = profile.fitted_to(1280, 1120)
    assert doubled.plane.corners_px[0] == (199.5, 199.5)
    assert lens_for(doubled.lens, (1280, 1120)).focal_px == (1400, 1400)
    with pytest.raises(InputError, match="not a rectangle"):
        profile_from_json(text.replace("490", "-490"), "lab.json")


def test_sizes_and_region_follow_the_resolution():
    doubled = PROFILE.fitted_to(1280, 1120)
    assert (doubled.roi, doubled.markers["hip"].radius_px) == ((0, 0, 1200, 1120), 10)


@pytest.mark.parametrize("space", ["hsv", "hsi"])
def test_hue_wraps_round_red(space):
    rgb = np.array([[(220, 20, 50), (220, 50, 20), (220, 150, 20), (220, 200, 200)]], np.uint8)
    assert color_mask(rgb, replace(PROFILE, color_space=space), "hip").tolist() == [[True, True, False, False]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_profile_reads_back_however_an_editor_saved_it(tmp_path, encoding):
    save_profile(PROFILE, path := tmp_path / "läb.json")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_profile(path) == PROFILE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a usable"),
        ("[" * 50_000, "not a usable"),
        (TEXT.replace('"version": 1', '"version": 3'), "newer MarkerTrack"),
        (TEXT.replace("markertrack-profile", "markertrack-model"), "not a marker profile"),
        (TEXT.replace('"knee":', '"elbow":'), "'elbow' is none of"),
        (TEXT.replace("5.5", "5000"), "larger than the picture"),
        (TEXT + " " * 200_000, "too large"),
    ],
    ids=["empty", "deep", "newer", "a model", "unknown marker", "huge marker", "huge file"],
)
def test_a_bad_profile_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "lab.json").write_text(text)
    with pytest.raises(InputError, match=rf"lab\.json.*{cause}"):
        load_profile(tmp_path / "lab.json")


def _with_one_value_changed(data, values):
    content = holder = json.loads(TEXT)
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 5)) == 5:
            holder[key] = data.draw(values)
            return json.dumps(content)
        holder = holder[key]


def _read_or_refused(text):
    try:
        profile = profile_from_json(text, "lab.json")
    except InputError as error:
        assert str(error).startswith("lab.json is")
        return None
    assert profile_from_json(profile_to_json(profile), "again") == profile
    return profile


@settings(max_examples=300)
@given(st.data())
def test_any_changed_value_is_read_or_refused(data):
    _read_or_refused(_with_one_value_changed(data, VALUES))


@settings(max_examples=200)
@given(st.integers(0, len(TEXT)), st.integers(0, 20), st.text(max_size=5))
def test_any_damaged_text_is_read_or_refused(at, length, junk):
    _read_or_refused(TEXT[:at] + junk + TEXT[at + length :])


@settings(max_examples=40)
@given(data=st.data())
def test_any_profile_that_is_read_can_be_tracked_with(film, data):
    extremes = st.sampled_from([0, 1, 2, 0.01, 0.5, 279, 360, 20_000])
    if profile := _read_or_refused(_with_one_value_changed(data, extremes)):
        clip = film(Scene())
        try:
            tracks = track(clip.video, profile=profile, clicks=clip.truth.clicks()[1:4], stop_frame=6).tracks
        except InputError as error:
            assert "region" in str(error) or "profile" in str(error)
        else:
            assert tracks.markers == ("hip", "knee", "ankle")
