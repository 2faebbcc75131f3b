"""A line above the video that says what a tool wants, or what the trial lacks."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QFrame

from app.gui.jobs import tracking_jobs
from app.gui.models.session import Session
from app.gui.models.tools import DrawRegion, Guide, PlaceMarker
from app.gui.widgets.controls import button, column, label, row

_MOST_BUTTONS = 4
_WAYS_ON = ("Track now", "Done", "Locate the video…")


class Banner(QFrame):
    def __init__(self, session: Session, locate_video: Callable[[], object]) -> None:
        super().__init__()
        self._session, self._locate_video = session, locate_video
        self._acts: list[Callable[[], object]] = []
        self.setProperty("role", "banner")
        self.headline, self.detail = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.buttons = [button("", partial(self._act, place)) for place in range(_MOST_BUTTONS)]
        layout = row(column(self.headline, self.detail, spacing=1), *self.buttons)
        layout.setContentsMargins(12, 6, 10, 6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        session.tool_changed.connect(self.refresh)
        session.video_changed.connect(self.refresh)

    def refresh(self) -> None:
        session, tool, source = self._session, self._session.tool, self._session.document.contents.source
        leave = partial(session.use_tool, None)
        if isinstance(tool, Guide):
            offers: dict[str, Callable[[], object]] = {"Back": partial(self._back, tool)} if tool.answers else {}
            if tool.has_enough:
                offers["Skip"] = partial(tracking_jobs.answer_guide, session, tool, None)
                offers["Track now"] = partial(tracking_jobs.finish_guide, session, tool)
            offers["Label by hand" if tool.cause and not tool.answers else "Cancel"] = leave
            self._say(tool.instruction, tool.detail, offers)
        elif tool:
            self._say(
                tool.instruction,
                tool.detail,
                {"Cancel" if isinstance(tool, DrawRegion | PlaceMarker) else "Done": leave},
            )
        elif source.kind == "video" and session.video is None:
            headline = f"{source.name} {'cannot be read' if session.camera.fault else 'was not found'}"
            detail = session.camera.fault or "The labels are safe, and can be edited and exported without it."
            self._say(headline, detail, {"Locate the video…": self._locate_video})
        else:
            self.hide()

    def _say(self, headline: str, detail: str, offers: dict[str, Callable[[], object]]) -> None:
        self.headline.setText(headline)
        self.detail.setText(detail)
        self._acts, titles = list(offers.values()), list(offers)
        for place, each in enumerate(self.buttons):
            each.setText(titles[place] if place < len(titles) else "")
            each.setVisible(place < len(titles))
            each.setProperty("role", "primary" if each.text() in _WAYS_ON else "")
            each.style().polish(each)
        self.show()

    def _act(self, place: int) -> None:
        self._acts[place]()

    def _back(self, guide: Guide) -> None:
        guide.answers.pop()
        self._session.use_tool(guide)
