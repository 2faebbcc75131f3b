"""A line above the video that says what a tool wants, or what the trial lacks."""

from functools import partial

from PySide6.QtWidgets import QFrame

from app.gui.models.session import Session
from app.gui.models.tools import PlacePlane
from app.gui.shell.prompts import Act, Helpers, prompt_for
from app.gui.widgets.controls import Number, button, column, frame, label, row

_MOST_BUTTONS = 5


class Banner(QFrame):
    def __init__(self, session: Session, helpers: Helpers) -> None:
        super().__init__()
        self._session, self._helpers = session, helpers
        self._acts: list[Act] = []
        self._said: tuple[object, ...] = ()
        self.setProperty("role", "banner")
        self.headline, self.detail = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.buttons = [button("", partial(self._act, place)) for place in range(_MOST_BUTTONS)]
        self.sizes = {
            name: Number("m", 50, 3, unset=title)
            for name, title in (("width_m", "Width (m)"), ("height_m", "Height (m)"))
        }
        for name, box in self.sizes.items():
            box.setAccessibleName(box.specialValueText())
            box.valueChanged.connect(partial(self._resize_plane, name))
        self._size = frame(row(self.sizes["width_m"], label("by"), self.sizes["height_m"], spacing=5))
        layout = row(column(self.headline, self.detail, spacing=1), self._size, *self.buttons)
        layout.setContentsMargins(12, 6, 10, 6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        signals = (session.tool_changed, session.video_changed, session.changed, session.display_changed)
        for signal in (*signals, session.jobs.changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        prompt, tool = prompt_for(self._session, self._helpers), self._session.tool
        self.setVisible(prompt is not None)
        if prompt is None:
            return
        self._acts, titles = list(prompt.offers.values()), list(prompt.offers)
        if (said := (prompt.headline, prompt.detail, titles, id(tool))) == self._said:
            return
        self._said = said
        self.headline.setText(prompt.headline)
        self.detail.setText(prompt.detail)
        self._size.setVisible(isinstance(tool, PlacePlane))
        for name, box in self.sizes.items():
            box.setValue(getattr(tool, name, 0.0))
        for place, each in enumerate(self.buttons):
            each.setText(titles[place] if place < len(titles) else "")
            each.setVisible(place < len(titles))
            each.setProperty("role", "primary" if each.text() == prompt.primary else "")
            each.style().polish(each)

    def _act(self, place: int) -> None:
        for box in self.sizes.values():
            box.interpretText()  # a click on a button leaves the focus, and so what was typed, in the box
        self._acts[place]()

    def _resize_plane(self, name: str, size_m: float) -> None:
        if isinstance(tool := self._session.tool, PlacePlane) and getattr(tool, name) != size_m:
            setattr(tool, name, size_m)
            self._session.use_tool(tool)
