"""An evaluation as one picture, and what the other figures share with it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from markertrack.base.arrays import Ints
from markertrack.base.extras import require
from markertrack.base.files import staged_file
from markertrack.detectors.learning.scores import LOGGED_WITHIN_S, MATCH_WITHIN_S
from markertrack.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
BLUE, ORANGE, GREY = "#0072b2", "#e69f00", "#555555"


def check_figure_path(path: str | os.PathLike[str] | None) -> None:
    """Before the work that the figure is to show."""
    if path is not None:
        require("matplotlib", "The figure")
        if Path(path).suffix.lower() not in SUFFIXES:
            raise InputError(f"{path}: a figure cannot be of that type. End its name in {' or '.join(SUFFIXES)}.")


@contextmanager
def drawing(path: str | os.PathLike[str], size_inches: tuple[float, float]) -> Iterator["Figure"]:
    check_figure_path(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}):
        figure = Figure(figsize=size_inches, layout="constrained")
        yield figure
        with staged_file(Path(path)) as staged:
            figure.savefig(staged, dpi=110)


def draw_evaluation(result: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write what `evaluate` returned as a PNG, SVG or PDF file."""
    name = result.get("column", result["detector"])
    with drawing(path, (12, 8.5)) as figure:
        (confusion, phases), (timing, last) = figure.subplots(2, 2)
        figure.suptitle(
            f"{name}: {result['accuracy_pct']:.2f}% of samples right, scheme {result['scheme']} "
            f"(always guessing {result['commonest_phase']}: {result['commonest_phase_pct']:.1f}%)\n"
            f"{result['strides']} strides, {result['reviewed_strides']} of them reviewed; {split_in_words(result)}"
        )
        draw_confusion(confusion, np.array(result["confusion"]), result["phases"])
        confusion.set_title("Samples", loc="left")
        _draw_phases(phases, result)
        _draw_timing(timing, result)
        (_draw_convergence if any(fold["convergence"] for fold in result["folds"]) else _draw_folds)(last, result)


def split_in_words(result: dict[str, Any]) -> str:
    if "column" in result:
        return "as the device logged it"
    words = {"strides": "five contiguous folds", "none": "the model as it is"}
    return words.get(result["split"], f"one {result['split']} left out at a time")


def draw_confusion(axes: "Axes", counts: Ints, names: Sequence[str]) -> None:
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(counts):
        color = "white" if shares[row, column] > 0.6 else "black" if count else "#aaaaaa"
        axes.text(column, row, f"{count:,}", ha="center", va="center", color=color)
    axes.set_xticks(range(len(counts)), names, rotation=25, ha="right")
    axes.set_yticks(range(len(counts)), names)
    axes.set(xlabel="Detected", ylabel="Labelled")


def _draw_bars(axes: "Axes", result: dict[str, Any], table: str, key: str, form: str) -> None:
    """One bar for each row of the result's `table`; two where there is a causal mode."""
    modes = {"offline": result, "causal": result["causal"]} if "causal" in result else {"": result}
    height = 0.8 / len(modes)
    for number, (mode, figures) in enumerate(modes.items()):
        values = [row[key] for row in figures[table].values()]
        places = np.arange(len(values)) + (number + 0.5) * height - 0.4
        bars = axes.barh(places, [value or 0 for value in values], height, color=(BLUE, ORANGE)[number], label=mode)
        axes.bar_label(bars, ["none" if value is None else form.format(value) for value in values], padding=3)
    axes.invert_yaxis()
    if len(modes) > 1:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def _draw_phases(axes: "Axes", result: dict[str, Any]) -> None:
    _draw_bars(axes, result, "per_phase", "accuracy_pct", "{:.1f}")
    axes.set_yticks(range(len(result["phases"])), result["phases"])
    axes.set(xlim=(0, 110), xticks=range(0, 101, 20), xlabel="Samples right (%)")
    axes.set_title("Accuracy by phase", loc="left")


def _draw_timing(axes: "Axes", result: dict[str, Any]) -> None:
    _draw_bars(axes, result, "events", "mae_ms", "{:.0f}")
    names = [f"{name}\n{row['missed']} missed, {row['extra']} extra" for name, row in result["events"].items()]
    axes.set_yticks(range(len(names)), names)
    axes.margins(x=0.12)
    within_s = LOGGED_WITHIN_S if "column" in result else MATCH_WITHIN_S
    axes.set_xlabel(f"Mean error of the events found within {1000 * within_s:.0f} ms (ms)")
    axes.set_title(f"Timing; order violations: {result['order_violations']}", loc="left")


def _draw_convergence(axes: "Axes", result: dict[str, Any]) -> None:
    for fold in result["folds"]:
        axes.plot(range(1, len(fold["convergence"]) + 1), fold["convergence"], label=fold["name"])
    steps = {"ga": "Generation", "pso": "Iteration"}
    if result["optimizer"] in steps:
        title = f"Convergence of {result['optimizer'].upper()}"
        axes.set(xlabel=steps[result["optimizer"]], ylabel="Best score (lower is better)")
    else:
        title = "Convergence"
        axes.set(xlabel="Epoch", ylabel="Share of training samples wrong")
    axes.set_title(title, loc="left")
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, ncols=1 + len(result["folds"]) // 8)


def _draw_folds(axes: "Axes", result: dict[str, Any]) -> None:
    folds = result["folds"]
    bars = axes.bar(range(len(folds)), [fold["accuracy_pct"] or 0 for fold in folds], 0.6, color=BLUE)
    axes.bar_label(bars, fmt="%.1f")
    axes.set_xticks(range(len(folds)), [fold["name"] for fold in folds], rotation=25, ha="right")
    axes.axhline(result["commonest_phase_pct"], color=GREY, ls="--", label=f"always {result['commonest_phase']}")
    if "position_only_pct" in result:
        axes.axhline(result["position_only_pct"], color=ORANGE, ls="--", label="position alone")
    axes.set(ylim=(0, 108), yticks=range(0, 101, 20), ylabel="Samples right (%)")
    axes.set_title(f"Accuracy by {'trial' if 'column' in result else 'fold'}", loc="left")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
