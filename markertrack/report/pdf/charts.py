"""The report's charts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from markertrack.gait.model import Scheme
from markertrack.report.findings import Findings, known, mean_and_spread
from markertrack.report.pdf.sheet import ACCENT, INK, MUTED, WARNING
from markertrack.results.colors import EVENT_COLORS

_MOST_LOOPS = 60


def phase_bars(axes: Axes, scheme: Scheme, rows: dict[str, Sequence[float]]) -> None:
    for row, shares_pct in enumerate(rows.values()):
        starts_pct = np.cumsum([0, *shares_pct[:-1]])
        colors = [EVENT_COLORS[phase.event] for phase in scheme.phases]
        axes.barh(row, shares_pct, 0.78, starts_pct, color=colors, edgecolor="white", linewidth=0.8)
        for phase, start_pct, share_pct in zip(scheme.phases, starts_pct, shares_pct, strict=True):
            if share_pct >= 3:
                dark = phase.event in ("initial_contact", "peak_knee_flexion", "ankle_under_hip", "tibia_vertical")
                ink = "white" if dark else INK
                axes.text(start_pct + share_pct / 2, row, f"{share_pct:.0f}", ha="center", va="center", color=ink)
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5), xticks=range(0, 101, 10))
    axes.set_yticks(range(len(rows)), list(rows), color=INK)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def angle_curve(axes: Axes, findings: Findings, joint: str, positive: str) -> None:
    curves = findings.curves_deg[joint]
    count = int(np.isfinite(curves).any(axis=1).sum())
    _title(axes, joint.capitalize(), f"n = {count} strides" if count > 1 else "")
    if not count:
        return _not_measured(axes)
    mean, spread = mean_and_spread(curves)
    cycle_pct = np.linspace(0, 100, curves.shape[1])
    axes.fill_between(cycle_pct, mean - spread, mean + spread, color=ACCENT, alpha=0.22, linewidth=0)
    axes.plot(cycle_pct, mean, color=ACCENT, linewidth=1.3)
    axes.axhline(0, color=MUTED, linewidth=0.5)
    axes.axvline(known(findings.strides, "stance_pct").mean(), color=MUTED, linewidth=0.7, linestyle=(0, (3, 2)))
    axes.set(xlim=(0, 100), xlabel="Gait cycle (%)", ylabel=f"{positive} (°)")
    axes.grid(axis="y")


def cyclogram(axes: Axes, findings: Findings) -> None:
    hip, knee = findings.curves_deg["hip"], findings.curves_deg["knee"]
    _title(axes, "Hip–knee cyclogram", "")
    whole = np.flatnonzero(np.isfinite(hip + knee).any(axis=1))
    if not len(whole):
        return _not_measured(axes)
    shown = whole[:: -(-len(whole) // _MOST_LOOPS)]
    axes.plot(hip[shown].T, knee[shown].T, color="#b9d5e8", linewidth=0.4)
    loop = np.column_stack([mean_and_spread(hip[whole])[0], mean_and_spread(knee[whole])[0]])
    axes.plot(*loop.T, color=ACCENT, linewidth=1.3)
    toe_off = round(known(findings.strides, "stance_pct").mean())
    axes.plot(*loop[0], "o", color=EVENT_COLORS["initial_contact"], markersize=5, label="Initial contact")
    axes.plot(*loop[toe_off], "s", color=INK, markersize=4, label="Toe-off")
    axes.set(xlabel="Hip flexion (°)", ylabel="Knee flexion (°)")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.12 * (high - low))  # room for the legend
    axes.legend(loc="upper left", ncols=2, frameon=False, handletextpad=0, borderaxespad=0, fontsize=7)
    axes.grid()


def stride_times(axes: Axes, findings: Findings) -> None:
    strides = findings.strides
    _title(axes, "Stride time through the trial", "")
    if strides.empty:
        return _not_measured(axes)
    flagged, reviewed = strides["needs_review"] == 1, strides["reviewed"] == 1
    size = 3.5 if len(strides) < 120 else 1.8
    for rows, label, sign, color, face in (
        (reviewed & ~flagged, "Reviewed", "o", ACCENT, ACCENT),
        (~reviewed & ~flagged, "Not reviewed", "o", ACCENT, "white"),
        (flagged, "Flagged", "^", WARNING, WARNING),
    ):
        if rows.any():
            at = strides.loc[rows, ["start_s", "stride_time_s"]].to_numpy().T
            axes.plot(*at, sign, color=color, markerfacecolor=face, markersize=size, markeredgewidth=0.7, label=label)
    times_s = known(strides, "stride_time_s")
    # At least a tenth either way, so that a steady walk looks steady.
    low_s, high_s = min(0.98 * times_s.min(), 0.9 * times_s.mean()), max(1.02 * times_s.max(), 1.1 * times_s.mean())
    axes.set(xlabel="Time in the trial (s)", ylabel="Stride time (s)", ylim=(low_s, high_s + 0.15 * (high_s - low_s)))
    axes.legend(
        loc="upper left", ncols=3, frameon=False, handletextpad=0, columnspacing=0.6, borderaxespad=0, fontsize=7
    )
    axes.grid(axis="y")


def _title(axes: Axes, title: str, remark: str) -> None:
    axes.set_title(title, loc="left", size=8.5, weight="bold", color=INK, pad=4)
    axes.set_title(remark, loc="right", size=7, color=MUTED, pad=4)


def _not_measured(axes: Axes) -> None:
    axes.text(0.5, 0.5, "Not measured", ha="center", va="center", color=MUTED, size=8.5, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
