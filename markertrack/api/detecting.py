"""The detector and network commands as functions. Each keyword is the flag of that name."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from markertrack import detectors
from markertrack.api.trial import Trial, TrialLike, Trials, document_of, opened, scheme_or_none, warn_caller
from markertrack.base.messages import all_worded
from markertrack.base.siblings import sync
from markertrack.base.tracks import Side
from markertrack.errors import InputError, as_keyword
from markertrack.run.options import Pairs, PathLike
from markertrack.run.sources import check_log_options, phase_names, read_log
from markertrack.trial import Document, names_a_trial


class Model:
    """A trained phase detector. Get one from `train` or `load_model`."""

    def __init__(self, fitted: detectors.Model) -> None:
        self._fitted = fitted

    def __repr__(self) -> str:
        return f"<Model {self.detector}: {', '.join(self.phases)}>"

    @property
    def detector(self) -> str:
        return self._fitted.detector

    @property
    def phases(self) -> tuple[str, ...]:
        return self._fitted.phase_names

    @property
    def channels(self) -> tuple[str, ...]:
        """The columns that it reads."""
        return self._fitted.columns

    def save(self, path: PathLike) -> None:
        detectors.save_model(self._fitted, path)

    def save_c_header(self, path: PathLike) -> None:
        """Only for `state-machine`."""
        detectors.write_c_header(self._fitted, Path(path))


def load_model(path: PathLike) -> Model:
    return Model(detectors.load_model(path))


def train(
    trials: Trials,
    detector: str = "sequence",
    *,
    scheme: PathLike | None = None,
    optimizer: str = "pso",
    seed: int = 0,
    use: Sequence[str] = (),
    log: int | None = None,
    reviewed_only: bool = False,
) -> Model:
    """Fit a detector to the labels of the trials."""
    options = _fitting_options(scheme, optimizer, seed, use, log, reviewed_only)
    passed_over: list[str] = []
    model = detectors.train(_documents(trials), detector, warn=passed_over.append, **options)
    warn_caller(passed_over)
    return Model(model)


def evaluate(
    trials: Trials,
    detector: str | Model = "sequence",
    *,
    split: str = "strides",
    scheme: PathLike | None = None,
    optimizer: str = "pso",
    seed: int = 0,
    use: Sequence[str] = (),
    log: int | None = None,
    reviewed_only: bool = False,
    figure: PathLike | None = None,
    column: str | None = None,
    map: Pairs | None = None,
) -> dict[str, Any]:
    """Cross-validate a named detector, or score a model as it is, or the phases in a `column` of the trials' logs.

    The result is what `evaluate --json` prints.
    """
    names = phase_names(map, column, detector=detector != "sequence", split=split != "strides", use=use)
    options = _fitting_options(scheme, optimizer, seed, use, log, reviewed_only)
    detectors.check_figure_path(figure)
    if column is None:
        result = detectors.evaluate(_documents(trials), _inner(detector), split=split, **options)
    else:
        result = detectors.evaluate_column(
            _documents(trials),
            column,
            names=names,
            scheme=options["scheme"],
            log=options["log"],
            reviewed_only=reviewed_only,
        )
    if figure:
        detectors.draw_evaluation(result, figure)
    warn_caller(result["warnings"])
    return dict(all_worded(result, as_keyword))


def detect(
    input: TrialLike,
    detector: str | Model,
    *,
    normal: PathLike | None = None,
    scheme: PathLike | None = None,
    causal: bool = False,
    log: int | None = None,
    side: Side | None = None,
    sensor_rate: float | None = None,
    channel: Pairs | None = None,
) -> pd.DataFrame:
    """The phase of each sample of a trial or a log, by a model or by a named detector that needs no training."""
    check_log_options(map(_path, [input, normal or input]), sensor_rate=sensor_rate, channel=channel, side=side)
    found = detectors.detect(
        _inner(detector),
        _source(input, sensor_rate, channel),
        normal=(str(normal), _log(normal, sensor_rate, channel)) if normal else None,
        scheme=scheme_or_none(scheme),
        causal=causal,
        log=_log_index(log),
        side=side,
        origin=str(_path(input)),
    )
    warn_caller(found.warnings)
    return pd.DataFrame(found.columns())


def predict_angles(
    source: TrialLike,
    target: TrialLike,
    *,
    networks: Sequence[str] = (),
    forces: bool | None = None,
    cycles: int | None = None,
    inputs: Sequence[str] = (),
    targets: Sequence[str] = (),
    figure: PathLike | None = None,
    seed: int = 0,
    sensor_rate: float | None = None,
    channel: Pairs | None = None,
) -> tuple[dict[str, Any], pd.DataFrame]:
    """Predict the target leg's angles from the source leg's. Returns the errors, and the test part's angles."""
    detectors.check_figure_path(figure)
    check_log_options(map(_path, [source, target]), sensor_rate=sensor_rate, channel=channel)
    found = detectors.predict_angles(
        _source(source, sensor_rate, channel),
        _source(target, sensor_rate, channel),
        forces=forces,
        cycles=cycles,
        inputs=_names(inputs),
        targets=_names(targets),
        seed=seed,
        origins=(str(_path(source)), str(_path(target))),
        networks=_names(networks),
    )
    if figure:
        detectors.draw_angle_prediction(found, figure)
    return found.report, pd.DataFrame(found.columns())


def classify_patterns(
    trials: Trials | None = None,
    logs: Mapping[str, PathLike | Sequence[PathLike]] | None = None,
    *,
    networks: Sequence[str] = (),
    predict: TrialLike | None = None,
    figure: PathLike | None = None,
    seed: int = 0,
    sensor_rate: float | None = None,
    channel: Pairs | None = None,
) -> dict[str, Any]:
    """Learn walking patterns from the trials' named spans and from `logs`, by pattern, and cross-validate."""
    detectors.check_figure_path(figure)
    labelled = [
        (pattern, _log(path, sensor_rate, channel))
        for pattern, paths in (logs or {}).items()
        for path in (paths if isinstance(paths, Sequence) and not isinstance(paths, str) else [paths])
    ]
    result = detectors.classify_patterns(
        _documents(trials) if trials else (),
        labelled,
        unlabelled=None if predict is None else _source(predict, sensor_rate, channel),
        seed=seed,
        networks=_names(networks),
    )
    if figure:
        detectors.draw_patterns(result, figure)
    warn_caller(result["warnings"])
    return dict(all_worded(result, as_keyword))


def _fitting_options(
    scheme: PathLike | None, optimizer: str, seed: int, use: Sequence[str], log: int | None, reviewed_only: bool
) -> dict[str, Any]:
    return {
        "scheme": scheme_or_none(scheme),
        "optimizer": optimizer.lower(),
        "seed": seed,
        "channels": _names(use),
        "log": _log_index(log),
        "reviewed_only": reviewed_only,
    }


def _documents(trials: Trials) -> list[Document]:
    return [document_of(trial) for trial in opened(trials)]


def _inner(detector: str | Model) -> str | detectors.Model:
    return detector._fitted if isinstance(detector, Model) else detector


def _source(given: TrialLike, rate_hz: float | None, roles: Pairs | None) -> Document | sync.SensorLog:
    if isinstance(given, Trial) or names_a_trial(Path(given)):
        return document_of(given)
    return _log(given, rate_hz, roles)


def _log(path: PathLike, rate_hz: float | None, roles: Pairs | None) -> sync.SensorLog:
    return read_log(Path(path), rate_hz, roles, lambda message: warn_caller([message]))


def _path(given: TrialLike) -> Path:
    return given.path if isinstance(given, Trial) else Path(given)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _log_index(log: int | None) -> int | None:
    if log is not None and log < 1:
        raise InputError(f"log is {log}. A trial's logs count from 1.")
    return None if log is None else log - 1
