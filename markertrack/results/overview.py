"""A trial in one row, for a data set's trials.csv and a batch's batch.csv."""

from typing import Any

_QUALITY = (
    "frames",
    "duration_s",
    "seen_pct",
    "filled_pct",
    "missing_pct",
    "strides",
    "strides_reviewed",
    "events_to_review",
    "gaps_to_review",
)
_MEANS = ("cadence_steps_per_min", "stance_pct")
OVERVIEW_COLUMNS = ("subject", "side", *_QUALITY, *_MEANS, "sync_status", "warnings")


def overview(summary: dict[str, Any]) -> dict[str, Any]:
    return {
        "subject": summary["subject"],
        "side": summary["side"],
        **{name: summary["quality"][name] for name in _QUALITY},
        **{name: summary["gait"].get(name, {}).get("mean") for name in _MEANS},
        "sync_status": "; ".join(log["status"] for log in summary["sync"]),
        "warnings": " ".join(summary["warnings"]),
    }
