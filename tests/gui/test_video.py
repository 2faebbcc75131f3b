import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter

from app.gui.frames.pictures import Pictures
from app.gui.timeline import priority
from app.gui.video import overlay, playback
from app.gui.video.viewport import Viewport
from markertrack.base.tracks import Status
from markertrack.tracking import load_profile
from tests.gui.user import RIGHT, wait


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def test_an_overlay_is_only_ever_drawn_on_its_own_frame(user, monkeypatch):
    errors_px, draw = [], overlay.draw_skeleton

    def compare(painter, points, *style):
        """Where the toe is drawn, against where its colour is in the picture under it."""
        bgra, (left, top, width, _) = user.video.picture.bgra.astype(int), user.video.viewport.box
        y, x = np.nonzero(np.minimum(bgra[..., 0], bgra[..., 1]) - bgra[..., 2] > 70)
        if "toe" in points and len(x):
            shown = (np.array([x.mean(), y.mean()]) + 0.5) * width / bgra.shape[1] + (left, top)
            errors_px.append(np.hypot(*(shown - points["toe"][0].toTuple())))
        draw(painter, points, *style)

    monkeypatch.setattr(overlay, "draw_skeleton", compare)
    for x in np.random.default_rng(0).integers(160, 900, 25).tolist():
        user.click(user.overview, QPointF(x, 16))
        user.video.repaint()  # before the new frame can have been decoded
        user.press("Left", "Left", "Ctrl+Right")
        user.settle()
    user.press("Home", "]", "]", "Space")
    wait(lambda: user.session.frame > 60)
    assert len(errors_px) > 50
    assert max(errors_px) < 1.5


def test_a_jump_shows_the_proxy_of_the_right_frame_while_decoding_lags(user, monkeypatch):
    pictures = user.session.pictures
    wait(lambda: pictures.proxy.has(450))
    monkeypatch.setattr(pictures._cache, "get", lambda number: None)
    user.go_to(450)
    assert user.video.picture.look is None
    quick = pixels(user.video)
    monkeypatch.undo()
    user.press("Right", "Left")
    wait(lambda: user.video.picture.look and user.video.frame == 450)
    assert (np.abs(pixels(user.video) - quick).max(axis=2) > 100).mean() < 0.001


@pytest.mark.parametrize("near", [None, 420])
def test_the_picture_of_another_frame_is_veiled_bare_and_takes_no_click(user, monkeypatch, near):
    """While decoding lags: the picture that was on show, or a nearer one that the proxy has."""
    pictures, bright, drawn = user.session.pictures, pixels(user.video).mean(), []
    wait(lambda: pictures.proxy.has(420))
    with monkeypatch.context() as lagging:
        lagging.setattr(pictures._cache, "get", lambda number: None)
        lagging.setattr(pictures.proxy, "has", lambda number: number == near)
        user.session.go_to(450)
        wait(lambda: user.video.painted_stand_in and user.video.painted_stand_in.frame == (near or 0))
        lagging.setattr(overlay, "draw_skeleton", lambda *arguments: drawn.append(arguments))
        assert pixels(user.video).mean() < 0.75 * bright
        knee = user.on_video(user.session.tracks.xy_of("knee")[near or 0])
        user.drag(user.video, knee, knee + QPointF(25, 0))
        assert (drawn, user.video.painted_frame, user.on_disk.steps) == ([], None, ())
    user.press("Right")
    user.settle()
    assert (user.video.stand_in, user.video.painted_frame) == (None, 451)


class Clock:
    now_s = 0.0

    def perf_counter(self):
        return self.now_s


@pytest.mark.parametrize(("keys", "frame"), [([], 60), (["[", "[", "[", "["], 6), (["]", "]", "]"], 120)])
def test_playback_follows_the_clock_at_each_speed(user, monkeypatch, keys, frame):
    monkeypatch.setattr(playback, "time", clock := Clock())
    user.press(*keys, "Space")
    clock.now_s = 2.001
    wait(lambda: user.video.painted_frame)
    user.press("Space")
    assert (user.session.frame, user.session.playing) == (frame, False)


def test_a_loop_stays_in_its_stride(user, monkeypatch):
    monkeypatch.setattr(playback, "time", clock := Clock())
    stride = user.document.strides[2]
    user.go_to(round(30 * stride.start_s) + 5)
    user.press("L")
    for _ in range(8):
        clock.now_s, before = clock.now_s + 0.45, user.session.frame
        wait(lambda before=before: user.session.frame != before)
        assert stride.start_s - 1 / 30 < user.session.time_s < stride.end_s


def test_zoom_keeps_the_point_under_the_pointer_and_a_drag_pans(user):
    knee_px = user.session.tracks.xy_of("knee")[0]
    at = user.on_video(knee_px)
    user.scroll(user.video, at, 5)
    user.scroll(user.video, at := user.on_video(knee_px), 3)
    assert user.video.viewport.zoom > 5
    assert user.on_video(knee_px).toTuple() == pytest.approx(at.toTuple(), abs=1.5)
    user.drag(user.video, QPointF(200, 100), QPointF(240, 130))
    assert (user.on_video(knee_px) - at).toTuple() == pytest.approx((40, 30), abs=2.5)
    user.press("Ctrl+0")
    assert user.video.viewport.zoom == 1


def test_a_zoomed_view_follows_a_walker_who_leaves_it():
    viewport = Viewport(-0.5, -0.5, 1920, 1080, 640, 360, zoom=4)
    viewport.follow(np.array([950.0, np.nan]), np.array([1000.0, 1100.0]))
    assert viewport.across == 0.5
    viewport.follow(np.array([1100.0, 1250.0]), np.array([1300.0, 1400.0]))
    assert viewport.to_screen(1350.0, 0.0)[0] == pytest.approx(320, abs=1)


def test_each_overlay_has_its_key(user):
    user.go_to(40)
    for key in "KAT":
        before = pixels(user.video)
        user.press(key)
        assert (pixels(user.video) != before).any(axis=2).sum() > 100


def test_each_status_of_a_point_has_a_shape_of_its_own(qapp):
    shapes = set()
    for status in Status:
        image = QImage(24, 24, QImage.Format.Format_Grayscale8)
        image.fill(0)
        with QPainter(image) as painter:
            overlay.draw_point(painter, QPointF(12, 12), status)
        shapes.add((np.array(image.constBits()) > 100).tobytes())
    assert len(shapes) == len(Status)


def test_a_dragged_marker_is_one_step_and_changes_the_angles(user):
    user.go_to(50)
    before, knee_px = user.document, user.session.tracks.xy_of("knee")[50]
    user.drag(user.video, user.on_video(knee_px), user.on_video(np.add(knee_px, (25, 0))))
    user.settle()
    after = user.on_disk
    assert (len(after.steps), after.tracks.status_of("knee")[50]) == (1, Status.MANUAL)
    assert after.tracks.xy_of("knee")[50] == pytest.approx(np.add(knee_px, (25, 0)), abs=1.5)
    assert user.document.proposal.angles_deg["knee"][50] > before.proposal.angles_deg["knee"][50] + 3
    user.press("Ctrl+Z")
    user.settle()
    np.testing.assert_array_equal(user.on_disk.tracks.xy_px, before.tracks.xy_px)


def test_a_missing_marker_can_be_placed_and_a_wrong_one_hidden(user):
    user.go_to(345)
    assert user.session.tracks.status_of("hip")[345] == Status.MISSING
    user.click(user.video, user.on_video((320, 200)), RIGHT)
    user.pick("The hip marker is here")
    user.go_to(20)
    user.click(user.video, user.on_video(user.session.tracks.xy_of("hip")[20]), RIGHT)
    user.pick("The hip marker cannot be seen")
    status = user.on_disk.tracks.status_of("hip")
    assert status[345] == Status.MANUAL
    assert status[20] in (Status.MISSING, Status.FILLED)


def test_the_mask_follows_the_colour_limits(user):
    def matching():
        wait(lambda: user.video.picture.look == user.session.pictures._look)
        return (user.video.picture.bgra[..., :3] == (60, 240, 255)).all(axis=2)

    user.tab("Markers")
    user.choose(user.markers.marker, "Knee")
    user.push("Show what matches")
    y, x = np.nonzero(matching())
    assert (x.mean(), y.mean()) == pytest.approx(user.session.tracks.xy_of("knee")[0], abs=1)
    slider = user.markers.limits.sliders["hue_deg"]
    user.drag(slider, QPointF(slider.x_of(slider.limits[1]), 10), QPointF(slider.x_of(330), 10))
    assert matching().sum() > 2 * len(x)  # the blue and the cyan markers too


def test_a_region_and_hsi_go_into_a_profile_that_loads_again(user, tmp_path):
    user.tab("Markers")
    user.push("Draw a region")
    user.drag(user.video, user.on_video((100, 10)), user.on_video((540, 470)))
    user.choose(user.markers.space, "HSI")
    user.settle()
    how = user.on_disk.contents.tracking
    assert (how.color_space, how.by_operator) == ("hsi", True)
    assert how.roi == pytest.approx((100, 10, 441, 461), abs=2)
    user.push("Save")
    user.give_file(tmp_path / "clinic.json")
    assert load_profile(tmp_path / "clinic.json").roi == how.roi
    user.push("Use the whole picture")
    user.push("Load")
    user.give_file(tmp_path / "clinic.json")
    assert user.on_disk.contents.tracking.roi == how.roi
    assert len(user.on_disk.strides) > 8


@pytest.mark.parametrize("picture_comes", [True, False])
def test_after_a_jump_the_timeline_waits_for_the_picture_but_not_for_ever(user, monkeypatch, picture_comes):
    session, had_picture, draw = user.session, [], user.timeline.draw_still

    def note(painter):
        had_picture.append(user.video.painted_frame == session.frame or user.video.painted_stand_in is not None)
        draw(painter)

    session.axis.show(0.0, 1.0)
    session.go_to(0)
    user.settle()
    if picture_comes:
        monkeypatch.setattr(priority, "_LONGEST_WAIT_MS", 600_000)
    else:
        monkeypatch.setattr(Pictures, "picture", lambda _: None)
        monkeypatch.setattr(Pictures, "stand_in", lambda _: None)
    monkeypatch.setattr(user.timeline, "draw_still", note)
    session.go_to(session.frame_count // 2 + 7)
    assert session.axis.start_s > 0
    wait(lambda: had_picture)
    assert had_picture[0] or not picture_comes
