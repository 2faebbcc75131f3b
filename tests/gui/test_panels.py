import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea

from app.gui.dialogs.log import LogDialog
from app.gui.shell import theme
from app.gui.timeline import plots
from markertrack import detectors
from markertrack.run.pipeline import run
from markertrack.run.request import LogRequest, Request
from markertrack.synthetic import make_walk, write_shoe_log, write_track_table
from tests.gui.user import rows_of, wait


def clock_of(user):
    return user.on_disk.logs[0].alignment.clock


def plot_titles(user):
    return [plot.title for plot in user.timeline.rows.plots]


def test_settings_reach_the_export_and_a_capture_rate_moves_no_edit(user):
    user.select("toe_off", 1)
    user.press("M")
    frame, stride_s = user.session.frame, user.document.strides[0].end_s - user.document.strides[0].start_s
    user.tab("Trial")
    panel = user.settings
    for field, text in ((panel.subject, "S 01"), (panel.numbers["belt_speed_m_per_s"], "2")):
        user.type(field, text)
        user.press("Return")
    user.choose(panel.side, "Left")
    user.type(panel.numbers["capture_fps"], "36")
    user.press("Return")
    user.settle()
    folder = user.export()
    stride = rows_of(folder / "strides.csv")[0]
    assert (user.on_disk.settings.subject, stride["side"]) == ("S 01", "left")
    assert float(stride["stride_length_m"]) == pytest.approx(2 * stride_s * 30 / 36, rel=0.05)
    assert [int(row["frame"]) for row in rows_of(folder / "events.csv") if row["source"] == "edited"] == [frame]


@pytest.mark.parametrize("language", [QLocale.Language.English, QLocale.Language.German])
@pytest.mark.parametrize("text", ["0,8", "0.8"])
def test_a_number_may_have_either_decimal_mark(user, language, text):
    user.tab("Trial")
    box = user.settings.numbers["belt_speed_m_per_s"]
    box.setLocale(QLocale(language))
    user.type(box, text)
    user.press("Return")
    user.settle()
    assert user.on_disk.settings.belt_speed_m_per_s == 0.8


def test_the_trace_is_dragged_anchored_and_given_back_to_the_machine(user):
    user.tab("Sensors")
    assert user.sensors.status.text().startswith("✓ Aligned with the video, within ")
    found = clock_of(user)
    user.push("Drag the trace")
    user.drag(user.timeline, user.on_timeline(1.0, "plot"), user.on_timeline(1.5, "plot"))
    user.settle()
    assert clock_of(user).offset_s == pytest.approx(found.offset_s - 0.5, abs=0.01)
    assert user.sensors.status.text() == "✓ Aligned by hand"
    user.push("Set anchors")
    for frame, shown_s in ((30, 1.5), (430, 430 / 30 + 0.02)):
        user.go_to(frame)
        user.click(user.timeline, user.on_timeline(shown_s, "plot"))
        user.settle()
    assert clock_of(user).to_log(np.array([1.0]))[0] == pytest.approx(found.offset_s + 1, abs=0.01)
    assert clock_of(user).drift_ppm == pytest.approx(found.drift_ppm + 1500, abs=300)
    user.push("Automatic")
    user.settle()
    assert clock_of(user) == found


def test_one_of_several_alignments_is_chosen(new_user, tmp_path):
    walk = make_walk(12.0, 30.0, variability=0.0)  # every stride fits as well as any other
    write_track_table(tmp_path / "tracks.csv", walk)
    write_shoe_log(tmp_path / "shoe.csv", walk)
    run(Request(tmp_path / "tracks.csv", logs=(LogRequest(tmp_path / "shoe.csv"),)), tmp_path / "out")
    user = new_user().drop(tmp_path / "out")
    user.tab("Sensors")
    assert "Several alignments fit" in user.sensors.status.text()
    second = user.document.logs[0].alignment.candidates[1].clock
    user.choose(user.sensors.candidates, f"{second.offset_s:.3f}")
    user.settle()
    assert clock_of(user).offset_s == pytest.approx(second.offset_s)


def test_channels_are_chosen_and_a_role_corrected_in_the_preview(user):
    user.tab("Sensors")
    table = user.sensors.channels
    cell = table.visualItemRect(table.item(table.rowCount() - 1, 0))
    user.click(table.viewport(), QPoint(cell.left() + 10, cell.center().y()))
    assert plot_titles(user) == ["Angles (°)", "Force", "Gyroscope"]
    user.push("Preview")
    dialog = user.dialog(LogDialog)
    assert dialog.time_column.currentText() == "As guessed (millis)"
    user.choose(dialog.table.cellWidget(0, 1), "Toe force")
    user.push("Use this log")
    user.settle()
    assert user.on_disk.logs[0].log.channels[0].role == "toe"


def test_a_logs_clock_can_be_ignored_for_a_rate(user):
    user.tab("Sensors")
    user.push("Preview")
    dialog = user.dialog(LogDialog)
    user.choose(dialog.time_column, "None")
    user.type(dialog.rate, "50")
    user.press("Tab")
    user.settle()
    user.push("Use this log")
    user.settle()
    assert [(each.log.rate_hz, each.log.time_s[0]) for each in user.on_disk.logs] == [(pytest.approx(50), 0)]


def test_a_log_with_no_times_asks_for_its_rate(user, tmp_path, demo_inputs):
    lines = (demo_inputs / "shoe.csv").read_text().splitlines()
    (tmp_path / "bare.csv").write_text("\n".join(line.split(",", 1)[1] for line in lines))
    user.drop(tmp_path / "bare.csv")
    dialog = user.dialog(LogDialog)
    assert not dialog.ok.isEnabled()
    assert not any("--" in label.text() for label in dialog.findChildren(QLabel))
    user.type(dialog.rate, "100")
    user.press("Tab")
    user.settle()
    user.push("Use this log")
    user.settle()
    assert user.on_disk.logs[1].log.rate_hz == pytest.approx(100)
    assert user.on_disk.contents.logs[1].by_operator
    user.tab("Sensors")
    user.choose(user.sensors.log, "bare.csv")
    user.push("Remove")
    user.press("Return")
    assert [log.name for log in user.on_disk.logs] == ["shoe.csv"]


def test_blind_mode_hides_the_traces_and_their_flags_and_is_recorded(user):
    def sensor_flags():
        return [item for item in user.review.queue.items if "sensor" in item.reason]

    user.select("toe_off", 3)
    user.press(*["Alt+Right"] * 4)
    assert sensor_flags()
    user.tab("Trial")
    user.push("Blind mode")
    user.tab("Sensors")
    assert not user.sensors.channels.isVisible()
    user.tab("Review")
    assert (plot_titles(user), sensor_flags()) == (["Angles (°)"], [])
    assert user.on_disk.settings.blind


def test_strides_sort_and_a_click_on_a_row_or_a_curve_goes_there(user):
    user.tab("Strides")
    table, strides = user.strides.table, user.document.strides
    header = table.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 15, 12))
    user.click(table.viewport(), table.visualRect(table.model().index(0, 0)).center())
    shortest = min(strides, key=lambda stride: stride.end_s - stride.start_s)
    assert user.session.selection.time_s == shortest.start_s
    for plot in (user.strides.cycles, user.strides.cyclogram):
        user.press("Esc")
        x, y = plot.on_screen(0)
        place, point = np.unravel_index(np.nanargmin(y), y.shape)  # the highest peak
        user.click(plot, QPointF(x[place, point], y[place, point] - 9))
        assert user.session.selection.time_s == strides[place].start_s


def test_a_detector_is_trained_compared_saved_and_loaded(user, tmp_path):
    user.tab("Detector")
    user.choose(user.detector.kind, detectors.DETECTORS["lvq"].title)
    user.push("Train on this trial")
    user.settle()
    comparison = user.timeline.rows.comparison
    assert [row.kind for row in user.timeline.laid_out()][1:3] == ["phases", "detector"]
    assert 50 < comparison.agreement_pct < 100
    assert "had not seen" in user.detector.details.text()
    user.push("Next difference")
    assert np.abs(comparison.disagreements_s.mean(axis=1) - user.session.time_s).min() < 1 / 30
    user.push("Save")
    user.give_file(tmp_path / "model.json")
    user.push("Hide")
    assert user.timeline.rows.detection is None
    user.push("Load a model")
    user.give_file(tmp_path / "model.json")
    assert user.timeline.rows.comparison.agreement_pct == comparison.agreement_pct
    assert not user.on_disk.steps


def test_the_fuzzy_detector_shows_memberships_and_abnormality(user):
    user.tab("Detector")
    user.choose(user.detector.kind, detectors.DETECTORS["fuzzy-pressure"].title)
    user.push("Run on this trial")
    user.settle()
    assert plot_titles(user)[2:] == ["Membership", "Abnormality"]
    user.push("Show the labels in its scheme")
    assert user.document.settings.scheme.name == "pressure"
    assert user.window.height() == 740


def test_users_text_stays_text(user, tmp_path, demo_inputs):
    text = "<h1>a&amp;b</h1>"
    log = tmp_path / "a&amp;b.csv"
    log.write_text((demo_inputs / "shoe.csv").read_text().replace("fsr_heel", f"heel {text}"))
    user.drop(log)
    user.tab("Trial")
    user.type(user.settings.subject, text)
    user.press("Return", "S")
    user.type(user.dialog().name.lineEdit(), text)
    user.press("Return")
    assert text in user.window.windowTitle()
    assert user.on_disk.spans[0].name == text
    tooltip = QTextDocument()
    tooltip.setHtml(plots.readings(user.timeline.rows.plots[-1], 1.0))
    assert text in tooltip.toPlainText()
    user.drop(tmp_path / "a&amp;b.mp4")
    for label in user.window.findChildren(QLabel):
        assert not label.text() or label.textFormat().name == "PlainText", label.text()
    assert "a&amp;b.mp4" in user.read_message()


def test_every_tab_fits_a_small_screen(user):
    for number in range(user.tabs.count()):
        user.tab(user.tabs.tabText(number))
        panel: QScrollArea = user.tabs.currentWidget()
        assert panel.widget().width() <= panel.viewport().width()
    least = user.window.minimumSizeHint()
    assert least.width() <= 1280 and least.height() <= 640


def test_the_theme_and_the_layout_are_remembered(new_user, user, flawed_trial):
    user.menu("View", "Dark")
    handle = user.tabs.parentWidget().handle(1)
    user.drag(handle, QPointF(2, 50), QPointF(-98, 50))
    user.press("T")
    width = user.tabs.width()
    assert user.timeline.grab().toImage().pixelColor(2, 2).name() == theme.DARK.surface
    user.press("Ctrl+Q")
    wait(lambda: not user.window.isVisible())
    theme.apply("light")
    again = new_user().drop(flawed_trial)
    assert (again.tabs.width(), again.session.display.trails) == (width, True)
    assert QApplication.palette().window().color().name() == theme.DARK.window
