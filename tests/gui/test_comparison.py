"""Two trials side by side in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from app.gui.dialogs.comparison import ComparisonDialog, compare_trials
from markertrack.report.comparison import compare
from markertrack.trial import TrialFile
from tests.gui.plotted import pixels_of, two_legs
from tests.gui.user import wait
from tests.trials import make_trial


def compared(user, *paths):
    compare_trials(user.window, paths)
    dialog = user.dialog(ComparisonDialog)
    wait(lambda: dialog.found and all(video.is_ready for video in dialog.videos))
    return dialog


def shown_pct(video):
    leg = video.cycles.measures.document
    stride = leg.strides[video.place]
    return 100 * (leg.clock.time_s[video.painted_frame] - stride.start_s) / (stride.end_s - stride.start_s)


def test_changes_cautions_and_both_videos_at_one_point_of_the_cycle(new_user, flawed_trial, tmp_path):
    paths, user = (flawed_trial / "trial.mtrk", two_legs(tmp_path)), new_user()
    dialog = compared(user, *paths)
    comparison = compare([(path, TrialFile(path).document) for path in paths])
    table = dialog.changes
    written = [[table.item(line, n).text().replace("−", "-") for n in range(5)] for line in range(table.rowCount())]
    assert written == [change.cells() for change in comparison.pairs[0].changes]
    bold = [table.item(line, 0).font().weight() > 400 for line in range(table.rowCount())]
    assert bold == [change.changed for change in comparison.pairs[0].changes]
    assert "Moving a marker between visits" in dialog.cautions.text() and "No trial used" in dialog.cautions.text()
    assert "⟦" not in dialog.cautions.text() and "left leg of both has none" in dialog.warnings.text()
    assert dialog.minimumSizeHint().width() <= 1280 and dialog.minimumSizeHint().height() <= 640

    before = pixels_of(dialog.videos[0])
    user.press(*["PgUp"] * 6)
    wait(lambda: all(video.is_ready for video in dialog.videos))
    assert [shown_pct(video) for video in dialog.videos] == pytest.approx([60, 60], abs=1.7)
    assert (pixels_of(dialog.videos[0]) != before).any(axis=2).mean() > 0.02
    knee = dialog.plots[1]
    highest = min((0, 1), key=lambda number: np.nanmin(knee.on_screen(number)[1]))
    x, y = knee.on_screen(highest)
    place, point = np.unravel_index(np.nanargmin(y), y.shape)
    user.click(knee, QPointF(x[place, point], y[place, point] - 9))
    assert dialog.videos[highest].place == place and dialog.slider.value() == pytest.approx(point, abs=1)
    user.press("Space")
    wait(lambda: dialog.slider.value() > point + 5)
    user.press("Space")

    user.push("Save as PDF")
    user.give_file(tmp_path / "visits.pdf")
    wait(dialog.saved.text)
    assert (tmp_path / "visits.pdf").read_bytes().startswith(b"%PDF")
    user.choose(dialog.before, "both")
    wait(lambda: dialog.finding.text().startswith("From both"))
    assert dialog.pair.changes[0].difference == pytest.approx(-comparison.pairs[0].changes[0].difference)
    user.press("Esc")


def test_trials_that_cannot_be_compared_are_refused_with_the_cause(new_user, tmp_path):
    user = new_user()
    compare_trials(user.window, [make_trial(tmp_path / "a").path, make_trial(tmp_path / "b", events=()).path])
    assert "It has no whole stride" in user.read_message()
