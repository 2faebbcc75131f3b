import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel, QTableWidget

from markertrack.gait.model import Blank
from tests.gui.user import RIGHT, rows_of, wait

FRAME_S = 1 / 30


def edited(document):
    return [event for event in document.events if event.source == "edited"]


def test_the_keys_for_moving_about(user):
    for keys, frame in ((["End"], 479), (["Right"], 479), (["Left"], 478), (["Home"], 0), (["Shift+Right"], 10)):
        user.press(*keys)
        user.settle()
        assert user.video.painted_frame == frame
    events = [event for event in user.session.labels.events if event.time_s >= user.session.time_s]
    user.press("Ctrl+Right", "Ctrl+Right", "Ctrl+Right", "Ctrl+Left")
    assert user.session.selection == events[1]
    assert user.session.time_s == pytest.approx(events[1].time_s, abs=FRAME_S / 2)
    span_s = user.session.axis.span_s
    user.press("+", "+", "-")
    assert user.session.axis.span_s == pytest.approx(span_s / 1.5)
    user.press("F1")
    assert "Alt+Left" in [label.text() for label in user.dialog().findChildren(QLabel)]
    user.press("Esc")


def test_scrubbing_and_zooming_the_timeline_with_the_mouse(user):
    user.drag(user.timeline, user.on_timeline(1.0, "ruler"), user.on_timeline(3.0, "ruler"))
    assert user.session.frame == 90
    at = user.on_timeline(2.0)
    user.scroll(user.timeline, at, 4)
    assert user.session.axis.span_s < 2
    assert user.timeline.scale.time_s(at.x()) == pytest.approx(2.0)
    assert not user.on_disk.steps


def test_nudge_delete_undo_and_redo_are_each_on_disk_at_once(user):
    event, proposed = user.select("toe_off", 1), user.document.events
    user.press("Alt+Right", "Alt+Right", "Alt+Left")
    assert [e.time_s for e in edited(user.on_disk)] == pytest.approx([event.time_s + FRAME_S])
    user.press("Del")
    assert len(user.on_disk.events) == len(proposed) - 1
    user.press("End", *["Ctrl+Z"] * 4)
    assert user.on_disk.events == proposed
    assert user.session.selection == event  # an undo goes to what it changed
    user.press("Ctrl+Shift+Z")
    assert len(edited(user.on_disk)) == 1


def test_a_drag_goes_between_frames_with_shift_and_is_dropped_by_escape(user):
    event = user.select("toe_off", 1)
    start, end = user.on_timeline(event.time_s), user.on_timeline(event.time_s + 0.08)
    user.drag(user.timeline, start, end, meanwhile=lambda: user.press("Esc"))
    assert not user.on_disk.steps
    user.drag(user.timeline, start, end, Qt.KeyboardModifier.ShiftModifier)
    assert edited(user.on_disk)[0].time_s == pytest.approx(event.time_s + 0.08, abs=1 / user.timeline.scale.per_s)


def test_a_click_on_the_filmstrip_only_looks_and_its_button_moves_the_event(user):
    event, strip = user.select("initial_contact", 3), user.filmstrip

    def shows_the_foot(offset):
        picture = strip.grab(strip.cell(offset).toRect()).toImage()
        colors = (picture.pixelColor(x, y) for x in range(picture.width()) for y in range(0, picture.height(), 3))
        return any(color.red() < 110 and min(color.green(), color.blue()) > 170 for color in colors)  # the toe marker

    wait(lambda: shows_the_foot(3) and shows_the_foot(-3))
    for offset in (3, 2):
        user.click(strip, strip.cell(offset).bottomLeft() + QPointF(20, -12))
        assert (user.session.frame - strip.centre, user.on_disk.steps) == (offset, ())
    user.click(strip, strip.move_button.center())
    assert edited(user.on_disk)[0].time_s == pytest.approx((round(event.time_s / FRAME_S) + 2) * FRAME_S)


def test_the_filmstrip_follows_the_playhead_away_from_the_event_and_then_moves_nothing(user):
    user.select("initial_contact", 3)
    user.press("Shift+Right", "Shift+Right")
    wait(lambda: user.filmstrip.centre == user.session.frame)
    frame = user.session.frame
    user.click(user.filmstrip, user.filmstrip.cell(-1).center())
    assert (user.session.frame, user.on_disk.steps) == (frame - 1, ())


def test_n_and_enter_walk_through_the_whole_queue(user):
    waiting = [item.subject for item in user.session.queue.waiting]
    assert isinstance(waiting[0], Blank)  # a second with no labels is more in doubt than any event
    assert user.review.headline.text() == f"{len(waiting)} things to check"
    user.press("N")
    for done, subject in enumerate(waiting):
        assert user.session.selection == subject
        assert all(reason[1:] in user.review.reason.text() for reason in getattr(subject, "reasons", ()))
        assert user.review.progress.value() == round(100 * done / len(waiting))
        user.press("Return")
    assert user.review.headline.text() == "All checked"
    assert not any(event.needs_review for event in user.on_disk.events)


def test_a_click_in_the_queue_and_the_cards_buttons(user):
    queue = user.review.queue
    place = next(n for n, item in enumerate(queue.items) if "hidden" in item.reason)
    queue.scrollTo(queue.model().index(place))
    user.click(queue.viewport(), queue.visualRect(queue.model().index(place)).center())
    event = user.session.selection
    assert event == queue.items[place].subject
    user.push("Later")
    user.push("Apply +33 ms to the rest")
    others = [e for e in user.on_disk.events if e.kind == event.kind and e.source != "edited"]
    assert {(e.source, e.reviewed, round(1000 * (e.time_s - e.proposed_time_s))) for e in others} == {
        ("shifted", False, 33)
    }
    user.press("Ctrl+Z")
    assert not any(e.source == "shifted" for e in user.on_disk.events)


def test_a_reviewed_stride_looks_different(user):
    stride = user.document.strides[0]
    user.go_to(round((stride.start_s + 0.3) / FRAME_S))
    at = (user.on_timeline(stride.start_s + 0.2) + QPointF(0, 34)).toPoint()
    before = user.timeline.grab().toImage().pixelColor(at)
    user.press("Shift+Return")
    assert [each.reviewed for each in user.on_disk.strides[:2]] == [True, False]
    assert user.timeline.grab().toImage().pixelColor(at).saturation() > before.saturation() + 60


def test_a_correction_holds_in_every_scheme(user):
    user.select("toe_off", 1)
    user.press("Alt+Right")
    time_s = user.session.selection.time_s
    user.choose(user.transport.scheme, "Stance and swing")
    assert time_s in [phase.start_s for phase in user.on_disk.phases if phase.name == "swing"]
    user.press("Right", "2")  # the digits follow the scheme
    assert [(e.kind, e.time_s) for e in edited(user.on_disk)] == [("toe_off", user.session.time_s)]


def test_the_timelines_menu_deletes_and_adds_an_event(user):
    event = user.select("heel_off", 1)
    user.click(user.timeline, user.on_timeline(event.time_s), RIGHT)
    user.pick("Delete")
    assert event not in user.on_disk.events
    user.click(user.timeline, user.on_timeline(event.time_s - 0.1), RIGHT)
    user.pick("Heel off starts here")
    assert edited(user.on_disk)[0].time_s == pytest.approx(event.time_s - 0.1, abs=FRAME_S)


def test_spans_are_drawn_named_stretched_excluded_and_removed(user):
    def span_drag(from_s, to_s):
        user.drag(user.timeline, user.on_timeline(from_s, "spans"), user.on_timeline(to_s, "spans"))

    span_drag(1.0, 2.0)
    user.type(user.dialog().name.lineEdit(), "stairs up 2")  # its letters and digit are no shortcuts here
    user.press("Return")
    span_drag(2.0, 3.0)
    assert [span[1:] for span in user.on_disk.spans] == [("stairs up 2", 1.0, 3.0, False)]
    user.click(user.timeline, user.on_timeline(2.0, "spans"))
    user.push("E&xclude")
    user.push("OK")
    assert rows_of(user.export() / "frames.csv")[60]["label_status"] == "excluded"
    user.click(user.timeline, user.on_timeline(2.0, "spans"))
    user.push("Remove")
    assert not user.on_disk.spans


def test_x_excludes_just_the_stride_at_the_playhead(user):
    strides = user.document.strides
    user.go_to(round((strides[3].start_s + 0.3) / FRAME_S))
    user.press("X")
    assert [stride.start_s for stride in user.on_disk.strides] == [s.start_s for s in strides if s != strides[3]]


def test_each_edit_records_who_and_when(user):
    user.tab("Trial")
    user.type(user.settings.operator, "Rater B")
    user.press("Return")
    assert not user.on_disk.steps  # that Enter confirmed nothing
    user.press("N", "Return")
    user.menu("Edit", "History")
    when, who, what = (user.dialog().findChild(QTableWidget).item(0, column).text() for column in range(3))
    assert (when[:2], who, what) == ("20", "Rater B", "Check a gap")
    user.press("Esc")
