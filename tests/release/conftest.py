"""The pinned tests import three private modules from where release 1 had them. These stand in for those."""

import sys
from inspect import Parameter, Signature
from types import SimpleNamespace

from markertrack.base import siblings
from markertrack.batch import exporting
from markertrack.run.options import RunOptions, flags_of


def request_from():
    """Only its signature is read: the input, then the options of `process`."""


request_from.__signature__ = Signature(
    [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in ("input", *flags_of(RunOptions))]
)
sys.modules["markertrack.options"] = SimpleNamespace(request_from=request_from)
sys.modules["markertrack.export"] = exporting
sys.modules["markertrack.siblings"] = siblings
