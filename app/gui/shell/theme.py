"""Colours and icons, light and dark. Data colours are Okabe and Ito's, which colour-blind eyes can tell apart."""

from string import Template
from typing import NamedTuple

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from markertrack.base.bundled import RESOURCES

ICONS = RESOURCES / "icons"
STAGE = "#14171c"  # behind the video, in both themes


class Theme(NamedTuple):
    window: str
    surface: str
    hover: str
    line: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    tint: str  # the accent, as a background
    warning: str
    warning_tint: str
    good: str
    left: str
    right: str
    curves: tuple[str, ...]


# fmt: off
LIGHT = Theme(
    window="#f3f4f6", surface="#ffffff", hover="#e8ebef", line="#d7dbe1", text="#1c2330", muted="#5b6575",
    faint="#a3abb8", accent="#0b68cb", on_accent="#ffffff", tint="#e2eefc", warning="#a85400", warning_tint="#fdf0dc",
    good="#00795a", left="#c62f2f", right="#1565c0",
    curves=("#0072b2", "#d55e00", "#009e73", "#b5548c", "#8a6d00", "#5b6575"),
)
DARK = Theme(
    window="#1b1f26", surface="#232831", hover="#303743", line="#3a424f", text="#e6e9ee", muted="#a0a9b8",
    faint="#626c7c", accent="#62aefc", on_accent="#0c1522", tint="#243a55", warning="#f5b04c", warning_tint="#43351f",
    good="#45cfa3", left="#ff7b72", right="#6cb6ff",
    curves=("#56b4e9", "#f08a3c", "#2fc79b", "#e094bf", "#f0e442", "#a0a9b8"),
)
# fmt: on
_current: Theme | None = None


def current() -> Theme:
    return _current or LIGHT


def apply(name: str) -> None:
    """`name` is light, dark or system."""
    global _current
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    application = QApplication.instance()
    if theme == _current or not isinstance(application, QApplication):
        return
    if _current is None:
        application.setStyle("Fusion")
    _current = theme
    application.setPalette(_palette(theme))
    sheet = Template((ICONS / "window.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(sheet.substitute(theme._asdict(), icons=ICONS.as_posix()))


def leg_color(side: str) -> str:
    """As gait laboratories have them."""
    return current().left if side == "left" else current().right


def color(name: str, alpha: float = 1.0) -> QColor:
    result = QColor(name)
    result.setAlphaF(alpha)
    return result


def ink_on(background: str) -> str:
    red, green, blue = (getattr(QColor(background), part)() for part in ("redF", "greenF", "blueF"))
    return "#10141a" if 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 else "#ffffff"


def pixmap(name: str, ink: str, size: int) -> QPixmap:
    drawing = (ICONS / f"{name}.svg").read_text(encoding="utf-8").replace("currentColor", ink)
    result = QPixmap(3 * size, 3 * size)
    result.fill(Qt.GlobalColor.transparent)
    with QPainter(result) as painter:
        QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    result.setDevicePixelRatio(3)
    return result


def icon(name: str, ink: str | None = None) -> QIcon:
    result = QIcon(pixmap(name, ink or current().text, 20))
    result.addPixmap(pixmap(name, current().faint, 20), QIcon.Mode.Disabled)
    return result


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    inks = (role.WindowText, role.Text, role.ButtonText)
    for roles, value in (
        ((*inks, role.ToolTipText, role.HighlightedText), theme.text),
        ((role.Base, role.ToolTipBase), theme.surface),
        ((role.AlternateBase,), theme.window),
        ((role.Highlight,), theme.tint),
        ((role.Link, role.Accent), theme.accent),
        ((role.PlaceholderText,), theme.faint),
    ):
        for each in roles:
            palette.setColor(each, QColor(value))
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return palette
