"""Warnings, and the names that files and the command line give to settings."""

import shlex
from typing import Any, NamedTuple

from markertrack.errors import Naming, worded


class Notice(NamedTuple):
    code: str  # programs rely on it; docs/warnings.md lists them
    text: str  # may hold the fields of settings


def as_flag(setting: str, value: str) -> str:
    return f"--{setting.replace('_', '-')} {shlex.quote(value) if value else ''}".rstrip()


def in_words(setting: str, value: str) -> str:
    return f"the {setting.replace('_', ' ')} setting {value}".rstrip()


def all_worded(value: Any, naming: Naming) -> Any:
    """JSON values with every message among them worded."""
    if isinstance(value, dict):
        return {key: all_worded(part, naming) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [all_worded(part, naming) for part in value]
    return worded(value, naming) if isinstance(value, str) else value
