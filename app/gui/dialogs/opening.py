"""What a file does not say of itself: its frame rate, or the size of its pictures."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from app.gui.dialogs.basic import Dialog
from app.gui.widgets.controls import Number, form, label, row
from markertrack.errors import SETTING, text_of
from markertrack.run.request import Request


def lacking(error: Exception, request: Request) -> set[str]:
    """The settings that a refusal names and that can still be given."""
    named = {field[1] for field in SETTING.finditer(text_of(error))}
    return {name for name in ("capture_fps", "frame_size") if name in named and getattr(request, name) is None}


class DetailsDialog(Dialog):
    def __init__(self, parent: QWidget, request: Request, wanted: set[str], act: Callable[[Request], object]) -> None:
        super().__init__(parent, "One more thing to know")
        self._request, self._act = request, act
        self.rate = Number("frames/s", 10_000, 3, unset="Such as 30")
        self.width_px, self.height_px = (Number("px", 100_000, 0, unset=title) for title in ("Width", "Height"))
        self._boxes: list[Number] = []
        rows, needs = [], []
        if "capture_fps" in wanted:
            self._boxes.append(self.rate)
            rows.append(("Frame rate", row(self.rate)))
            needs.append("how fast it was filmed, which every time rests on")
        if "frame_size" in wanted:
            self._boxes += [self.width_px, self.height_px]
            rows.append(("Picture size", row(self.width_px, label("by"), self.height_px)))
            needs.append("the size of its video's picture, which every angle rests on")
        name = request.input.name if request.input else "It"
        self.present(label(f"{name} does not say {', nor '.join(needs)}.", wrap=True), form(*rows), ok="Open")
        self._boxes[0].setFocus()

    def accept(self) -> None:
        for box in self._boxes:
            box.interpretText()
        if empty := next((box for box in self._boxes if box.value() < 1), None):
            empty.setFocus()
            return
        super().accept()
        request, size = self._request, (round(self.width_px.value()), round(self.height_px.value()))
        capture_fps, frame_size = self.rate.value() or request.capture_fps, size if all(size) else request.frame_size
        self._act(replace(request, capture_fps=capture_fps, frame_size=frame_size))
