"""Load the private `sync` package by location.

People run the library beside their own `sync.py`, which a plain import would find first.
"""

import importlib.util
import sys
from types import ModuleType
from typing import TYPE_CHECKING

from markertrack.base.bundled import ROOT

__all__ = ["sync"]


def _load_package(folder: str) -> ModuleType:
    name = f"_markertrack_{folder}"
    spec = importlib.util.spec_from_file_location(name, ROOT / folder / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"MarkerTrack's {folder} folder is missing from {ROOT}; install it again.")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if TYPE_CHECKING:
    import sync
else:
    sync = _load_package("sync")
