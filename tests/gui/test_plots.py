"""Strides over the gait cycle: in their tab, and filling the window."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage

from app.gui.shell import theme
from app.gui.shell.preferences import Preferences
from markertrack.results.summary import summary_of
from tests.gui.plotted import pixels_of, two_legs, where
from tests.gui.user import RIGHT, wait
from tests.trials import make_trial, walk_of


def cells(table):
    """The columns that are shown, by heading."""
    model = table.model()
    return {
        model.headerData(place, table.horizontalHeader().orientation()).replace("\n", " "): [
            model.index(line, place).data() for line in range(model.rowCount())
        ]
        for place in range(model.columnCount())
        if not table.isColumnHidden(place)
    }


def test_the_tab_lists_both_legs_and_a_row_leads_to_its_leg(new_user, tmp_path):
    user = new_user().drop(two_legs(tmp_path))
    user.tab("Strides")
    table, left = user.strides.table, user.document.legs[1]
    shown = cells(table)
    assert set(shown["Gait"]) == {"walking"} and shown["Leg"].count("Left") == len(left.strides)
    assert 0.4 < float(shown["Step (s)"][4]) < 0.8 and 10 < float(shown["Double support (%)"][4]) < 40
    line = shown["Leg"].index("Left")
    user.click(table.viewport(), table.visualRect(table.model().index(line, 0)).center())
    assert (user.document.side, user.session.selection) == ("left", left.strides[0].events["initial_contact"])
    wait(lambda: table.selectionModel().isRowSelected(line))


def test_flagged_strides_are_drawn_but_are_in_no_mean(new_user, tmp_path):
    found = make_trial(tmp_path / "found").document
    late = found.strides[3].events["toe_off"]
    events = [e._replace(time_s=e.time_s + 0.25, reasons=("odd",)) if e is late else e for e in found.events]
    events = tuple(event for event in events if event.kind in ("initial_contact", "toe_off"))
    user = new_user().drop(make_trial(tmp_path, events=events).path)
    user.tab("Strides")
    gait = summary_of(user.document)["gait"]
    assert user.strides.summary.text().startswith(f"{len(found.strides) - 1} strides (1 more to check)")
    assert user.strides.summary.text().endswith(f"stance {gait['stance_pct']['mean']:.0f}%")
    assert "Leg" not in cells(user.strides.table)
    user.push("Enlarge")
    knee = user.stride_plots.plots[1]
    toe_off, kept, flagged, mean = knee.picture.chart.lines
    assert toe_off.x[0] == pytest.approx(gait["stance_pct"]["mean"], abs=0.01)
    assert (len(kept.y), len(flagged.y)) == (102 * (len(found.strides) - 1), 102)
    assert mean.y == pytest.approx(kept.y.reshape(-1, 102)[:, :-1].mean(axis=0))


def test_a_click_on_an_odd_curve_goes_there_and_one_key_excludes_it(new_user, tmp_path):
    tracks, odd = walk_of(12.0).tracks, make_trial(tmp_path / "found").document.strides[4]
    xy_px, middle_s = tracks.xy_px.copy(), odd.start_s + 0.35 * (odd.end_s - odd.start_s)
    xy_px[:, tracks.markers.index("knee"), 0] += 25 * np.exp(-(((tracks.time_s - middle_s) / 0.12) ** 2))
    user = new_user().drop(make_trial(tmp_path, tracks=replace(tracks, xy_px=xy_px)).path)
    before = user.document.strides
    user.press("P")
    plots = user.stride_plots
    assert plots.size() == user.window.workspace.size()
    knee = plots.plots[1]
    x, y = knee.on_screen(0)
    at = QPointF(x[4, 35], y[4, 35])
    assert knee.entries_at(at)[-1].name == "Right, stride 5"
    user.click(knee, at)
    assert user.session.selection.time_s == before[4].start_s
    user.press(*["Shift+Right"] * 2)
    at_playhead_deg = user.document.proposal.angles_deg["knee"][user.session.frame]
    assert float(knee.reading.partition("°")[0]) == pytest.approx(at_playhead_deg, abs=0.3)
    user.press("X")
    assert [stride.start_s for stride in user.on_disk.strides] == [s.start_s for s in before if s is not before[4]]
    wait(lambda: len(knee.on_screen(0)[0]) == len(before) - 1)
    assert "stride" not in knee.entries_at(at)[-1].name
    user.press("Ctrl+Z", "Esc")
    assert len(user.on_disk.strides) == len(before) and user.timeline.isVisible() and not plots.isVisible()


def test_the_legs_differ_in_colour_and_dash_over_a_band_and_are_zoomed_and_saved(new_user, tmp_path):
    user = new_user().drop(two_legs(tmp_path))
    user.press("P")
    plots, colors = user.stride_plots, theme.current()
    knee = plots.plots[1]
    right, left = (entry.sample for entry in knee.picture.entries[:2])
    assert (left.ink.name(), right.ink.name()) == (colors.left, colors.right) and left.dashes != right.dashes
    assert len(knee.picture.chart.bands) == 2 and "healthy adults" in plots.about_band.text()
    x, y = where(pixels_of(knee)[round(knee.area.top()) :], colors.left)
    mean_deg = knee.overlay.groups[1].means_deg["knee"]
    peak = knee.picture.chart.on_screen(knee.area, float(mean_deg.argmax()), mean_deg.max())
    assert np.hypot(x - peak[0], y + knee.area.top() - peak[1]).min() < 2
    whole = knee.picture.chart.y_range
    user.scroll(knee, knee.area.center(), 3)
    assert np.ptp(knee.picture.chart.y_range) == pytest.approx(np.ptp(whole) / 1.25**3)
    user.click(knee, button=RIGHT)
    user.pick("Fit")
    assert knee.picture.chart.y_range == whole
    user.push("Save as picture")
    user.give_file(tmp_path / "strides.png")
    saved = pixels_of(QImage(str(tmp_path / "strides.png")))
    for third in np.split(saved[200:], 3, axis=1):
        assert min(len(where(third, ink)[0]) for ink in (colors.left, colors.right)) > 500
    user.push("Save as picture")
    user.give_file(tmp_path / "strides.png" / "inside-a-file.png")
    assert "Cannot write" in user.read_message()
    user.push("Save as picture")
    user.give_file(tmp_path / "strides.jpg")
    assert "ends in .png" in user.read_message() and not (tmp_path / "strides.jpg").exists()

    Preferences().set("reference", str(tmp_path / "gone.json"))
    user.press("P", "P")
    assert not knee.picture.chart.bands and "gone.json" in plots.about_band.text()


def test_a_trial_with_no_stride_has_empty_plots(new_user, tmp_path):
    user = new_user().drop(make_trial(tmp_path, events=()).path)
    user.tab("Strides")
    assert user.strides.summary.text() == "There is no whole stride yet."
    user.press("P")
    plot = user.stride_plots.plots[0]
    user.click(plot)
    user.scroll(plot, plot.area.center(), 1)
    assert not plot.overlay.has_data and not user.stride_plots.exclude.isEnabled() and user.session.selection is None
