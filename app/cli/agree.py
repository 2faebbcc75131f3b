"""`markertrack agree`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.console import print_json, print_table, progress_bar, warn


def agree(
    a: Annotated[Path, typer.Argument(metavar="TRIAL_A", help="One rater's trial.")],
    b: Annotated[Path, typer.Argument(metavar="TRIAL_B", help="Another rater's trial of the same video.")],
    scheme: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Compare the phases of this scheme, not A's own.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare two raters' labels of one video."""
    from markertrack.gait import load_scheme
    from markertrack.results import agreement
    from markertrack.trial import TrialFile

    chosen = load_scheme(scheme) if scheme else None
    with progress_bar() as progress:
        documents = []
        for number, path in enumerate((a, b)):
            progress("Reading the trials", number / 2)
            documents.append(TrialFile(path).document)
        result = agreement.agree(documents[0], documents[1], chosen, names=(str(a), str(b)), progress=progress)
    for message in result["warnings"]:
        warn(message)
    if as_json:
        print_json(result)
    else:
        _print_result(result)
        if other := result.get("other_leg"):
            print(f"\nThe {other['side']} leg")
            _print_result(other)


def _print_result(result: dict[str, Any]) -> None:
    print(f"Scheme {result['scheme']}: {_kappa(result)}")
    print(
        f"Not compared: {result['frames_only_a']} frames that only A labels, {result['frames_only_b']} that only B does"
    )
    counts = [[name, *row] for name, row in zip(result["phases"], result["confusion"], strict=True)]
    print_table(["", *result["phases"]], counts, "Frames, A down and B across")
    _print_events("All events, B less A", result["events"])
    if result["edited"]["events"]:
        _print_events("Events that either rater edited", result["edited"]["events"])
        print(f"In the strides that hold them: {_kappa(result['edited'])}")
    if result["worst"]:
        rows = [
            [
                row["event"],
                row["frame"],
                _number(row["a_s"], ".3f"),
                _number(row["b_s"], ".3f"),
                _number(row["difference_ms"]),
            ]
            for row in result["worst"]
        ]
        print_table(["", "frame", "A s", "B s", "B less A ms"], rows, "Worst disagreements")


def _kappa(figures: dict[str, Any]) -> str:
    return (
        f"Cohen's kappa {_number(figures['kappa'], '.3f')}, "
        f"the same phase on {_number(figures['agreement_pct'], '.1f')}% of {figures['frames']} frames"
    )


def _print_events(title: str, events: dict[str, Any]) -> None:
    rows = [
        [kind, row["matched"], row["only_a"], row["only_b"], _number(row["bias_ms"]), _limits(row["limits_ms"])]
        for kind, row in events.items()
    ]
    print_table(["", "matched", "only A", "only B", "bias ms", "95% limits ms"], rows, title)


def _limits(limits_ms: list[float] | None) -> str:
    return " to ".join(map(_number, limits_ms)) if limits_ms else "-"


def _number(value: float | None, form: str = "+z.1f") -> str:
    return "-" if value is None else format(value, form)
