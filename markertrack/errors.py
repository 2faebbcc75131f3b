"""The errors that a user is meant to see, and how a message names a setting.

A message holds a setting as the field ⟦capture_fps⟧, or with a value ⟦split=strides⟧. Each front end fills the fields
with its own names: a flag, a keyword or a control.
"""

import re
from collections.abc import Callable

Naming = Callable[[str, str], str]
"""From a setting and its value, which may be empty, to the words for them."""

SETTING = re.compile(r"⟦(\w+)(?:=([^⟧]*))?⟧")
_KEYWORDS = {"no_forces": "forces=False", "input": "`inputs`", "target": "`targets`", "model": "load_model()"}


def worded(text: str, naming: Naming) -> str:
    return SETTING.sub(lambda field: naming(field[1], field[2] or ""), text)


def as_keyword(setting: str, value: str) -> str:
    return _KEYWORDS.get(setting) or (f"{setting}={value!r}" if value else f"`{setting}`")


class InputError(Exception):
    """Unusable input. The message names the file, the cause and what to do."""

    def __str__(self) -> str:
        return worded(text_of(self), as_keyword)


def text_of(error: BaseException) -> str:
    """Its message, with the fields of its settings still to be filled."""
    return Exception.__str__(error) if isinstance(error, InputError) else str(error)


class Cancelled(Exception):
    """Raised by a progress callback to stop the stage that called it."""
