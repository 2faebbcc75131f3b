"""`markertrack train`, `evaluate` and `detect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import detector_io as io
from app.cli import options
from app.cli.console import print_json, print_table, progress_bar, warn
from markertrack.errors import InputError

if TYPE_CHECKING:
    from markertrack.detectors import Detection

_NAMES = (
    "sequence (any channels), state-machine (four forces, acceleration, foot angle), foot-switch (heel and toe), "
    "fuzzy-pressure (three or four forces), fuzzy-angles (hip and knee) or lvq (knee)"
)

Trials = Annotated[
    list[Path], typer.Argument(metavar="TRIAL...", help="Trial files, their folders, or the output folder of a batch.")
]
ModelFile = Annotated[Path | None, typer.Option("--model", metavar="MODEL.json", help="A model made by train.")]
Scheme = Annotated[
    str | None,
    typer.Option("--scheme", metavar="NAME|FILE", help="The phases to tell (default: the trial's, if it can)."),
]
Optimizer = Annotated[str, typer.Option("--optimizer", metavar="ga|pso", help="For state-machine's thresholds.")]
Use = Annotated[
    list[str] | None, typer.Option("--use", metavar="COLUMN", help="A channel to read. Repeat it (default: all).")
]
Log = Annotated[
    int | None,
    typer.Option("--log", metavar="N", min=1, help="Which of a trial's logs to read (default: the first that suits)."),
]
ReviewedOnly = Annotated[bool, typer.Option("--reviewed-only", help="Use only the strides that were reviewed.")]


def train(
    trials: Trials,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL.json", help="The model file to write.")],
    detector: Annotated[str, typer.Option(metavar="NAME", help=f"{_NAMES}.")] = "sequence",
    scheme: Scheme = None,
    optimizer: Optimizer = "pso",
    seed: io.Seed = 0,
    use: Use = None,
    log: Log = None,
    reviewed_only: ReviewedOnly = False,
    c_header: Annotated[
        Path | None, typer.Option("--c-header", metavar="FILE.h", help="Also write the state machine as C.")
    ] = None,
) -> None:
    """Fit a phase detector to the labels of trials."""
    from markertrack import detectors

    if c_header and detector != "state-machine":
        raise InputError("--c-header writes only the state machine. Add --detector state-machine, or leave it out.")
    io.check_outputs([output, c_header], trials)
    documents = io.read_trials(trials)
    shared = _shared_options(scheme, optimizer, seed, use, log, reviewed_only)
    passed_over: list[str] = []
    with progress_bar() as progress:
        model = detectors.train(documents, detector, progress=progress, warn=passed_over.append, **shared)
    for warning in passed_over:
        warn(warning)
    detectors.save_model(model, output)
    print(f"Trained {model.detector} for the scheme {model.scheme.name}")
    print(f"Strides: {model.training.strides}, of which {model.training.reviewed_strides} reviewed")
    print(f"Channels: {', '.join(model.columns)}")
    print(f"Written to {output.resolve()}")
    if c_header:
        detectors.write_c_header(model, c_header)
        print(f"Written to {c_header.resolve()}")


def evaluate(
    trials: Trials,
    detector: Annotated[str | None, typer.Option(metavar="NAME", help=f"{_NAMES}. The default is sequence.")] = None,
    model: ModelFile = None,
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Score the phases that the device wrote in this column of its log."),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="THEIRS=OURS", help="With --column: the phase that a value stands for. Repeat it."
        ),
    ] = None,
    split: Annotated[
        str,
        typer.Option(
            metavar="strides|subject|speed|trial",
            help="Five contiguous folds of whole strides, or what to leave out in turn.",
        ),
    ] = "strides",
    scheme: Scheme = None,
    optimizer: Optimizer = "pso",
    seed: io.Seed = 0,
    use: Use = None,
    log: Log = None,
    reviewed_only: ReviewedOnly = False,
    figure: io.Figure = None,
    as_json: options.AsJson = False,
) -> None:
    """Cross-validate a phase detector on trials, or score a stored model or a log's own phases on them."""
    from markertrack import detectors
    from markertrack.run.sources import phase_names

    mapped = phase_names(names, column, detector=detector, model=model, split=split != "strides", use=use)
    if model and detector:
        raise InputError("Give either --detector NAME, to cross-validate it, or --model MODEL.json, to score it.")
    detectors.check_figure_path(figure)
    io.check_outputs([figure], [*trials, model])
    judged = detectors.load_model(model) if model else detector or "sequence"
    documents = io.read_trials(trials)
    shared = _shared_options(scheme, optimizer, seed, use, log, reviewed_only)
    if column is None:
        with progress_bar() as progress:
            result = detectors.evaluate(documents, judged, split=split, progress=progress, **shared)
    else:
        result = detectors.evaluate_column(
            documents, column, names=mapped, scheme=scheme, log=shared["log"], reviewed_only=reviewed_only
        )
    for warning in result["warnings"]:
        warn(warning)
    (print_json if as_json else _print_evaluation)(result)
    if figure:
        detectors.draw_evaluation(result, figure)


def detect(
    input: Annotated[Path, typer.Argument(metavar="INPUT", help="A sensor log or a trial.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.csv", help="The table to write.")],
    model: ModelFile = None,
    detector: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="One that needs no training: foot-switch, fuzzy-pressure or fuzzy-angles.",
        ),
    ] = None,
    normal: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="With --detector: a normal walk that sets the thresholds."),
    ] = None,
    scheme: Scheme = None,
    causal: Annotated[bool, typer.Option("--causal", help="Use no later sample, as in live use.")] = False,
    log: Log = None,
    side: Annotated[str | None, typer.Option(metavar="left|right", help="The leg, in a log of both.")] = None,
    sensor_rate: options.SensorRate = None,
    channel: options.Channel = None,
    as_json: options.AsJson = False,
) -> None:
    """Tell the phase of every sample of a log or a trial."""
    from markertrack import detectors
    from markertrack.run.sources import check_log_options

    if (model is None) == (detector is None):
        raise InputError("Give either --model MODEL.json or --detector NAME.")
    io.check_outputs([output], [input, model, normal])
    check_log_options([input, normal or input], sensor_rate=sensor_rate, channel=channel, side=side)
    leg: Any = side and side.lower()  # the library checks it
    chosen = detectors.load_model(model) if model else str(detector)
    source = io.read_source(input, sensor_rate, channel)
    walk = (str(normal), io.read_log(normal, sensor_rate, channel)) if normal else None
    found = detectors.detect(
        chosen, source, normal=walk, scheme=scheme, causal=causal, log=log and log - 1, side=leg, origin=str(input)
    )
    for warning in found.warnings:
        warn(warning)
    io.write_columns(found.columns(), output)
    if as_json:
        print_json(found.summary())
    else:
        _print_detection(found)
        print(f"\nWritten to {output.resolve()}")


def _shared_options(
    scheme: str | None, optimizer: str, seed: int, use: list[str] | None, log: int | None, reviewed_only: bool
) -> dict[str, Any]:
    return {
        "scheme": scheme,
        "optimizer": optimizer.lower(),
        "seed": seed,
        "channels": use or (),
        "log": log and log - 1,
        "reviewed_only": reviewed_only,
    }


def _print_evaluation(result: dict[str, Any]) -> None:
    from markertrack.detectors.learning.figure import split_in_words

    causal = result.get("causal")
    print(f"{result.get('column', result['detector'])}, scheme {result['scheme']}, {split_in_words(result)}")
    if "map" in result:
        print(f"Values: {', '.join(f'{theirs}={ours}' for theirs, ours in result['map'].items())}")
    print(f"Labels: {result['strides']} strides, of which {result['reviewed_strides']} reviewed")
    live = f" offline, {causal['accuracy_pct']:.2f}% causal" if causal else ""
    print(f"Accuracy: {result['accuracy_pct']:.2f}%{live}, over {result['samples']:,} samples")
    if result["unanswered_samples"]:
        print(f"Without an answer, counted as wrong: {result['unanswered_samples']:,} samples")
    print(f"Always guessing {result['commonest_phase']}: {result['commonest_phase_pct']:.2f}%")
    if "position_only_pct" in result:
        print(f"Position in the cycle alone: {result['position_only_pct']:.2f}%")
    live = f" offline, {causal['order_violations']} causal" if causal else ""
    print(
        f"Order violations: {result['order_violations']}{live} (the labels skip {result['order_violations_in_labels']})"
    )
    print_table(
        ["phase", "samples", "right %", "precision %", *(["causal right %"] if causal else [])],
        (
            [name, row["samples"], row["accuracy_pct"], row["precision_pct"]]
            + ([causal["per_phase"][name]["accuracy_pct"]] if causal else [])
            for name, row in result["per_phase"].items()
        ),
    )
    print_table(
        ["labelled \\ detected", *result["phases"]],
        ([name, *row] for name, row in zip(result["phases"], result["confusion"], strict=True)),
    )
    print_table(
        ["event", "mean error ms", "late by ms", "missed", "extra", *(["causal error ms"] if causal else [])],
        (
            [name, row["mae_ms"], row["bias_ms"], row["missed"], row["extra"]]
            + ([causal["events"][name]["mae_ms"]] if causal else [])
            for name, row in result["events"].items()
        ),
    )
    folds = ([fold["name"], fold["strides"], fold["accuracy_pct"]] for fold in result["folds"])
    print_table(["trial" if "column" in result else "held out", "strides", "right %"], folds)


def _print_detection(found: "Detection") -> None:
    summary = found.summary()
    print(f"{summary['detector']}, scheme {summary['scheme']}, {summary['samples']:,} samples")
    if summary["unanswered_samples"]:
        print(f"Without an answer: {summary['unanswered_samples']:,} samples")
    print(f"Changes of phase: {summary['phase_changes']}, of which {summary['order_violations']} out of order")
    if "mean_abnormality" in summary:
        print(f"Abnormal load, which fits no rule: {summary['abnormal_pct']:.1f}% of samples")
        print(f"Abnormal order, with phases skipped or overdue: {summary['out_of_order_pct']:.1f}% of samples")
    print_table(["phase", "% of samples"], summary["phase_pct"].items())
