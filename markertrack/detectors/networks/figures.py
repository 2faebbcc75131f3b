"""The results of the networks, each as one picture."""

import os
from typing import Any

import numpy as np

from markertrack.detectors.learning.figure import BLUE, GREY, ORANGE, draw_confusion, drawing
from markertrack.detectors.networks.angle_prediction import AnglePrediction, label_of

_SHOWN_S = 8.0
_MOST_ANGLES = 9


def draw_angle_prediction(found: AnglePrediction, path: str | os.PathLike[str]) -> None:
    """Every network's error, beside the curves of the best one and of linear regression."""
    report = found.report
    errors_deg = {label_of(row["network"], row["forces"]): row["rms_deg"] for row in report["results"]}
    linear = [name for name in errors_deg if name.startswith("linear")]
    groups = {ORANGE: linear, BLUE: [name for name in errors_deg if name not in linear]}
    shown = {min(names, key=errors_deg.__getitem__): color for color, names in groups.items() if names}
    angles, rows = report["targets"][:_MOST_ANGLES], found.time_s <= found.time_s[0] + _SHOWN_S
    with drawing(path, (13, max(1.9 * len(angles), 4) + 0.8)) as figure:
        figure.suptitle(f"Predicted from the other leg, after training on {report['training_samples']:,} samples")
        grid = figure.add_gridspec(len(angles), 2, width_ratios=(3, 1))
        for column, angle in enumerate(angles):
            axes = figure.add_subplot(grid[column, 0], ylabel=angle)
            axes.plot(found.time_s[rows], found.true_deg[rows, column], color="black", label="measured")
            for name, color in shown.items():
                axes.plot(found.time_s[rows], found.predicted_deg[name][rows, column], color=color, lw=1.2, label=name)
            if column == 0:
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
        axes.set_xlabel("Time (s), in the part kept for testing")
        axes = figure.add_subplot(grid[:, 1], xlabel="RMS error (°)")
        colors = [GREY, *(ORANGE if name in linear else BLUE for name in errors_deg)]
        bars = axes.barh(
            ["always the mean", *errors_deg], [report["mean_only_rms_deg"], *errors_deg.values()], color=colors
        )
        axes.bar_label(bars, fmt="%.1f", padding=3)
        axes.margins(x=0.2)
        axes.invert_yaxis()


def draw_patterns(report: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Each classifier's confusion matrix."""
    results = report["results"]
    with drawing(path, (6 * len(results), 5)) as figure:
        figure.suptitle(
            f"Windows of {report['window_s']:g} s, five contiguous folds\n"
            f"Always guessing the commonest pattern: {report['commonest_pattern_pct']:.1f}%"
        )
        for axes, (name, result) in zip(
            figure.subplots(1, len(results), squeeze=False)[0], results.items(), strict=True
        ):
            draw_confusion(axes, np.array(result["confusion"]), report["patterns"])
            axes.set_title(f"{name}: {result['accuracy_pct']:.1f}% right", loc="left")
