"""The list of things to review."""

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from app.gui.models.queue import QueueItem
from app.gui.models.session import Session
from app.gui.models.wording import advice, sentence, subject_title
from app.gui.shell import theme
from app.gui.widgets import drawing
from app.gui.widgets.controls import tip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractListModel):
    items: list[QueueItem] = []  # noqa: RUF012 (replaced, never changed)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.items)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        item = self.items[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(f"{sentence(item.reason)}.\n{advice(item.subject, item.reason)}")
        spoken = f"{subject_title(item.subject)} at {item.time_s:.2f} s: {item.reason}"
        return spoken if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole) else None


class _Rows(QStyledItemDelegate):
    def __init__(self, view: "QueueList") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 12)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colors, item, box = theme.current(), self._view.items[index.row()], QRectF(option.rect)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        is_current = index.row() == self._view.place
        if is_current or option.state & QStyle.StateFlag.State_MouseOver:
            drawing.rounded(painter, box.adjusted(0, 1, 0, -1), colors.tint if is_current else colors.window, 6)
        sign = QPointF(box.left() + 16, box.center().y())
        if item.done:
            drawing.tick(painter, sign, 6, colors.good)
        else:
            drawing.flag(painter, sign, 6.5)
        line = QRectF(box.left() + 34, box.top() + 5, box.width() - 42, option.fontMetrics.height())
        drawing.text(painter, line, f"{item.time_s:.2f} s", colors.muted, drawing.RIGHT)
        drawing.text(painter, line.translated(0, line.height() + 1), sentence(item.reason), colors.muted)
        painter.setFont(drawing.scaled_font(option.font, 1.0, bold=not item.done))
        title = subject_title(item.subject) + f", {item.side} leg" * (len(self._view.session.legs) > 1)
        drawing.text(painter, line, title, colors.muted if item.done else colors.text)
        painter.restore()


class QueueList(QListView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._model = _Model(self)
        self.place: int | None = None  # of the selection
        self.setModel(self._model)
        self.setItemDelegate(_Rows(self))
        self.setProperty("role", "rows")
        self.setAccessibleName("Things to review")
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.pressed.connect(lambda index: session.review(self.items[index.row()]))

    @property
    def items(self) -> list[QueueItem]:
        return self._model.items

    def sizeHint(self) -> QSize:
        return QSize(100, self.minimumHeight())  # it takes what the card and the warnings leave

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def refresh(self) -> None:
        session = self.session
        queue, place = session.queue.items, session.queue.place_of(session.document.side, session.selection)
        if (queue, place) == (self.items, self.place):
            return
        self.place = place
        self.setMinimumHeight(84 if queue else 0)
        if len(queue) != len(self.items):
            self._model.beginResetModel()
            self._model.items = queue
            self._model.endResetModel()
        self._model.items = queue
        self._reveal()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._reveal()

    def _reveal(self) -> None:
        if self.place is not None:
            self.scrollTo(self._model.index(self.place))
