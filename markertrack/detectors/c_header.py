"""A fitted state machine as C99, for the shoe's microcontroller."""

import os
import re
from pathlib import Path
from string import Template

import numpy as np

from markertrack.base.files import staged_file
from markertrack.detectors.inputs import Input
from markertrack.detectors.methods.state_machine import Thresholds
from markertrack.detectors.model import Model
from markertrack.errors import InputError

_HEADER = Template("""\
/* Gait phases by the state machine of Pinkam and Nilkhamhang, with thresholds fitted by MarkerTrack.
 *
 *     mt_machine machine = MT_MACHINE_START;
 *     uint8_t phase = mt_step(&machine, heel, outer_metatarsal, inner_metatarsal, toe, acceleration, foot_angle);
 *
 * Call mt_step once for each sample, in the units of the log that it was trained on:
$inputs
 */
#ifndef MARKERTRACK_PHASES_H
#define MARKERTRACK_PHASES_H

#include <stdint.h>

$thresholds

#define MT_PHASE_COUNT $count

typedef struct { int8_t state; } mt_machine;
#define MT_MACHINE_START {-1}

static inline const char *mt_phase_name(uint8_t phase) {
    static const char *const names[MT_PHASE_COUNT] = {$names};
    return phase < MT_PHASE_COUNT ? names[phase] : "";
}

static inline uint8_t mt_step(mt_machine *machine, float heel, float outer_metatarsal, float inner_metatarsal,
                              float toe, float acceleration, float foot_angle) {
    static const uint8_t phase_of_state[5] = {$phase_map};
    const uint8_t f1 = heel > MT_HEEL, f2 = outer_metatarsal > MT_OUTER_METATARSAL;
    const uint8_t f3 = inner_metatarsal > MT_INNER_METATARSAL, f4 = toe > MT_TOE;
    const uint8_t quiet = acceleration > MT_QUIET_FROM && acceleration < MT_QUIET_TO;
    const uint8_t flat = (foot_angle < 0 ? -foot_angle : foot_angle) < MT_FLAT_WITHIN;
    const uint8_t raised = foot_angle >= MT_RAISED_FROM;
    const uint8_t into[5] = {
        f1 && raised,                                             /* heel strike */
        f1 && flat && quiet,                                      /* stance */
        (!f1 && (f2 || f3) && flat) || ((f2 || f3 || f4) && !flat), /* heel off */
        !f3 && !f4 && !raised,                                    /* swing 1 */
        !f1 && !f3 && raised,                                     /* swing 2 */
    };
    if (machine->state < 0) {
        machine->state = into[0] ? 0 : into[1] ? 1 : into[2] ? 2 : into[4] ? 4 : into[3] ? 3 : 1;
    } else if (into[(machine->state + 1) % 5]) {
        machine->state = (int8_t)((machine->state + 1) % 5);
    }
    return phase_of_state[machine->state];
}

#endif
""")


def write_c_header(model: Model, path: str | os.PathLike[str]) -> None:
    if not isinstance(model.parameters, Thresholds):
        raise InputError(f"{path}: only state-machine can be written as a C header, and this is {model.detector}.")
    limits = zip(Thresholds.__struct_fields__, model.parameters.as_array().astype(np.float32).tolist(), strict=True)
    text = _HEADER.substitute(
        inputs="\n".join(f" *   {_plain(each.name)}: {_described(each)}" for each in model.inputs),
        thresholds="\n".join(f"#define MT_{name.upper()} ({value:#.9g}f)" for name, value in limits),
        count=len(model.phase_names),
        names=", ".join(map(_literal, model.phase_names)),
        phase_map=", ".join(map(str, model.phase_map())),
    )
    with staged_file(Path(path)) as staged:
        staged.write_text(text, encoding="ascii", newline="\n")


def _described(each: Input) -> str:
    columns = ", ".join(map(_plain, each.columns))
    if each.combine == "tilt":
        weights = ", ".join(f"{weight:.4g}" for weight in each.axis)
        return f"degrees, toes up, 0 while the foot rests: the integral of ({weights}) . ({columns})"
    return columns if len(each.columns) == 1 and each.combine == "mean" else f"the {each.combine} of {columns}"


def _plain(text: str) -> str:
    """Nothing in it can end a comment."""
    return re.sub(r"[^A-Za-z0-9 _.()\[\]-]", "_", text)


def _literal(text: str) -> str:
    return '"' + re.sub(rb"[^\w-]", lambda byte: b"\\%03o" % byte[0][0], text.encode()).decode() + '"'
