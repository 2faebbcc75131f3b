from dataclasses import replace

import numpy as np
import pytest

from markertrack import gait
from markertrack.results.colors import EVENT_COLORS
from markertrack.trial import Tracking, TrialFile
from markertrack.video import VideoReader


def test_the_overlay_has_each_frame_at_its_time_with_its_phase_and_skeleton(command, trial_folder, demo_inputs, out):
    file = TrialFile(trial_folder)
    file.update_contents(lambda contents: replace(contents, tracking=Tracking(30, 150)))
    assert command("export", trial_folder, "-o", out, "--format", "video", "--scheme", "stance-swing").code == 0
    document, scheme = file.document, gait.load_scheme("stance-swing")
    phases = gait.label_columns(document.clock.time_s, document.labelling, scheme)["phase"]
    colors = {phase.name: list(bytes.fromhex(EVENT_COLORS[phase.event][1:])) for phase in scheme.phases}
    assert set(phases[30:150]) >= set(colors)
    with VideoReader(out / "trial-overlay.mp4") as drawn, VideoReader(demo_inputs / "walk.mp4") as plain:
        np.testing.assert_allclose(drawn.info.frame_times_s, plain.info.frame_times_s[30:150] - 1, atol=1e-4)
        for frame, original in zip(drawn.frames(), plain.frames(30, 150), strict=True):
            rgb = frame.rgb().astype(int)
            if phase := phases[original.index]:
                assert rgb[25, 25].tolist() == pytest.approx(colors[phase], abs=30)
            x, y = np.mean([document.tracks.xy_of(name)[original.index] for name in ("knee", "ankle")], axis=0)
            shank = np.s_[round(y) - 1 : round(y) + 2, round(x) - 1 : round(x) + 2]
            assert rgb[shank].max() > 150 > original.rgb()[shank].max()


def test_the_overlay_says_when_the_video_is_gone(command, trial_folder, out):
    file = TrialFile(trial_folder)
    file.update_contents(lambda old: replace(old, source=replace(old.source, fingerprint="of a file that is gone")))
    code, _, err = command("export", trial_folder, "-o", out, "--format", "video")
    assert (code, out.exists()) == (2, False)
    assert "walk.mp4" in err
