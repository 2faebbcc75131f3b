"""Gait phase labels from a side-view video, on the same clock as your sensor logs.

The names in `__all__` are the public interface; docs/python.md describes them. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from markertrack.errors import InputError
from markertrack.version import __version__

if TYPE_CHECKING:
    from markertrack.api import (
        Model,
        Trial,
        agree,
        classify_patterns,
        compare,
        detect,
        evaluate,
        export_trials,
        inspect,
        load_model,
        open_trial,
        predict_angles,
        process,
        process_batch,
        train,
    )

__all__ = [
    "InputError",
    "Model",
    "Trial",
    "__version__",
    "agree",
    "classify_patterns",
    "compare",
    "detect",
    "evaluate",
    "export_trials",
    "inspect",
    "load_model",
    "open_trial",
    "predict_angles",
    "process",
    "process_batch",
    "train",
]

if not TYPE_CHECKING:  # loaded on first use, so that the command line starts quickly

    def __getattr__(name: str) -> Any:
        if name in __all__:
            return getattr(import_module("markertrack.api"), name)
        raise AttributeError(f"module 'markertrack' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
