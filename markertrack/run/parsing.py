"""Run's options as people type them, on the command line, in a batch list or in Python."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Unpack

from markertrack.base.siblings import sync
from markertrack.camera import plane_from
from markertrack.errors import InputError
from markertrack.run.options import Pairs, PathLike, RunOptions, flags_of
from markertrack.run.request import LogRequest, Request
from markertrack.tracking import Click

PER_LOG = ("sensor_rate", "sensor_offset", "sensor_drift_ppm")


def request_from(input: PathLike | None = None, **options: Unpack[RunOptions]) -> Request:
    for name in sorted(options.keys() - flags_of(RunOptions).keys()):
        nearest = get_close_matches(name, flags_of(RunOptions), 1, 0)[0]
        raise TypeError(f"There is no option {name!r}. The nearest is {nearest!r}.")
    get: Callable[..., Any] = options.get
    space, side = get("color_space", "hsv"), (get("side") or "").lower()
    unchecked: dict[str, Any] = {
        "color_space": space.lower(),
        "side": None if side in ("", "both") else side,
    }  # Request checks
    neutral_s = _numbers(neutral, "neutral", "START,END") if (neutral := get("neutral")) else None
    return Request(
        input=_path(input),
        clicks=_clicks(get("marker") or ()),
        roi=_region(roi) if (roi := get("roi")) else None,
        rename={theirs: ours.lower() for theirs, ours in parse_pairs(get("rename"), "rename").items()},
        profile=_path(get("profile")),
        save_profile=_path(get("save_profile")),
        start_s=get("start"),
        end_s=get("end"),
        capture_fps=get("capture_fps"),
        scheme=scheme if isinstance(scheme := get("scheme", "shoe"), str) else Path(scheme),
        subject=get("subject", ""),
        belt_speed_m_per_s=get("belt_speed"),
        thigh_length_m=get("thigh_length"),
        neutral_s=(neutral_s[0], neutral_s[1]) if neutral_s else None,
        events=_path(get("events")),
        tier=get("tier"),
        logs=_logs(options),
        tracks=_path(get("tracks")),
        frame_size=_frame_size(size) if (size := get("frame_size")) else None,
        both_legs=side == "both",
        other_side=_path(get("other_side")),
        other_offset_s=get("other_offset"),
        all_steps=bool(get("all_steps")),
        continued_by=tuple(map(Path, listed(get("continued_by")))),
        plane=plane_from(_numbers(plane, "plane", "X,Y,X,Y,X,Y,X,Y,W,H"))
        if (plane := get("plane")) is not None
        else None,
        lens=_path(get("lens")),
        **unchecked,
    )


def parse_pairs(pairs: Pairs | None, option: str) -> dict[str, str]:
    if isinstance(pairs, Mapping):
        return dict(pairs)
    found = {}
    for text in listed(pairs):
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise InputError(f"⟦{option}⟧ {text!r} cannot be read. Write it as {flags_of(RunOptions)[option].metavar}.")
        found[name] = value
    return found


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def listed(values: Any) -> list[Any]:
    if values is None:
        return []
    return [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)


def _clicks(markers: Iterable[str] | Mapping[str, Sequence[float]]) -> tuple[Click, ...]:
    if isinstance(markers, Mapping):
        markers = [f"{name}={','.join(map(str, at[:2]))}@{at[2] if len(at) > 2 else 0}" for name, at in markers.items()]
    clicks = []
    for text in listed(markers):
        match = re.fullmatch(r"\s*(\w+)\s*=([^,@]+),([^,@]+)(?:@\s*([0-9]{1,9}))?\s*", text)
        x_px, y_px = (sync.parse_number(match[2]), sync.parse_number(match[3])) if match else (None, None)
        if match is None or x_px is None or y_px is None:
            raise InputError(
                f"⟦marker⟧ {text!r} cannot be read. Write it as NAME=X,Y or NAME=X,Y@FRAME: hip=640,350@0."
            )
        clicks.append(Click(match[1].lower(), x_px, y_px, int(match[4] or 0)))
    return tuple(clicks)


def _numbers(given: str | Sequence[float], option: str, form: str) -> list[float]:
    try:
        values = [float(part) for part in (given.split(",") if isinstance(given, str) else given)]
    except ValueError:
        values = []
    if len(values) != form.count(",") + 1 or not all(map(math.isfinite, values)):
        raise InputError(f"⟦{option}⟧ {given!r} cannot be read. Write it as {form}, in numbers.")
    return values


def _region(given: str | Sequence[int]) -> tuple[int, int, int, int]:
    x, y, width, height = map(round, _numbers(given, "roi", "X,Y,W,H"))
    if min(x, y) < 0 or min(width, height) < 1 or max(x, y, width, height) > 1e6:
        raise InputError(f"⟦roi⟧ {given!r} is not a part of a picture. Give its left, top, width and height in pixels.")
    return x, y, width, height


def _frame_size(given: str | Sequence[int]) -> tuple[int, int]:
    text = given if isinstance(given, str) else "x".join(map(str, given))
    if not (match := re.fullmatch(r"\s*([1-9][0-9]{0,5})\s*[xX×,]\s*([1-9][0-9]{0,5})\s*", text)):
        raise InputError(f"⟦frame_size⟧ {given!r} cannot be read. Write it as WxH in pixels, such as 1920x1080.")
    return int(match[1]), int(match[2])


def _logs(options: RunOptions) -> tuple[LogRequest, ...]:
    paths, roles = listed(options.get("sensors")), parse_pairs(options.get("channel"), "channel")
    if roles and not paths:
        raise InputError("⟦channel⟧ describes a log. Give the log with ⟦sensors⟧.")
    values = [_for_each_log(listed(options.get(name)), f"⟦{name}⟧", len(paths)) for name in PER_LOG]
    return tuple(
        LogRequest(Path(path), rate_hz, offset_s, drift_ppm or 0.0, roles)
        for path, rate_hz, offset_s, drift_ppm in zip(paths, *values, strict=True)
    )


def _for_each_log(given: list[Any], setting: str, logs: int) -> list[float | None]:
    if given and not logs:
        raise InputError(f"{setting} describes a log. Give the log with ⟦sensors⟧.")
    if len(given) not in (0, 1, logs):
        raise InputError(f"{setting} is given {len(given)} times for {logs} logs. Give it once, or once for each log.")
    values: list[float | None] = []
    for value in given or [None]:
        automatic = value is None or str(value).lower() == "auto"
        number = None if automatic else sync.parse_number(str(value))
        if number is None and not automatic:
            raise InputError(f"{setting} {value!r} cannot be read. Give a number, or auto.")
        values.append(number)
    return values if len(values) == logs else values * logs
