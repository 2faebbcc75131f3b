"""A page on which text and charts are placed in millimetres from the top left."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from markertrack.results.naming import one_line

WIDTH, HEIGHT = 210.0, 297.0  # A4
LEFT, RIGHT = 18.0, 192.0
FULL = RIGHT - LEFT
INK, MUTED, RULE = "#1c2330", "#5b6575", "#d7dbe1"
WARNING = "#8f4700"
BODY_PT, SMALL_PT = 8.5, 7.0
_MM_PER_PT = 25.4 / 72
_FONT = "DejaVu Sans"  # it comes with matplotlib
STYLE: dict[Any, Any] = {
    "font.family": _FONT,
    "font.size": 7.5,
    "text.parse_math": False,  # a $ in a name is a $
    "pdf.fonttype": 42,  # text that can be searched and copied
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.axisbelow": "line",
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    **dict.fromkeys(("axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), MUTED),
    **dict.fromkeys(("xtick.major.width", "ytick.major.width"), 0.5),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2),
}


class Sheet:
    def __init__(self) -> None:
        self.figure = Figure((WIDTH / 25.4, HEIGHT / 25.4))

    def text(self, x: float, y: float, text: str, size: float = BODY_PT, color: str = INK, **style: Any) -> None:
        """`y` is the baseline."""
        text, families = _drawable(text)
        self.figure.text(x / WIDTH, 1 - y / HEIGHT, text, size=size, color=color, family=families, **style)

    def paragraph(self, x: float, y: float, lines: Sequence[str], size: float = BODY_PT, color: str = INK) -> float:
        """Returns the baseline of the line that would follow."""
        for line in lines:
            self.text(x, y, line, size, color)
            y += leading(size)
        return y

    def heading(self, y: float, title: str, left: float = LEFT, right: float = RIGHT) -> None:
        self.text(left, y, title, 10.5, weight="bold")
        self.rule(y + 2, left, right, INK)

    def rule(self, y: float, left: float = LEFT, right: float = RIGHT, color: str = RULE) -> None:
        self.figure.add_artist(Line2D([left / WIDTH, right / WIDTH], [1 - y / HEIGHT] * 2, color=color, linewidth=0.5))

    def box(self, x: float, y: float, width: float, height: float, color: str) -> None:
        left, bottom, across, up = _place(x, y, width, height)
        self.figure.add_artist(Rectangle((left, bottom), across, up, facecolor=color, linewidth=0))

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        return self.figure.add_axes(_place(x, y, width, height))


def leading(size: float) -> float:
    return 1.4 * size * _MM_PER_PT


def wrapped(text: str, width: float, size: float = BODY_PT, most_lines: int = 99) -> list[str]:
    """Lines that fit the width. A word that is too long is broken, and text that is too long ends in an ellipsis."""
    text, families = _drawable(text)
    lines: list[str] = []
    while text and len(lines) < most_lines:
        used, count = 0.0, 0
        while count < len(text) and (used := used + _advance(text[count], tuple(families)) * size) <= width:
            count += 1
        if count < len(text):
            count = text.rfind(" ", 0, count + 1) + 1 or max(count, 1)
        lines.append(text[:count].rstrip())
        text = text[count:]
    return [*lines[:-1], lines[-1] + "…"] if text else lines


def _place(x: float, y: float, width: float, height: float) -> tuple[float, float, float, float]:
    return x / WIDTH, 1 - (y + height) / HEIGHT, width / WIDTH, height / HEIGHT


@cache
def _advance(sign: str, families: tuple[str, ...]) -> float:
    """In millimetres per point of size."""
    font = FontProperties(family=list(families), size=100)
    between, bare = (text_to_path.get_text_width_height_descent(text, font, False)[0] for text in (f"|{sign}|", "||"))
    return float(between - bare) / 100 * _MM_PER_PT


def _drawable(text: str) -> tuple[str, list[str]]:
    """The text, and the fonts that it needs. A letter that no installed font has is written as its code."""
    family_of = {sign: _family_with(sign) for sign in text}
    text = "".join(sign if family_of.get(sign, _FONT) else f"[U+{ord(sign):04X}]" for sign in one_line(text))
    return text, list(dict.fromkeys([_FONT, *filter(None, family_of.values())]))


@cache
def _family_with(sign: str) -> str | None:
    if sign.isascii():
        return _FONT
    upright = {font.name for font in font_manager.fontManager.ttflist if (font.style, font.weight) == ("normal", 400)}
    for family in [_FONT, *sorted(name for name in upright if "Last" not in name)]:  # Last Resort draws boxes
        try:
            font = FT2Font(font_manager.findfont(FontProperties(family=[family]), fallback_to_default=False))
        except (OSError, RuntimeError, ValueError):
            continue
        if font.scalable and font.get_char_index(ord(sign)):
            return family
    return None
