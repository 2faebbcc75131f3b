"""Tabs whose pages are made when they are first wanted, so that a trial opens without them."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabWidget, QWidget

Page = TypeVar("Page", bound=QWidget)


class Tabs(QTabWidget):
    def __init__(self, pages: Mapping[str, Callable[[], QWidget]]) -> None:
        """Each title comes with what makes its page and hands it to `fill`."""
        super().__init__(usesScrollButtons=False)
        self._titles, self._makers = list(pages), list(pages.values())
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for title in pages:
            self.addTab(QWidget(), title)
        self.tabBar().setElideMode(Qt.TextElideMode.ElideNone)
        self.ensurePolished()
        self.setMinimumWidth(self.tabBar().sizeHint().width() + 2)
        self.currentChanged.connect(self._make)

    def fill(self, title: str, page: Page) -> Page:
        place, current = self._titles.index(title), self.currentIndex()
        if blank := self.widget(place):
            with QSignalBlocker(self):
                self.insertTab(place, page, title)
                self.setCurrentIndex(current + (current > place))
                self.removeTab(place + 1)
            blank.deleteLater()
        return page

    def _make(self, place: int) -> None:
        if place >= 0:
            self._makers[place]()
