"""The Camera tab: a second camera on the other leg, and the cure for one that is askew or has a wide lens."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent

from app.gui.dialogs.basic import ask, choose_files
from app.gui.jobs import camera_jobs, tracking_jobs
from app.gui.models.session import Session
from app.gui.models.wording import STATUS_TITLES, sentence, shown, within
from app.gui.panels.panel import Panel
from app.gui.shell.commands import Actions
from app.gui.widgets.controls import Choice, Number, button, column, form, frame, label, row, say, tip
from markertrack.base.siblings import sync

_NO_SECOND = "A video of the other leg, filmed at the same time, gives both legs. It is aligned for you."
_NO_PLANE = "For a camera that is not square to the walk: mark a rectangle of known size where the leg moves."
_NO_LENS = "For an action camera. The command markertrack calibrate makes the file from a filmed chessboard."


class CameraPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self._candidates: tuple[sync.Candidate, ...] = ()  # a clock set by hand has none, but the choice stays open
        self.second = label(role="muted", wrap=True)
        self.add = button("Add a second camera…", actions["add_camera"].trigger)
        self.status, self.message = label(role="strong", wrap=True), label(wrap=True)
        self.candidates = Choice(act=self._choose_candidate, hint="Pick one and see whether the videos agree").narrow()
        self.offset = Number("s", 1e6, 3, least=-1e6)
        self.offset.setToolTip(tip("What the second video's clock reads at the first frame of the first"))
        self.offset.editingFinished.connect(self._type_offset)
        nudges = (button(title, partial(self._nudge, frames), hint) for title, frames, hint in _NUDGES)
        self.use = button(
            "Use this offset", lambda: camera_jobs.set_other_offset(session, self._offset_s), primary=True
        )
        self.automatic = button("Automatic", partial(camera_jobs.set_other_offset, session, None))
        self.click = button("Click its markers…", lambda: tracking_jobs.start_guide(session, session.cameras[-1]))
        buttons = row(self.use, self.click, self.automatic, button("Remove", self._remove), None, spacing=5)
        offset = form(("Offset", row(self.offset, *nudges, spacing=5)))
        self.card = frame(column(self.status, self.message, self.candidates, offset, buttons, margin=10), "card")

        self.plane_title, self.plane = label(role="section"), label(role="muted", wrap=True)
        self.set_plane = button("", partial(camera_jobs.start_plane, session))
        self.no_plane = button("Remove it", partial(camera_jobs.set_optics, session, "Remove the plane", plane=None))
        self.lens_title, self.lens = label(role="section"), label(role="muted", wrap=True)
        self.set_lens = button("Choose a lens file…", self._choose_lens)
        self.no_lens = button("Use none", partial(camera_jobs.set_optics, session, "Remove the lens", lens=None))
        self.hold(
            *(label("Second camera", "section"), self.second, row(self.add, None), self.card),
            *(self.plane_title, self.plane, row(self.set_plane, self.no_plane, None)),
            *(self.lens_title, self.lens, row(self.set_lens, self.no_lens, None)),
            None,
        )
        session.jobs.changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        session, camera = self.session, self.session.camera
        alignment, has_both = session.document.other_camera, session.document.main.contents.other is not None
        self.second.setText(
            session.cameras[-1].contents.source.name
            if alignment
            else "Not needed: it has both legs."
            if has_both
            else _NO_SECOND
        )
        self.add.setVisible(not has_both)
        self.card.setVisible(alignment is not None)
        if alignment:
            self._show_alignment(alignment)
        whose = f" of {camera.contents.source.name}" * (alignment is not None)
        plane, lens = camera.settings.plane, camera.settings.lens
        self.plane_title.setText(f"Plane{whose}")
        self.plane.setText(
            f"Straightened by a rectangle of {plane.width_m:g} by {plane.height_m:g} m." if plane else _NO_PLANE
        )
        self.set_plane.setText("Change the plane…" if plane else "Mark the plane…")
        self.set_plane.setEnabled(camera.video is not None)
        self.no_plane.setVisible(plane is not None)
        self.lens_title.setText(f"Lens{whose}")
        self.lens.setText(
            f"Corrected for a {lens.model} lens of {lens.focal_px[0]:.0f} px focal length." if lens else _NO_LENS
        )
        self.set_lens.setEnabled(camera.contents.source.kind != "log")
        self.no_lens.setVisible(lens is not None)
        if not session.display.shows_plane:
            session.change_display(shows_plane=True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.session.change_display(shows_plane=False)

    def _show_alignment(self, alignment: sync.Alignment) -> None:
        waits = alignment.clock is None and self.session.jobs.in_lane(tracking_jobs.TRACKING) is not None
        status = STATUS_TITLES[alignment.status] + within(alignment.uncertainty_s)
        self.status.setText("It is aligned once tracking ends" if waits else status)
        say(self.message, "" if waits else shown(sentence(alignment.message)))
        found = self._candidates = alignment.candidates or self._candidates
        options = [
            (f"{each.clock.offset_s:.3f} s (fit {100 * each.score:.0f}%)", each.clock.offset_s) for each in found
        ]
        self.candidates.offer([("Choose an alignment…", None), *options])
        self.candidates.choose(alignment.clock.offset_s if alignment.clock else None)
        self.candidates.setVisible(len(found) > (alignment.status == "locked"))
        self.use.setVisible(alignment.clock is None and not waits)
        self.automatic.setVisible(alignment.status == "manual")
        self.click.setEnabled(self.session.cameras[-1].video is not None)
        if not self.offset.hasFocus():
            self.offset.setValue(self._offset_s)

    @property
    def _offset_s(self) -> float:
        """As the second video is shown now, be that a guess."""
        second = self.session.cameras[-1]
        own = second.contents.clock_at(second.settings.capture_fps)
        return own.time_at(second.clock.position_at(0.0))

    def _choose_candidate(self, offset_s: float | None) -> None:
        if offset_s is not None:
            camera_jobs.set_other_offset(self.session, offset_s)

    def _type_offset(self) -> None:
        if len(self.session.cameras) > 1 and abs(self.offset.value() - self._offset_s) > 6e-4:  # not merely visited
            camera_jobs.set_other_offset(self.session, self.offset.value())

    def _nudge(self, frames: int) -> None:
        camera_jobs.set_other_offset(self.session, self._offset_s + frames * self.session.cameras[-1].clock.period_s)

    def _remove(self) -> None:
        text = f"{self.second.text()} leaves this trial, with its leg. The file itself is not touched."
        ask(self, "Remove the second camera?", text, "Remove", partial(camera_jobs.remove_second_camera, self.session))

    def _choose_lens(self) -> None:
        def load(paths: list[Path]) -> None:
            camera_jobs.load_lens(self.session, paths[0])

        start, suffixes = self.session.file.path.absolute().parent.parent, (".yaml", ".yml", ".json", ".xml")
        choose_files(self, "Choose a lens file", start, load, kind="OpenCV camera files", suffixes=suffixes)


_NUDGES = (("‹", -1, "Show an earlier frame of the second video"), ("›", 1, "Show a later frame of the second video"))
