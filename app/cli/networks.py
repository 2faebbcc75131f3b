"""`markertrack predict-angles` and `classify-patterns`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import detector_io as io
from app.cli import options
from app.cli.console import print_json, print_table, progress_bar, warn
from markertrack.errors import InputError


def _column(flag: str, what: str) -> Any:
    return typer.Option(flag, metavar="COLUMN", help=f"{what} Repeat it.")


def _table(what: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE.csv", help=what)


def predict_angles(
    source: Annotated[Path, typer.Argument(metavar="FROM", help="One leg's trial, or a log of its angles.")],
    target: Annotated[Path, typer.Argument(metavar="TO", help="The other leg's, on the same clock.")],
    network: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="momentum, levenberg-marquardt, rbf, elman (default: all).")
    ] = None,
    forces: Annotated[
        bool | None, typer.Option("--forces/--no-forces", help="Also read FROM's foot forces (default: try both).")
    ] = None,
    cycles: Annotated[int | None, typer.Option("--cycles", metavar="N", help="Train on only N strides.")] = None,
    inputs: Annotated[list[str] | None, _column("--input", "An angle of FROM to read.")] = None,
    targets: Annotated[list[str] | None, _column("--target", "An angle of TO to predict.")] = None,
    output: Annotated[Path | None, _table("Write the test part's predictions.")] = None,
    figure: io.Figure = None,
    seed: io.Seed = 0,
    sensor_rate: options.SensorRate = None,
    channel: options.Channel = None,
    as_json: options.AsJson = False,
) -> None:
    """Predict one leg's joint angles from the other's, beside linear regression."""
    from markertrack import detectors
    from markertrack.run.sources import check_log_options

    detectors.check_figure_path(figure)
    io.check_outputs([output, figure], [source, target])
    check_log_options([source, target], sensor_rate=sensor_rate, channel=channel)
    legs = [io.read_source(path, sensor_rate, channel) for path in (source, target)]
    with progress_bar() as progress:
        found = detectors.predict_angles(
            *legs,
            networks=network or (),
            forces=forces,
            cycles=cycles,
            inputs=inputs or (),
            targets=targets or (),
            seed=seed,
            origins=(str(source), str(target)),
            progress=progress,
        )
    report = found.report
    if output:
        io.write_columns(found.columns(), output)
    if figure:
        detectors.draw_angle_prediction(found, figure)
    if as_json:
        print_json(report)
        return
    print(f"Trained on {report['training_samples']:,} samples and tested on the last {report['test_samples']:,}")
    print(f"RMS error in degrees. Always guessing the mean gives {report['mean_only_rms_deg']:.1f}.")
    print_table(
        ["network", "forces", "all", *report["targets"]],
        (
            [row["network"], "yes" if row["forces"] else "no", row["rms_deg"]]
            + [angle["rms_deg"] for angle in row["per_angle"].values()]
            for row in report["results"]
        ),
    )


def classify_patterns(
    inputs: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...",
            help="A trial with named spans, or PATTERN=LOG. A log alone takes its pattern from its file's name.",
        ),
    ],
    network: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="lvq or perceptron (default: both).")
    ] = None,
    predict: Annotated[Path | None, typer.Option(metavar="INPUT", help="A further log or trial to classify.")] = None,
    output: Annotated[Path | None, _table("Write its pattern, window by window.")] = None,
    figure: io.Figure = None,
    seed: io.Seed = 0,
    sensor_rate: options.SensorRate = None,
    channel: options.Channel = None,
    as_json: options.AsJson = False,
) -> None:
    """Learn to tell walking patterns apart (level, stairs up, ...), and cross-validate."""
    from markertrack import detectors
    from markertrack.trial import names_a_trial

    if output and not predict:
        raise InputError(f"There is nothing to write to {output}. Name a recording to classify with --predict.")
    named = [_pattern_and_path(text) for text in inputs]
    detectors.check_figure_path(figure)
    io.check_outputs([output, figure], [predict, *(path for _, path in named)])
    documents, logs = [], []
    for pattern, path in named:
        if not names_a_trial(path):
            logs.append((pattern or path.stem, io.read_log(path, sensor_rate, channel)))
        elif pattern:
            raise InputError(f"{path} is a trial, whose spans name its patterns. Leave out '{pattern}='.")
        else:
            documents += io.read_trials([path])
    unlabelled = io.read_source(predict, sensor_rate, channel) if predict else None
    with progress_bar() as progress:
        report = detectors.classify_patterns(
            documents, logs, networks=network or (), unlabelled=unlabelled, seed=seed, progress=progress
        )
    for warning in report["warnings"]:
        warn(warning)
    if output:
        io.write_columns(report["predictions"], output)
    if figure:
        detectors.draw_patterns(report, figure)
    (print_json if as_json else _print_patterns)(report)


def _pattern_and_path(text: str) -> tuple[str, Path]:
    pattern, equals, path = text.partition("=")
    return (pattern.strip(), Path(path)) if equals and not os.path.lexists(text) else ("", Path(text))


def _print_patterns(report: dict[str, Any]) -> None:
    patterns, results = report["patterns"], report["results"]
    print(f"{sum(report['windows'].values())} windows of {report['window_s']:g} s, five contiguous folds")
    print(f"Always guessing the commonest pattern: {report['commonest_pattern_pct']:.1f}%")
    rows = ([name, result["accuracy_pct"], *result["per_pattern"].values()] for name, result in results.items())
    print_table(["right %", "all", *patterns], rows)
    for name, result in results.items():
        rows = ([pattern, *row] for pattern, row in zip(patterns, result["confusion"], strict=True))
        print_table([f"{name}: labelled \\ detected", *patterns], rows)
    if found := report.get("predictions"):
        rows = ([name, *(100 * found[name].count(each) / len(found[name]) for each in patterns)] for name in results)
        print_table(["% of the new recording", *patterns], rows)
