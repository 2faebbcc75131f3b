"""The reports' charts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from markertrack.gait.model import Scheme
from markertrack.report.measures import CYCLE_POINTS, Measures, mean_and_sd
from markertrack.report.parameters import POSITIVE
from markertrack.report.pdf.sheet import HEIGHT, INK, MUTED, SMALL_PT, WARNING, WIDTH, Sheet
from markertrack.report.reference.matching import CurveBand
from markertrack.results.colors import EVENT_COLORS

SIDE_COLORS = {"left": "#c62828", "right": "#1565c0"}
_SIDE_DASHES = {"left": "-", "right": (0, (4, 1.5))}
_SIDE_SIGNS = {"left": "o", "right": "s"}
_BAND_GREYS = {2: "#eceef1", 1: "#d3d7dd"}  # by SDs
_CYCLE_PCT = np.linspace(0, 100, CYCLE_POINTS)
_MOST_LOOPS = 40
_DARK_EVENTS = ("initial_contact", "peak_knee_flexion", "ankle_under_hip", "tibia_vertical")


class Trace(NamedTuple):
    label: str
    leg: Measures
    color: str
    dashes: Any


def trace_of(leg: Measures) -> Trace:
    return Trace(leg.side.capitalize(), leg, SIDE_COLORS[leg.side], _SIDE_DASHES[leg.side])


def phase_bars(axes: Axes, scheme: Scheme, rows: Mapping[str, Sequence[float]]) -> None:
    for row, shares_pct in enumerate(rows.values()):
        starts_pct = np.cumsum([0, *shares_pct[:-1]])
        colors = [EVENT_COLORS[phase.event] for phase in scheme.phases]
        axes.barh(row, shares_pct, 0.82, starts_pct, color=colors, edgecolor="white", linewidth=0.8)
        for phase, start_pct, share_pct in zip(scheme.phases, starts_pct, shares_pct, strict=True):
            if share_pct >= 3:
                ink = "white" if phase.event in _DARK_EVENTS else INK
                axes.text(
                    start_pct + share_pct / 2, row, f"{share_pct:.0f}", ha="center", va="center_baseline", color=ink
                )
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5), xticks=range(0, 101, 10))
    axes.set_yticks(range(len(rows)), list(rows), color=INK)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def curves_key(page: Sheet, x: float, y: float, traces: Sequence[Trace], *, banded: bool, columns: int = 5) -> None:
    """Its top left corner is at `x`, `y`."""
    keys: list[Artist] = [Line2D([], [], color=t.color, linestyle=t.dashes, label=t.label) for t in traces]
    if banded:
        keys += [Patch(color=_BAND_GREYS[sds], label=f"Reference ± {sds} SD") for sds in (1, 2)]
    corner = (x / WIDTH, 1 - y / HEIGHT)
    style: dict[str, Any] = {"frameon": False, "borderpad": 0, "borderaxespad": 0, "handlelength": 3}
    page.figure.legend(
        keys, [str(key.get_label()) for key in keys], loc=2, bbox_to_anchor=corner, ncols=columns, **style
    )


def angle_curves(
    axes: Axes, joint: str, traces: Sequence[Trace], band: CurveBand | None, *, spread: bool = True
) -> None:
    traces = [trace for trace in traces if trace.leg.curve_count(joint)]
    counts = [str(trace.leg.curve_count(joint)) for trace in traces]
    strides = f"{' and '.join(counts)} stride{'s' * (counts != ['1'])}" if 0 < len(counts) < 3 else ""
    _title(axes, joint.capitalize(), strides)
    if not traces:
        return _not_measured(axes)
    if band:
        for sds, grey in _BAND_GREYS.items():
            axes.fill_between(_CYCLE_PCT, band.mean - sds * band.sd, band.mean + sds * band.sd, color=grey, linewidth=0)
    for _, leg, color, dashes in traces:
        mean, sd = mean_and_sd(leg.curves_deg[joint])
        if spread:
            axes.fill_between(_CYCLE_PCT, mean - sd, mean + sd, color=color, alpha=0.16, linewidth=0)
        axes.plot(_CYCLE_PCT, mean, color=color, linestyle=dashes, linewidth=1.3)
        axes.axvline(leg.values("stance_pct").mean(), color=color, linestyle=dashes, linewidth=0.6)
    axes.axhline(0, color=MUTED, linewidth=0.5)
    axes.set(xlim=(0, 100), xlabel="Gait cycle (%)", ylabel=f"{POSITIVE[joint]} (°)")
    axes.grid(axis="y")


def cyclogram(axes: Axes, traces: Sequence[Trace]) -> None:
    _title(axes, "Hip–knee cyclogram", "● contact  △ toe-off")
    for _, leg, color, dashes in traces:
        hip, knee = leg.curves_deg["hip"], leg.curves_deg["knee"]
        if len(whole := np.flatnonzero(np.isfinite(hip + knee).any(axis=1))):
            shown = whole[:: -(-len(whole) // _MOST_LOOPS)]
            axes.plot(hip[shown].T, knee[shown].T, color=color, alpha=0.12, linewidth=0.4)
            loop = np.column_stack([mean_and_sd(hip[whole])[0], mean_and_sd(knee[whole])[0]])
            axes.plot(*loop.T, color=color, linestyle=dashes, linewidth=1.3)
            axes.plot(*loop[0], "o", color=color, markersize=4.5)
            axes.plot(*loop[round(leg.values("stance_pct").mean())], "^", color=color, mfc="white", markersize=5)
    if not axes.lines:
        return _not_measured(axes)
    axes.set(xlabel="Hip flexion (°)", ylabel="Knee flexion (°)")
    axes.grid()


def stride_times(axes: Axes, legs: Sequence[Measures]) -> None:
    _title(axes, "Stride time through the trial", "")
    if not any(len(leg.kept) for leg in legs):
        return _not_measured(axes)
    points = {leg.side: leg.all_strides[["start_s", "stride_time_s"]].to_numpy(float) for leg in legs}
    every = np.concatenate(list(points.values()))
    size = 3.0 if len(every) < 120 else 1.8
    for leg in legs:
        color = SIDE_COLORS[leg.side]
        style: dict[str, Any] = {
            "mfc": color if leg.side == "left" else "none",
            "markersize": size,
            "markeredgewidth": 0.6,
        }
        axes.plot(
            *points[leg.side][leg.kept].T, _SIDE_SIGNS[leg.side], color=color, label=leg.side.capitalize(), **style
        )
    if len(left_out := every[~np.concatenate([leg.kept for leg in legs])]):
        axes.plot(*left_out.T, "x", color=WARNING, markersize=size + 0.5, markeredgewidth=0.8, label="Left out")
    # At least a tenth either way, so that a steady walk looks steady.
    times_s = every[:, 1]
    low_s, high_s = min(0.98 * times_s.min(), 0.9 * times_s.mean()), max(1.02 * times_s.max(), 1.1 * times_s.mean())
    axes.set(xlabel="Time in the trial (s)", ylabel="Stride time (s)", ylim=(low_s, high_s + 0.15 * (high_s - low_s)))
    axes.legend(loc=2, ncols=3, frameon=False, handletextpad=0, columnspacing=0.6, borderaxespad=0, fontsize=SMALL_PT)
    axes.grid(axis="y")


def _title(axes: Axes, title: str, remark: str) -> None:
    axes.set_title(title, loc="left", size=8.5, weight="bold", color=INK, pad=4)
    axes.set_title(remark, loc="right", size=SMALL_PT, color=MUTED, pad=4)


def _not_measured(axes: Axes) -> None:
    axes.text(0.5, 0.5, "Not measured", ha="center", va="center", color=MUTED, size=8.5, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
