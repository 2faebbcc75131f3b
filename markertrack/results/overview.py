"""A trial in one row, for a data set's trials.csv and a batch's batch.csv."""

from typing import Any

_COUNTS = ("strides", "strides_reviewed", "events_to_review", "gaps_to_review")
_QUALITY = ("frames", "duration_s", "seen_pct", "filled_pct", "missing_pct", *_COUNTS)
_MEANS = ("cadence_steps_per_min", "stance_pct")
OVERVIEW_COLUMNS = ("subject", "side", *_QUALITY, *_MEANS, "sync_status", "warnings")


def overview(summary: dict[str, Any]) -> dict[str, Any]:
    """Of a trial with both legs, the counts are of both, and the shares and means are the main leg's."""
    other = summary["other_leg"]["quality"] if summary["other_leg"] else dict.fromkeys(_COUNTS, 0)
    return {
        "subject": summary["subject"],
        "side": summary["side"] if summary["other_leg"] is None else "both",
        **{name: summary["quality"][name] for name in _QUALITY},
        **{name: summary["quality"][name] + other[name] for name in _COUNTS},
        **{name: summary["gait"].get(name, {}).get("mean") for name in _MEANS},
        "sync_status": "; ".join(log["status"] for log in summary["sync"]),
        "warnings": " ".join(summary["warnings"]),
    }
