"""Controls in the window's style. Text given to them is never read as markup."""

import html
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QFocusEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QProgressBar,
    QPushButton,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.gui.widgets.drawing import LEFT, scaled_font

Part = QWidget | QLayout | None  # None takes up the spare room
AnyBox = TypeVar("AnyBox", bound=QBoxLayout)
_FONT_SCALES = {"headline": 1.25, "title": 1.9}


def tip(text: str) -> str:
    """Tooltips guess whether their text is markup; leave them nothing to guess."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """For buttons and menus, where an ampersand would mark a shortcut."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    result.setIndent(0)
    if wrap:
        result.setMinimumWidth(40)  # a long file name must not widen its panel
    if role in _FONT_SCALES:
        result.setFont(scaled_font(result.font(), _FONT_SCALES[role], bold=True))
    return result


def say(target: QLabel, text: str) -> None:
    """Set a label's text, and hide it while it has none."""
    target.setText(text)
    target.setVisible(bool(text))


def button(text: str, act: Callable[[], object], hint: str = "", *, primary: bool = False) -> QPushButton:
    result = QPushButton(text)
    result.setProperty("role", "primary" if primary else "")
    result.setToolTip(tip(hint))
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the keys with the video
    result.setAutoDefault(False)
    result.clicked.connect(lambda: act())
    return result


class ToolButton(QToolButton):
    """Not through `setDefaultAction`, after which PySide takes the action for deleted once the button is."""

    def __init__(self, action: QAction) -> None:
        super().__init__()
        self._action = action
        self.setIconSize(QSize(20, 20))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCheckable(action.isCheckable())
        self.setAutoRepeat(action.autoRepeat())
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setIcon(self._action.icon())
        self.setToolTip(self._action.toolTip())
        self.setAccessibleName(self._action.text())
        self.setEnabled(self._action.isEnabled())
        self.setChecked(self._action.isChecked())


def check_box(text: str, act: Callable[[bool], object] | None = None, hint: str = "") -> QCheckBox:
    result = QCheckBox(text)
    result.setToolTip(tip(hint))
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if act:
        result.clicked.connect(lambda: act(result.isChecked()))
    return result


class Choice(QComboBox):
    """A drop-down list of values with titles. `act` hears only what the user chooses."""

    def __init__(
        self, options: Iterable[tuple[str, object]] = (), act: Callable[..., object] | None = None, hint: str = ""
    ) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip(tip(hint))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.offer(options)
        if act:
            self.activated.connect(lambda: act(self.currentData()))

    def offer(self, options: Iterable[tuple[str, object]]) -> None:
        chosen = self.currentData()
        self.clear()
        for title, value in options:
            self.addItem(title, value)
        self.choose(chosen)

    def choose(self, value: object) -> None:
        self.setCurrentIndex(next((row for row in range(self.count()) if self.itemData(row) == value), 0))

    def narrow(self) -> "Choice":
        """Let it be narrower than its longest title."""
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        return self

    def sizeHint(self) -> QSize:
        return super().sizeHint() + QSize(6, 0)  # the style sheet's arrow is wider than Qt allows for

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a panel must not change a setting


class Number(QDoubleSpinBox):
    """With `unset`, zero stands for 'not given' and reads as those words."""

    def __init__(self, unit: str, most: float, decimals: int, *, least: float = 0.0, unset: str = "") -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setSuffix(f" {unit}")
        self.setSpecialValueText(unset)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)  # after the click that gave the focus has placed the cursor

    def valueFromText(self, text: str) -> float:
        return super().valueFromText(text) if self._has_digits(text) else 0.0

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """An emptied box means 'not given'. A point and a comma are both decimal marks, and neither is dropped."""
        if text != self.specialValueText():
            text = re.sub("[.,]", self.locale().decimalPoint(), text)
        if self.specialValueText() and not text.removesuffix(self.suffix()).strip():
            return QValidator.State.Acceptable, text, position
        return super().validate(text, position)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    @staticmethod
    def _has_digits(text: str) -> bool:
        return any(character.isdigit() for character in text)


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False)

    def show_share(self, share_done: float | None) -> None:
        """None: at work, with no telling how far."""
        maximum, value = (0, 0) if share_done is None else (100, round(100 * share_done))
        if (maximum, value) != (self.maximum(), self.value()):
            self.setUpdatesEnabled(False)  # or Qt paints the whole window there and then
            self.setMaximum(maximum)
            self.setValue(value)
            self.setUpdatesEnabled(True)


def quiet_table(table: QTableView, align: Qt.AlignmentFlag = LEFT) -> None:
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 9)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setDefaultAlignment(align)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout.setHorizontalSpacing(12)
    layout.setVerticalSpacing(7)
    for title, field in rows:
        words = label(title)
        words.setMinimumHeight(field.sizeHint().height())  # or it sits above the field's own text
        layout.addRow(words, field)
        if isinstance(field, QWidget):
            field.setAccessibleName(title)
    return layout


def frame(layout: QLayout, role: str = "") -> QFrame:
    result = QFrame()
    result.setProperty("role", role)
    result.setLayout(layout)
    return result


def _filled(layout: AnyBox, parts: Iterable[Part], margin: int, spacing: int) -> AnyBox:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout
