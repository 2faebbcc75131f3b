"""The parts of an older trial file as today's. They are changed in memory; the file changes at its next write."""

import json
import re


def migrated(name: str, data: bytes) -> bytes:
    """A part shows its own age, since a write may replace some parts and keep others."""
    if name != "header" and not name.startswith(("results/proposal/", "results/alignment/")):
        return data
    part = json.loads(data)
    # Format 1 kept each warning as a bare sentence, and named settings by their flags.
    if "warnings" in part:
        part["warnings"] = [
            ["from_format_1", _with_fields(text)] if isinstance(text, str) else text for text in part["warnings"]
        ]
    if "message" in part:
        part["message"] = _with_fields(part["message"])
    return json.dumps(part).encode()


def _with_fields(text: str) -> str:
    return re.sub(r"(?<=[ (])--([a-z][a-z-]+)", lambda flag: f"⟦{flag[1].replace('-', '_')}⟧", text)
