"""Two legs, other tools' points, recordings in parts, and the plane, through the window."""

import shutil
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPointF

from app.gui.dialogs.labels import LabelsDialog
from app.gui.frames.proxy import MAX_BYTES
from app.gui.jobs import tracking_jobs
from app.gui.models import editing
from app.gui.models.tools import GUIDE_ORDER
from markertrack import gait, tracking
from markertrack.camera import plane_from
from markertrack.synthetic import make_walk, write_track_table
from markertrack.synthetic.film import film_walk
from markertrack.trial import TrialFile, is_signed_off
from markertrack.video import VideoReader, cache, write_video
from tests.gui.user import rows_of, wait
from tests.trials import make_trial, walk_of, with_lost

LATE_FRAMES = 15


def from_the_other_side(walk):
    def mirrored(xy_px):
        return xy_px[LATE_FRAMES:] * (-1, 1) + (walk.width, 0)

    tracks = walk.tracks
    own = replace(
        tracks, time_s=tracks.time_s[:-LATE_FRAMES], xy_px=mirrored(walk.far_xy_px), status=tracks.status[LATE_FRAMES:]
    )
    return replace(walk, tracks=own, far_xy_px=mirrored(tracks.xy_px), belt_px=-walk.belt_px[LATE_FRAMES:])


@pytest.fixture(scope="module")
def short_walk():
    return make_walk(4.0, 30.0, width=320, height=240)  # as in the plain video


def open_with_points(new_user, video, walk):
    write_track_table(points := video.with_name("points.csv"), walk)
    return new_user().drop(video, points)


def contacts_s(leg):
    return np.array([event.time_s for event in leg.events if event.kind == "initial_contact"])


def test_a_second_video_is_clicked_aligned_by_hand_and_edited(new_user, plain_video, short_walk, tmp_path):
    far = from_the_other_side(short_walk)
    film_walk(tmp_path / "left.mp4", far, marker_radius_px=4)
    user = open_with_points(new_user, plain_video, short_walk)
    assert user.on_disk.contents.points.name == "points.csv"
    user.tab("Camera")
    user.push("Add a second camera")
    user.give_file(tmp_path / "left.mp4")
    user.push("Click its markers")
    user.go_to(40)
    second = user.videos.views[1]
    user.click(user.video)  # in the wrong video
    for marker in GUIDE_ORDER:
        user.click(second, QPointF(*second.viewport.to_screen(*far.tracks.xy_of(marker)[second.frame].tolist())))
    user.settle()
    assert [click[0] for click in user.on_disk.contents.other.tracking.clicks] == list(GUIDE_ORDER)
    user.type(user.camera.offset, "-0.5")
    user.press("Return")
    user.settle()
    true_s = [event.time_s for event in short_walk.far_events if event.kind == "initial_contact"]
    left_s = contacts_s(user.on_disk.legs[1])
    assert np.abs(np.subtract.outer(left_s, true_s)).min(axis=1).max() < 0.05
    assert (user.video.painted_frame, second.painted_frame) == (40, 40 - LATE_FRAMES)

    user.press("O", "Ctrl+Right", "Alt+Right")
    right, left = user.on_disk.legs
    assert [event.source for event in left.edited_events.events].count("edited") + sum(
        event.source == "edited" for event in right.edited_events.events
    ) == 1
    user.press("Esc")
    user.settle()
    knee = QPointF(*second.viewport.to_screen(*user.session.tracks.xy_of("knee")[second.frame].tolist()))
    user.drag(second, knee, knee + QPointF(8, 0))
    user.settle()
    assert all(edit.other_leg for edit in user.on_disk.steps[-1].edits)
    user.push("Remove")
    user.push("Remove")
    assert "would be lost" in user.read_message()
    assert user.drop(user.session.file.path).videos.views[1].picture is not None


def test_n_goes_through_both_legs_and_the_trial_is_signed_off(new_user, tmp_path):
    walk = walk_of(12.0)
    far = from_the_other_side(walk)
    write_track_table(tmp_path / "right.csv", replace(walk, tracks=with_lost(walk.tracks, "knee", slice(200, 230))))
    write_track_table(tmp_path / "left.csv", replace(far, tracks=with_lost(far.tracks, "knee", slice(400, 460))))
    user = new_user().drop(tmp_path / "right.csv")
    user.menu("File", "Add a second camera")
    user.give_file(tmp_path / "left.csv")
    user.tab("Camera")
    user.type(user.camera.offset, f"{-LATE_FRAMES / 60}")
    user.press("Return")
    user.settle()
    user.tab("Review")
    user.press("Ctrl+Return")
    assert "to check" in user.read_message()
    user.press("N")
    sides = []
    while user.session.queue.waiting:
        sides.append(user.document.side)
        assert user.review.advice.isVisible()
        user.press("Return")
    assert sides[:2] == ["left", "right"]  # the longer gap first
    user.push("Sign off")
    user.press("Return")
    assert is_signed_off(user.on_disk)
    user.press("Ctrl+E")
    user.push("Reviewed strides only")
    user.push("Export")
    assert user.read_message().startswith("Exported")
    strides = rows_of(user.session.file.path.parent / "export" / "strides.csv")
    assert len(strides) == sum(len(leg.strides) for leg in user.on_disk.legs) > 12

    moved = {leg.side: contacts_s(leg)[1] + 0.05 for leg in user.on_disk.legs}
    lines = [f"{side},HS,{time_s}" for side, time_s in moved.items()]
    (tmp_path / "events.csv").write_text("\n".join(["side,event,time_s", *lines]))
    user.menu("File", "Import labels")
    user.give_file(tmp_path / "events.csv")
    assert "2 to move" in user.dialog(LabelsDialog).changes.text()
    user.push("Import")
    assert {leg.side: contacts_s(leg)[1] for leg in user.on_disk.legs} == pytest.approx(moved)


def test_a_walk_out_and_back_is_offered_for_both_legs_which_take_turns(new_user, tmp_path):
    user = new_user().drop(make_trial(tmp_path / "walk", walk_of(14.0, 30.0, overground=True, turns_s=(7.0,))).path)
    user.push("Label both legs")
    user.settle()
    sides = []
    for frame in (60, 360):
        user.go_to(frame)
        sides.append(user.document.side)
    assert sides == ["right", "left"]
    user.press("O")
    assert (user.document.side, user.session.time_s < 7.5) == ("right", True)


def test_an_older_proposal_stays_until_it_is_proposed_anew(new_user, trial):
    ((key, proposal),) = trial.document.stored_results().items()
    today_s = contacts_s(trial.document)
    late = tuple(event._replace(time_s=event.time_s + 0.1) for event in proposal.events)
    trial.document.results.update({key: replace(proposal, events=late, method=gait.METHOD - 1)})
    trial.keep_results()
    user = new_user().drop(trial.path)
    assert contacts_s(user.document) == pytest.approx(today_s + 0.1)
    user.press("Ctrl+Right", "Alt+Right")
    edited = user.session.selection
    user.push("Propose anew")
    user.settle()
    assert contacts_s(user.on_disk)[2:] == pytest.approx(today_s[2:])
    assert (edited.kind, edited.time_s) in [event[:2] for event in user.on_disk.events]
    assert not user.banner.isVisible()


def test_a_verdict_of_hopping_is_overruled(new_user, tmp_path):
    walk = walk_of(12.0)
    flight_s = walk.tracks.time_s - [event.time_s for event in walk.events if event.kind == "toe_off"][5]
    lift_px = walk.px_per_m * np.maximum(4.9 * flight_s * (0.36 - flight_s), 0)
    tracks = replace(walk.tracks, xy_px=walk.tracks.xy_px - lift_px[:, None, None] * (0, 1))
    user = new_user().drop(make_trial(tmp_path / "walk", tracks=tracks).path)
    before = len(user.document.events)
    user.push("Label it anyway")
    user.settle()
    assert len(user.on_disk.events) > before
    assert not user.banner.isVisible()


def test_the_plane_is_dragged_sized_and_refused_when_crossed(new_user, plain_video, short_walk):
    user = open_with_points(new_user, plain_video, short_walk)
    before_deg = user.document.proposal.angles_deg["knee"]
    user.tab("Camera")
    user.push("Mark the plane")
    user.push("Done")
    assert "true width and height" in user.read_message()
    user.type(user.banner.sizes["width_m"], "1.2")
    user.type(user.banner.sizes["height_m"], "1")
    for to_px, is_refused in (((300, 60), True), ((110, 50), False)):
        user.drag(user.video, user.on_video(user.session.tool.corners_px[0]), user.on_video(to_px))
        user.push("Done")
        assert not is_refused or "corners of Plane (Camera tab)" in user.read_message()
    user.settle()
    plane = user.on_disk.settings.plane
    assert (plane.corners_px[0], plane.width_m, plane.height_m) == (pytest.approx((110, 50), abs=1.5), 1.2, 1.0)
    assert np.nanmax(np.abs(user.document.proposal.angles_deg["knee"] - before_deg)) > 2


def test_a_profile_carries_the_plane_to_the_trial_that_loads_it(user, tmp_path, monkeypatch):
    plane = plane_from([100, 100, 400, 100, 400, 400, 100, 400, 1, 1])
    editing.change_setting(user.session, "Set the plane", plane=plane)
    user.tab("Markers")
    user.push("Save")
    user.give_file(tmp_path / "room.json")
    user.press("Ctrl+Z")
    monkeypatch.setattr(tracking_jobs, "track", lambda *_, **__: None)  # another test tracks with a profile
    user.push("Load")
    user.give_file(tmp_path / "room.json")
    assert user.on_disk.settings.plane == plane


def test_quiet_standing_zeroes_the_angles(new_user, tmp_path):
    user = new_user().drop(make_trial(tmp_path / "walk", walk_of(8.0, 30.0, pauses_s=((-9, 3),))).path)
    assert max(abs(angles_deg[15]) for angles_deg in user.document.proposal.angles_deg.values()) > 1
    user.tab("Trial")
    user.push("Use the second from here")
    user.settle()
    assert max(abs(angles_deg[15]) for angles_deg in user.on_disk.proposal.angles_deg.values()) < 0.5


@pytest.fixture
def pictures(plain_video):
    with VideoReader(plain_video) as reader:
        return [frame.rgb() for frame in reader.frames(0, 24)]


@pytest.fixture
def unsure_search(monkeypatch, short_walk):
    """It guesses the knee and the ankle, and takes the shoulder for the hip. Gives the clicks that follow."""
    given = []

    def track(*_, clicks, **__):
        given.extend(clicks)
        failure = tracking.DiscoveryFailed("No markers.")
        places = {"hip": "shoulder", "knee": "knee", "ankle": "ankle"}
        failure.guess = tuple(tracking.Click(m, *short_walk.tracks.xy_of(at)[9], 9) for m, at in places.items())
        failure.picture = np.zeros((240, 320, 3), np.uint8)
        raise failure

    monkeypatch.setattr(tracking, "track", track)
    return given


def test_an_unsure_guess_is_shown_and_starts_the_clicking(new_user, plain_video, short_walk, unsure_search):
    user = new_user().drop(plain_video)
    assert user.session.frame == 9
    user.push("Why?")
    assert user.dialog().windowTitle() == "What the search saw"
    user.press("Esc")
    user.click(user.video, user.on_video(short_walk.tracks.xy_of("hip")[9]))
    user.push("Keep all")
    user.read_message()
    clicked_px = np.array([(click.x_px, click.y_px) for click in unsure_search])
    assert clicked_px == pytest.approx(short_walk.tracks.xy_px[9, 1:4], abs=1.5)


@pytest.mark.usefixtures("unsure_search")
def test_chapters_and_numbered_pictures_open_as_one_recording(new_user, pictures, tmp_path):
    write_video(tmp_path / "part9.mp4", pictures[:10], 30)
    write_video(tmp_path / "part10.mp4", pictures[10:], 30)
    (stills := tmp_path / "stills").mkdir()
    for number, rgb in enumerate(pictures):
        cv2.imwrite(str(stills / f"{number}.png"), rgb[..., ::-1])
    user = new_user()

    def ends_on_the_last_picture():
        user.press("End")
        wait(lambda: user.video.painted_frame == 23 and user.video.picture.look)
        shown = cv2.resize(user.video.picture.bgra[..., 2::-1], (320, 240)).astype(int)
        return np.argmin([np.abs(shown - rgb).mean() for rgb in pictures]) == 23

    user.drop(tmp_path / "part10.mp4", tmp_path / "part9.mp4")
    assert ends_on_the_last_picture()
    user.drop(stills)
    user.type(user.dialog().rate, "50")
    user.press("Return")
    user.settle()
    assert ends_on_the_last_picture()
    assert user.session.time_s == pytest.approx(23 / 50)
    write_video(tmp_path / "other.mp4", [255 - rgb for rgb in pictures], 30)
    user.drop(tmp_path / "other.mp4", tmp_path / "part9.mp4")
    user.push("A camera on each leg")
    user.settle()
    assert len(user.videos.views) == 2


@pytest.mark.usefixtures("unsure_search")
def test_a_moved_video_leads_to_its_work_and_offers_its_log(new_user, plain_video, demo_inputs, tmp_path):
    user = new_user().drop(plain_video)
    user.press("Esc", "1", "Ctrl+W")
    (tmp_path / "far" / "away").mkdir(parents=True)
    moved = plain_video.rename(tmp_path / "far" / "away" / "visit.mp4")
    shutil.copyfile(demo_inputs / "shoe.csv", moved.with_name("VISIT.csv"))
    user.drop(moved)
    user.push("Continue that work")
    user.settle()
    assert (len(user.document.events), user.session.video) == (1, moved)
    user.drop(moved)
    user.push("Add the log")
    user.settle()
    assert [log.name for log in TrialFile(tmp_path / "plain-markertrack").document.logs] == ["VISIT.csv"]


def test_small_pictures_are_kept_between_openings_until_cleared(new_user, plain_video, short_walk):
    user = open_with_points(new_user, plain_video, short_walk)
    trial, proxy = user.session.file.path, user.session.pictures.proxy
    wait(proxy._kept.has.all)
    built = proxy.rgb(100)
    proxy = user.drop(trial).session.pictures.proxy
    wait(lambda: proxy.has(100))
    assert np.array_equal(proxy.rgb(100), built) and proxy._bytes_left == MAX_BYTES
    user.menu("File", "Keep pictures")
    user.menu("File", "Clear the kept")
    user.read_message()
    assert proxy.rgb(3) is None
    wait(lambda: proxy.has(3))  # made again
    assert cache.size_bytes() == 0
