"""The timeline's rows: both legs, whiskers, a log's marks, and curves that can be read, zoomed, resized and saved."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from app.gui.models.curves import Curve, default_channels, log_rows
from app.gui.shell import theme
from app.gui.timeline.plots import PlotRow
from app.gui.timeline.scale import GUTTER
from markertrack.base.siblings import sync
from markertrack.trial import actions
from tests.gui.plotted import pixels_of, two_legs, where
from tests.gui.user import LEFT, PLAIN, RIGHT
from tests.trials import make_log, make_trial

TIME_S = np.arange(0, 12, 0.01)


def with_log(folder, channels, texts=(), unit="N", time_s=TIME_S):
    attached = make_log(time_s, channels, unit=unit)
    return make_trial(folder, logs=[replace(attached, log=replace(attached.log, texts=tuple(texts)))])


def plot_rows(user):
    return [row for row in user.timeline.laid_out() if row.kind == "plot"]


def test_a_click_in_the_other_legs_row_makes_it_active_and_its_event_can_be_dragged_at_once(new_user, tmp_path):
    user = new_user().drop(two_legs(tmp_path))
    right, left = user.document.legs
    assert [row.kind for row in user.timeline.laid_out()][1:3] == ["phases", "other_leg"]
    assert [plot.title for plot in user.timeline.rows.plots] == ["Right angles (°)", "Right force"]
    event = left.strides[1].events["toe_off"]
    start, end = (user.on_timeline(event.time_s + later_s, "other_leg") for later_s in (0, 0.1))
    user.drag(user.timeline, start, end)
    assert user.document.side == "left"
    assert [row.kind for row in user.timeline.laid_out()][1:3] == ["other_leg", "phases"]
    assert [plot.title for plot in user.timeline.rows.plots] == ["Left angles (°)", "Right force"]
    stored = [leg.strides[1].events["toe_off"].time_s for leg in user.on_disk.legs]
    assert stored == pytest.approx([right.strides[1].events["toe_off"].time_s, event.time_s + 0.1], abs=0.015)
    user.click(user.timeline, QPointF(60, user.timeline.row("other_leg").center().y()))
    assert user.document.side == "right"


def test_a_whisker_is_as_long_as_the_uncertainty(new_user, tmp_path):
    events = make_trial(tmp_path / "found").document.events
    unsure = next(event for event in events if event.kind == "toe_off" and event.time_s > 1)
    events = tuple(event._replace(uncertainty_s=0.08 if event is unsure else None) for event in events)
    user = new_user().drop(make_trial(tmp_path, events=events).path)
    y = round(user.timeline.row("phases").top()) + 20
    x, _ = where(pixels_of(user.timeline)[y : y + 1, GUTTER + 9 :], theme.current().text)
    ends_s = [user.timeline.scale.time_s(GUTTER + 9 + each) for each in (x.min(), x.max())]
    assert ends_s == pytest.approx([unsure.time_s - 0.08, unsure.time_s + 0.08], abs=0.008)
    assert "±80 ms" in user.timeline.tip_at(user.on_timeline(unsure.time_s))


def test_a_logs_words_and_marks_are_rows_until_the_sensors_are_hidden(new_user, tmp_path):
    marks = np.full(len(TIME_S), -1, np.int32)
    marks[[100, 250]] = 0, 1
    texts = [
        sync.TextChannel("mark", ("HS", "<b>TO"), marks),
        sync.TextChannel("task", ("stand", "walk"), (TIME_S >= 2).astype(np.int32)),
        sync.TextChannel("device", ("shoe",), np.zeros(len(TIME_S), np.int32)),
    ]
    user = new_user().drop(with_log(tmp_path, {"load": np.sin(TIME_S)}, texts).path)
    first, second = (row for row in user.timeline.laid_out() if row.kind == "marks")
    assert "&lt;b&gt;TO at 2.500 s" in user.timeline.tip_at(QPointF(user.timeline.scale.x(2.5), first.box.center().y()))
    assert "walk at 2.000 s" in user.timeline.tip_at(QPointF(user.timeline.scale.x(3), second.box.center().y()))
    y = round(first.box.top()) + 4
    x, _ = where(pixels_of(user.timeline)[y : y + 1], theme.current().curves[1], within=90)
    assert user.timeline.scale.time_s(x.mean()) == pytest.approx(2.5, abs=0.01)
    user.session.apply("Hide", lambda document: actions.change_settings(document, blind=True))
    user.settle()
    assert not user.timeline.rows.marks


def test_curves_are_read_zoomed_fitted_resized_and_saved(new_user, tmp_path):
    user = new_user().drop(with_log(tmp_path, {"load": 100 * TIME_S}).path)
    timeline, (angles, load) = user.timeline, plot_rows(user)
    assert load.curves.plot.heading == "Sensor (N)"
    every_deg = np.concatenate([user.document.proposal.angles_deg[joint] for joint in ("hip", "knee", "ankle")])
    assert angles.curves.shown.low < np.nanmin(every_deg) and np.nanmax(every_deg) < angles.curves.shown.high

    def key():
        return pixels_of(timeline)[round(load.box.top()) :, : GUTTER - 45]

    before = key()
    user.go_to(120)
    assert load.curves.entries(user.session.time_s)[0].reading == "200 N" and (key() != before).any()
    before, at = pixels_of(timeline), user.on_timeline(1.0, "plot")
    QTest.mouseMove(user.window.windowHandle(), timeline.mapTo(user.window, at.toPoint()))
    x = np.flatnonzero((pixels_of(timeline) != before).any(axis=(0, 2)))
    assert x.min() == pytest.approx(at.x(), abs=2) and x.max() > at.x() + 60  # a line, and a card beside it
    QTest.mouseMove(user.window.windowHandle(), QPoint(300, 100))

    def drawn_at(time_s):
        """The value that the line's place on the screen stands for."""
        box = plot_rows(user)[1].box
        x, area = round(timeline.scale.x(time_s)), PlotRow.area(box, timeline.scale)
        _, y = where(pixels_of(timeline)[round(box.top()) :, x - 6 : x + 7], theme.current().curves[0], within=120)
        return load.curves.shown.at((area.bottom() - box.top() - y.mean() - 0.5) / area.height())

    assert drawn_at(3.0) == pytest.approx(300, abs=30)
    user.press("F")
    fitted = load.curves.shown
    assert (fitted.at(0.5), fitted.high) == pytest.approx((200, 424), abs=3)  # the four seconds that are shown
    on_axis = QPointF(GUTTER - 20, load.box.center().y())
    user.scroll(timeline, on_axis, 2)
    assert np.ptp(load.curves.shown) == pytest.approx(np.ptp(fitted) / 1.25**2)
    assert user.session.axis.span_s == 4 and drawn_at(3.0) == pytest.approx(300, abs=8)
    zoomed = load.curves.shown
    user.drag(timeline, on_axis, on_axis + QPointF(0, 10))
    assert load.curves.shown.low > zoomed.low and user.session.frame == 120
    QTest.mouseDClick(user.window.windowHandle(), LEFT, PLAIN, timeline.mapTo(user.window, on_axis.toPoint()))
    assert load.curves.shown == fitted

    edge = QPointF(600, angles.box.bottom())
    user.drag(timeline, edge, edge + QPointF(0, 30))
    user.press("1")  # an edit leaves heights and ranges alone
    assert plot_rows(user)[0].box.height() == angles.box.height() + 30 and plot_rows(user)[1].curves.shown == fitted
    user.scroll(timeline, QPointF(50, edge.y()), -5)
    assert timeline.bar.isVisible() and plot_rows(user)[1].box.bottom() == timeline.height()
    assert drawn_at(3.0) == pytest.approx(300, abs=15)

    user.click(timeline, user.on_timeline(1.0, "plot"), RIGHT)
    user.pick("Save as picture")
    user.give_file(tmp_path / "load.png")
    saved = pixels_of(QImage(str(tmp_path / "load.png")))
    x, y = where(saved[100:], theme.current().curves[0], within=60)
    assert saved.shape[:2] == (800, 2400) and np.ptp(x) > 2000 and np.corrcoef(x, y)[0, 1] < -0.99


def test_each_foot_has_its_own_default_channels():
    def log_of(*channels):
        return sync.SensorLog(TIME_S, np.zeros((len(TIME_S), len(channels))), channels, 100.0)

    left, right, battery = sync.Channel("l", "heel", "left"), sync.Channel("r", "heel", "right"), sync.Channel("mV")
    assert [default_channels(log_of(left, right, battery), side) for side in ("left", "right")] == [["l"], ["r"]]
    assert default_channels(log_of(right, battery), "left") == ["r"]


def test_a_slow_channel_is_one_line_and_a_wild_sample_flattens_nothing(tmp_path):
    slow, spiked = np.sin(TIME_S), np.cos(TIME_S)
    slow[np.arange(len(slow)) % 9 > 0] = slow[500:700] = np.nan
    spiked[300] = 1e9
    synced = with_log(tmp_path, {"slow": slow, "spiked": spiked}).document.logs[0]
    (plot,) = log_rows(synced, ["slow", "spiked"], tracking=False, two_legs=False)
    time_s, values = plot.curves[0].points(0, 12, 1000)
    assert time_s[np.isnan(values)] == pytest.approx([7.02])
    assert plot.curves[0].at(1.0) == np.sin(0.99) and np.isnan(plot.curves[0].at(6.0))
    assert -1.2 < plot.low < -1 and 1 < plot.high < 1.2 and plot.fitting(0, 12).high > 1e9


@pytest.mark.parametrize("span_s", [0.3, 30, 600])
def test_thinning_a_long_log_loses_no_peak_and_bridges_no_gap(span_s):
    random = np.random.default_rng(0)
    time_s = np.arange(600_000) / 1000
    time_s = time_s[(time_s < 0.5 * span_s) | (time_s > 0.6 * span_s)]
    values, peaks = random.normal(size=len(time_s)), np.searchsorted(time_s, [0.2 * span_s, 0.9 * span_s])
    values[peaks] = 50, -50
    at_s, drawn = Curve("", time_s, values, 0, 0.005).points(0, span_s, 1000)
    assert len(drawn) <= 2010 and (np.nanmax(drawn), np.nanmin(drawn)) == (50, -50)
    assert at_s[[np.nanargmax(drawn), np.nanargmin(drawn)]] == pytest.approx(time_s[peaks], abs=span_s / 800)
    assert at_s[np.isnan(drawn)] == pytest.approx([0.6 * span_s], abs=span_s / 200)
