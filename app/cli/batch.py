"""`markertrack batch`"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.console import progress_bar, warn
from markertrack.base.messages import as_flag
from markertrack.errors import worded
from markertrack.run.options import BatchOptions


@options.taking(BatchOptions)
def batch(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER|LIST.csv",
            help="A folder, searched for videos and logs of the same name; or a list with the columns video, log, "
            "subject and any option below.",
        ),
    ],
    output: options.Output,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Videos at a time (default: one for each core).")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers, over a shared disk.")
    ] = None,
    **flags: Any,
) -> None:
    """Run many videos. Run it again to do only what is missing or has changed."""
    from markertrack.batch import TABLE_NAME, Outcome, run_batch

    def tell(outcome: Outcome) -> None:
        name = f"{outcome.video} ({outcome.trial})"
        if outcome.status == "failed":
            print(f"Failed: {name}: {worded(outcome.message, as_flag)}", file=sys.stderr)
        elif not outcome.up_to_date:
            figures = outcome.figures
            sync = f", sync {figures['sync_status']}" if figures["sync_status"] else ""
            to_review = figures["events_to_review"] + figures["gaps_to_review"]
            print(f"Done: {name}: strides {figures['strides']}, to review {to_review}{sync}", file=sys.stderr)

    flags = options.given({**flags, "jobs": jobs, "scheduler": scheduler})
    try:
        with progress_bar() as progress:
            outcomes = run_batch(source, output, progress=progress, warn=warn, on_outcome=tell, **flags)
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to do the rest.", file=sys.stderr)
        raise typer.Exit(130) from None
    failed = sum(outcome.status == "failed" for outcome in outcomes)
    earlier = sum(outcome.up_to_date for outcome in outcomes)
    if warned := sum(bool(outcome.figures.get("warnings")) for outcome in outcomes):
        warn(f"{TABLE_NAME} has warnings for {warned} of the {len(outcomes)} videos.")
    print(f"{len(outcomes) - failed - earlier} done, {earlier} already up to date, {failed} failed")
    print(f"Written to {(output / TABLE_NAME).resolve()}")
    if failed:
        raise typer.Exit(1)
