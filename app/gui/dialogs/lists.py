"""Dialogs that only show: the keys, who changed what, and what the search for markers saw."""

from datetime import datetime

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QLabel,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.gui.dialogs.basic import Dialog
from app.gui.models.session import Session
from app.gui.shell.commands import COMMANDS, MENUS, PHASE_KEYS, key_text
from app.gui.widgets.controls import column, frame, label, quiet_table, row
from markertrack.trial import Document

_MOUSE = (
    "Drag an event's mark to move it (with Shift, between frames), and a marker to correct it. "
    "Scroll over the picture or the timeline to zoom. Right-click either for more."
)


def show_keys(parent: QWidget) -> None:
    columns = (("&Go",), ("&Edit", "&File"), ("&View", "&Help"))
    lists = row(*(column(*map(_keys_of, menus), None) for menus in columns), spacing=28)
    area = QScrollArea(widgetResizable=True)
    area.setWidget(page := frame(lists))
    area.setMinimumHeight(min(page.sizeHint().height(), parent.screen().availableSize().height() - 200))
    Dialog(parent, "Keys").present(area, label(_MOUSE, "muted", wrap=True), ok="Close", cancel="", width=930)


def _keys_of(menu: str) -> QVBoxLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(0, 1)
    commands = [command for group in MENUS[menu] for command in group if command.keys]
    later_digits = [COMMANDS[f"phase_{digit}"] for digit in range(2, PHASE_KEYS + 1)]
    for place, command in enumerate(command for command in commands if command not in later_digits):
        keys = f"1 to {PHASE_KEYS}" if command.name == "phase_1" else key_text(command)
        grid.addWidget(label(command.title.rstrip("…")), place, 0)
        grid.addLayout(row(None, label(keys, "key")), place, 1)
    return column(label(menu.replace("&", ""), "section"), grid)


def show_history(parent: QWidget, document: Document) -> None:
    table = QTableWidget(len(document.steps), 3)
    table.setHorizontalHeaderLabels(["When", "Who", "What"])
    quiet_table(table)
    for place, step in enumerate(reversed(document.steps)):
        for number, text in enumerate((_local(step.when), step.who, step.title + " (undone)" * step.undone)):
            table.setItem(place, number, QTableWidgetItem(text))
    for number in (0, 1):
        table.setColumnWidth(number, min(table.sizeHintForColumn(number), 200) + 24)
    table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
    table.setMinimumHeight(320)
    shown = table if document.steps else label("Nothing has been changed in this trial yet.", "muted")
    Dialog(parent, "History").present(shown, ok="Close", cancel="", width=580)


def show_discovery(parent: QWidget, session: Session) -> None:
    if (rgb := session.display.guess_picture) is None:
        return
    rgb, ratio, shown = np.ascontiguousarray(rgb), parent.devicePixelRatioF(), QLabel()
    image = QImage(rgb.data, rgb.shape[1], rgb.shape[0], rgb.strides[0], QImage.Format.Format_RGB888)
    room = (parent.window().size() - QSize(120, 220)).boundedTo(image.size()) * ratio
    picture = QPixmap.fromImage(
        image.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    )
    picture.setDevicePixelRatio(ratio)
    shown.setPixmap(picture)
    about = label("Its best guess is named, and the spots that it passed over are ringed.", "muted", wrap=True)
    Dialog(parent, "What the search saw").present(about, row(None, shown, None), ok="Close", cancel="")


def _local(when: str) -> str:
    try:
        return datetime.fromisoformat(when).astimezone().strftime("%Y-%m-%d %H:%M:%S")
    except ValueError:
        return when
