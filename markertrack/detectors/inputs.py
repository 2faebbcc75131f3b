"""A model's inputs, and how each is made from a log's columns. The same code serves a whole log and a live one."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from markertrack.base.arrays import Floats
from markertrack.errors import InputError

Number = Annotated[float, Meta(ge=-1e30, le=1e30)]
Positive = Annotated[float, Meta(ge=1e-30, le=1e30)]
Text = Annotated[str, Meta(max_length=1000)]

LONGEST_GAP_S = 0.3  # an empty cell is bridged for this long; after a longer gap a detector starts afresh
_STILL_DPS, _STILL_S, _LEVELLING_S = 25.0, 0.05, 0.03


class Input(Struct, frozen=True, forbid_unknown_fields=True):
    name: Text
    columns: Annotated[tuple[Text, ...], Meta(min_length=1, max_length=256)]
    combine: Literal["mean", "magnitude", "tilt"] = "mean"
    axis: tuple[Number, ...] = ()  # for `tilt`: takes the gyroscope's columns to degrees a second, toes up
    usual_range: tuple[Number, Number] = (0.0, 0.0)  # in the training data

    def __post_init__(self) -> None:
        if len(self.axis) != (len(self.columns) if self.combine == "tilt" else 0):
            raise ValueError("`axis` does not fit `columns`")


def find_columns(inputs: Sequence[Input], names: Sequence[str], origin: str) -> list[list[int]]:
    places = {name.casefold(): place for place, name in enumerate(names)} | {name: n for n, name in enumerate(names)}
    wanted = dict.fromkeys(column for each in inputs for column in each.columns)
    found = {column: places.get(column, places.get(column.casefold(), -1)) for column in wanted}
    if missing := [column for column, place in found.items() if place < 0]:
        raise InputError(
            f"{origin} lacks the channel{'s' * (len(missing) > 1)} {listed(missing)}, which the detector reads; "
            f"it has {listed(names)}. Use a log from the same device, or train a model on this one."
        )
    return [[found[column] for column in each.columns] for each in inputs]


def listed(names: Sequence[str], most: int = 8) -> str:
    return (", ".join(names[:most]) or "none") + (f" and {len(names) - most} more" if len(names) > most else "")


class InputReader:
    """Called with successive rows, it gives (rows, inputs), NaN where an input is unknown."""

    def __init__(self, inputs: Sequence[Input], names: Sequence[str], origin: str) -> None:
        self._inputs = inputs
        columns = find_columns(inputs, names, origin)
        self._used = sorted({column for group in columns for column in group})
        self._groups = [[self._used.index(column) for column in group] for group in columns]
        self._tilts = [_Tilt() for _ in inputs]
        self._last = np.full(len(self._used), np.nan)
        self._last_s = np.full(len(self._used), -np.inf)

    def __call__(self, time_s: Floats, values: Floats) -> Floats:
        values = self._bridged(time_s, values[:, self._used])
        result = np.empty((len(time_s), len(self._inputs)))
        for place, (each, group) in enumerate(zip(self._inputs, self._groups, strict=True)):
            if each.combine == "tilt":
                result[:, place] = self._tilts[place](time_s, (values[:, group] * each.axis).sum(axis=1))
            elif each.combine == "magnitude":
                result[:, place] = np.linalg.norm(values[:, group], axis=1)
            else:
                result[:, place] = values[:, group[0]] if len(group) == 1 else values[:, group].mean(axis=1)
        return result

    def _bridged(self, time_s: Floats, values: Floats) -> Floats:
        known = np.abs(values) < 1e30
        latest = np.maximum.accumulate(known * np.arange(1, len(time_s) + 1)[:, None], axis=0)
        held = np.take_along_axis(np.vstack([self._last, values]), latest, axis=0)
        held_s = np.where(latest > 0, time_s[latest - 1], self._last_s)
        if len(time_s):
            self._last, self._last_s = held[-1], held_s[-1]
        return np.where(np.abs(time_s[:, None] - held_s) <= LONGEST_GAP_S, held, np.nan)


class _Tilt:
    """The foot's angle from its rate of turn. A foot that stays still is taken to be flat, which ends the drift."""

    def __init__(self) -> None:
        self._time_s, self._rate_dps, self._angle_deg, self._still_s = -np.inf, 0.0, 0.0, 0.0

    def __call__(self, time_s: Floats, rate_dps: Floats) -> Floats:
        angles = np.full(len(time_s), np.nan)
        for row in np.flatnonzero(np.isfinite(rate_dps)).tolist():
            now_s, rate = float(time_s[row]), float(rate_dps[row])
            step_s = now_s - self._time_s
            if 0 <= step_s <= LONGEST_GAP_S:
                self._angle_deg += step_s * (rate + self._rate_dps) / 2
                self._still_s = self._still_s + step_s if abs(rate) < _STILL_DPS else 0.0
                if self._still_s > _STILL_S:
                    self._angle_deg *= _LEVELLING_S / (_LEVELLING_S + step_s)
            else:
                self._angle_deg = self._still_s = 0.0
            self._time_s, self._rate_dps, angles[row] = now_s, rate, self._angle_deg
        return angles
