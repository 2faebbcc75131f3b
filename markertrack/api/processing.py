"""The commands `run`, `batch`, `export`, `agree` and `inspect` as functions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from markertrack.api.trial import Trial, TrialLike, Trials, document_of, listed, scheme_or_none, warn_caller
from markertrack.base.messages import all_worded
from markertrack.base.progress import Progress, no_progress
from markertrack.batch import TABLE_NAME, run_batch
from markertrack.batch.exporting import export
from markertrack.errors import as_keyword
from markertrack.results import agreement
from markertrack.results.warnings import warnings_of
from markertrack.run import pipeline
from markertrack.run.inspection import describe
from markertrack.run.options import BatchOptions, Pairs, PathLike, RunOptions
from markertrack.run.parsing import request_from


def process(
    input: PathLike | None, output: PathLike, *, progress: Progress | None = None, **options: Unpack[RunOptions]
) -> Trial:
    """Do what `markertrack run INPUT -o OUTPUT` does. Each option is the flag of that name, as in `belt_speed=1.2`.

    `progress(stage, share_done)` is called as the work goes on, and may raise to stop it.
    """
    file = pipeline.run(request_from(input, **options), Path(output), progress or no_progress)
    warn_caller(warning.text for warning in warnings_of(file.document))
    return Trial(file.path)


def process_batch(
    source: PathLike,
    output: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[BatchOptions],
) -> pd.DataFrame:
    """Run a folder or a list of videos with the options of `process`, and return batch.csv. Look at its `status`."""
    heard: list[str] = []
    outcomes = run_batch(
        source, output, jobs=jobs, scheduler=scheduler, progress=progress or no_progress, warn=heard.append, **options
    )
    warn_caller([*heard, *(f"{row.video} failed: {row.message}" for row in outcomes if row.status == "failed")])
    texts = dict.fromkeys(("trial", "video", "log", "subject"), "string")
    return pd.read_csv(Path(output) / TABLE_NAME, dtype=texts, keep_default_na=False, na_values=[""])


def export_trials(
    trials: Trials,
    output: PathLike,
    format: str = "csv",
    *,
    scheme: PathLike | None = None,
    reviewed_only: bool = False,
    resample: bool = False,
    folds: int | None = None,
    reference: PathLike | None = None,
) -> list[Path]:
    """Write trials as csv, eaf, c3d, opensim, video or pdf, and return the files."""
    heard: list[str] = []
    paths = export(
        [each if isinstance(each, Path) else (each.path, document_of(each)) for each in listed(trials)],
        Path(output),
        format,
        scheme=scheme_or_none(scheme),
        reviewed_only=reviewed_only,
        resample=resample,
        folds=folds,
        reference=Path(reference) if reference else None,
        warn=heard.append,
    )
    warn_caller(heard)
    return paths


def agree(a: TrialLike, b: TrialLike, *, scheme: PathLike | None = None) -> dict[str, Any]:
    """Compare two raters' trials of one video. The result is what `markertrack agree --json` prints."""
    result = agreement.agree(document_of(a), document_of(b), scheme_or_none(scheme))
    warn_caller(result["warnings"])
    return result


def inspect(
    path: PathLike,
    *,
    sensor_rate: float | None = None,
    channel: Mapping[str, str] | None = None,
    rename: Pairs | None = None,
    capture_fps: float | None = None,
    frame_size: str | Sequence[int] | None = None,
) -> dict[str, Any]:
    """Describe a video, tracks, a log or a trial. The result is what `markertrack inspect --json` prints."""
    points = request_from(rename=rename, capture_fps=capture_fps, frame_size=frame_size)
    return dict(all_worded(describe(Path(path), sensor_rate, channel, points=points), as_keyword))
