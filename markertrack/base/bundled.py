"""Where MarkerTrack's own folders lie. They are reached by location, since users have folders of the same names."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RESOURCES = ROOT / "resources"
