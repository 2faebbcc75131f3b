"""Optional dependencies."""

import importlib.util

from markertrack.errors import InputError


def require(module: str, purpose: str) -> None:
    """Refuse with the install command when an optional package is absent. Call it before importing that package."""
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{purpose} needs the optional package {module}. "
            'In the MarkerTrack folder, run: python -m pip install ".[all]"'
        )
