"""The command `compare` as a function."""

from pathlib import Path
from typing import Any

from markertrack.api.trial import Trials, document_of, opened, warn_caller
from markertrack.base.messages import all_worded
from markertrack.errors import as_keyword
from markertrack.report import comparison, write_comparison
from markertrack.report.reference import load_reference
from markertrack.run.options import PathLike


def compare(trials: Trials, output: PathLike | None = None, *, reference: PathLike | None = None) -> dict[str, Any]:
    """Set each later trial against the first. The result is what `markertrack compare --json` prints.

    `output` is a PDF to write. `reference` is a file made by `markertrack reference`, in place of the shipped bands.
    """
    bands = load_reference(None if reference is None else Path(reference))
    result = comparison.compare([(trial.path, document_of(trial)) for trial in opened(trials)], bands)
    if output is not None:
        write_comparison(result, Path(output))
    warn_caller(warning.text for warning in result.warnings)
    return dict(all_worded(result.as_json(), as_keyword))
