"""OpenSim: markers as .trc and joint angles as .mot. X is forward and Y is up."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.formats.motion import Motion, even_motion
from markertrack.formats.task import Task

_COORDINATES = {"hip": "hip_flexion", "knee": "knee_angle", "ankle": "ankle_angle"}


def write(task: Task, stage: Path) -> None:
    motion = even_motion(task)
    _write_trc(stage / f"{task.name}.trc", motion)
    _write_mot(stage / f"{task.name}.mot", motion, task)


def _write_trc(path: Path, motion: Motion) -> None:
    frames, markers, _ = motion.forward_up_mm.shape
    rate = f"{motion.rate_hz:.6f}"
    figures = {"DataRate": rate, "CameraRate": rate, "NumFrames": frames, "NumMarkers": markers, "Units": "mm"}
    figures |= {"OrigDataRate": rate, "OrigDataStartFrame": 1, "OrigNumFrames": frames}
    header = [
        # The last field names the file. It is the one place in this format for a remark.
        f"PathFileType\t4\t(X/Y/Z)\t{path.name} ({motion.scale_note})",
        "\t".join(figures),
        "\t".join(map(str, figures.values())),
        "Frame#\tTime\t" + "\t".join(f"{label}\t\t" for label in motion.labels),
        "\t\t" + "\t".join(f"{axis}{number}" for number in range(1, markers + 1) for axis in "XYZ"),
        "",
    ]
    across_mm = np.where(np.isnan(motion.forward_up_mm[:, :, :1]), np.nan, 0)
    xyz_mm = np.concatenate([motion.forward_up_mm, across_mm], axis=2).reshape(frames, -1)
    table = np.column_stack([np.arange(1, frames + 1), motion.time_s, xyz_mm])
    _write(path, header, table, ["%d", "%.8f", *["%.3f"] * 3 * markers])


def _write_mot(path: Path, motion: Motion, task: Task) -> None:
    angles_deg = {
        f"{coordinate}_{side[0]}": angle_deg
        for (side, joint), angle_deg in motion.angles_deg.items()
        if (coordinate := _COORDINATES.get(joint)) and np.isfinite(angle_deg).any()
    }
    table = np.column_stack([motion.time_s, *angles_deg.values()])
    header = [
        "Coordinates",
        "version=2",  # with 1, OpenSim stops reading at the first NaN
        f"nRows={table.shape[0]}",
        f"nColumns={table.shape[1]}",
        "inDegrees=yes",
        "",
        "2D angles from one side view. Flexion and dorsiflexion are positive; negate the knee for gait2392.",
        "The hip is measured against the trunk or the vertical, not the pelvis.",
        "",
        "endheader",
        "\t".join(["time", *angles_deg]),
    ]
    _write(path, header, table, ["%.8f", *["%.4f"] * len(angles_deg)])
    if unknown := int(np.isnan(table).any(axis=1).sum()):
        task.warn(
            f"{path.name} has NaN on {unknown:,} of its {len(table):,} rows, where a marker was lost or the span is "
            "excluded. In OpenSim, choose a time range without them."
        )


def _write(path: Path, header: list[str], table: Floats, formats: Sequence[str]) -> None:
    row_format = "\t".join(formats) + "\n"
    with path.open("w", encoding="utf-8") as file:  # the system's own line ends: trc-data-reader splits on no others
        file.write("\n".join(header) + "\n")
        file.writelines((row_format % tuple(row)).replace("nan", "NaN") for row in table)
