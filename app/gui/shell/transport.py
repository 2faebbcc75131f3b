"""The bar between the video and the timeline."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from app.gui.dialogs.basic import choose_files
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.models.wording import scheme_title
from app.gui.shell import theme
from app.gui.shell.commands import Actions
from app.gui.video.playback import SPEEDS, Playback
from app.gui.widgets.controls import Choice, ToolButton, button, label, row
from markertrack.errors import InputError
from markertrack.gait import BUILT_IN_SCHEMES, Scheme, load_scheme
from markertrack.trial import Document


def scheme_options(document: Document) -> dict[str, Scheme]:
    """The built-in schemes, and any other that the trial was made in or is shown in."""
    schemes = (*map(load_scheme, BUILT_IN_SCHEMES), document.main.contents.settings.scheme, document.settings.scheme)
    return {scheme.name: scheme for scheme in schemes}


def _place_text(time_s: float, frame: int, last: int) -> str:
    return f"{time_s:.3f} s   frame {frame:,} of {last:,}"


class Transport(QFrame):
    def __init__(self, session: Session, playback: Playback, actions: Actions, *, in_study: bool) -> None:
        super().__init__()
        self._session, self._playback, self._actions = session, playback, actions
        self._schemes: dict[str, Scheme] = {}
        self.speed = Choice(
            ((f"{speed:g}×", speed) for speed in SPEEDS), playback.set_speed, "Playback speed ([ and ])"
        )
        self.scheme = Choice(act=self._choose_scheme, hint="Which phases are shown. Corrections hold in every scheme.")
        self.leg = Choice(act=partial(editing.switch_leg, session), hint="The leg that you are working on (O)")
        self.back = button("‹ Study", actions["close"].trigger, "Back to the list of recordings (Ctrl+W)")
        self.scheme.setMinimumWidth(90)  # on a small screen
        self.place = label()
        # Of a fixed size, so that a new time never lays the window out again.
        self.place.setFixedSize(
            self.place.fontMetrics().horizontalAdvance(
                _place_text(session.axis.last_s, *[max(c.frame_count for c in session.cameras)] * 2)
            )
            + 16,
            24,
        )
        self.export = button("Export…", actions["export"].trigger, "Tables, a report and other formats (Ctrl+E)")
        moves = ("previous_event", "previous_frame", "play", "next_frame", "next_event", "loop")
        layout = row(
            self.back,
            row(*(ToolButton(actions[name]) for name in moves), spacing=0),
            self.speed,
            self.place,
            None,
            self.leg,
            label("Scheme", "muted"),
            self.scheme,
            row(*(ToolButton(actions[name]) for name in ("zoom_out", "zoom_in", "undo", "redo")), spacing=0),
            self.export,
            spacing=6,
        )
        layout.setContentsMargins(8, 4, 10, 4)
        self.setLayout(layout)
        self.back.setVisible(in_study)
        session.moved.connect(self._show_place)
        session.changed.connect(self._show_scheme)
        playback.changed.connect(self.show_playback)
        self._show_scheme()
        self.show_playback()

    def show_playback(self) -> None:
        self._actions["play"].setIcon(theme.icon("pause" if self._session.playing else "play"))
        self._actions["loop"].setChecked(self._playback.looping)
        self.speed.choose(self._playback.speed)

    def _show_place(self) -> None:
        session = self._session
        self.place.setText(_place_text(session.time_s, session.frame, session.frame_count - 1))

    def _show_scheme(self) -> None:
        scheme = self._session.labels.scheme
        if self._schemes.get(scheme.name) != scheme:
            self._schemes = scheme_options(self._session.document)
            titles = ((scheme_title(each), name) for name, each in self._schemes.items())
            self.scheme.offer([*titles, ("From a file…", None)])
        self.scheme.choose(scheme.name)
        sides = sorted(leg.document.side for leg in self._session.legs)
        if len(sides) != self.leg.count():
            self.leg.offer((f"{side.capitalize()} leg", side) for side in sides)
        self.leg.choose(self._session.document.side)
        self.leg.setVisible(len(sides) > 1)
        self._show_place()

    def _choose_scheme(self, name: str | None) -> None:
        if name is None:
            start = self._session.file.path.parent
            choose_files(self, "Choose a scheme", start, self._load_scheme, kind="Schemes", suffixes=(".toml",))
        else:
            editing.change_setting(self._session, "Switch the scheme", scheme=self._schemes[name])
        self._show_scheme()

    def _load_scheme(self, paths: list[Path]) -> None:
        try:
            editing.change_setting(self._session, "Switch the scheme", scheme=load_scheme(paths[0]))
        except InputError as error:
            self._session.failed.emit(error)
