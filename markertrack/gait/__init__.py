"""Angles, events, schemes, strides and review flags."""

from markertrack.gait.intervals import label_columns, missing_kinds, phases
from markertrack.gait.labelling import Labelling, label, stride_numbers
from markertrack.gait.model import (
    EVENT_KINDS,
    JOINTS,
    METHOD,
    Blank,
    BlankReason,
    Event,
    Passes,
    Phase,
    Proposal,
    Scheme,
    SchemePhase,
    Source,
    Stride,
)
from markertrack.gait.proposal import facings, propose
from markertrack.gait.schemes import BUILT_IN_SCHEMES, load_scheme, scheme_from_toml, scheme_to_toml
from markertrack.gait.strides import cycle_curves, stride_table, summarise
