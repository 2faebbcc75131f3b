"""The views of one open trial, laid out, and the commands that act on it."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QSizePolicy, QSplitter, QWidget

from app.gui.dialogs.export import ExportDialog
from app.gui.dialogs.lists import show_discovery, show_history
from app.gui.dialogs.log import add_log
from app.gui.dialogs.sign_off import ask_to_sign_off
from app.gui.dialogs.span import SpanDialog
from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.panels.camera import CameraPanel
from app.gui.panels.detector import DetectorPanel
from app.gui.panels.markers import MarkersPanel
from app.gui.panels.review import ReviewPanel
from app.gui.panels.sensors import SensorsPanel
from app.gui.panels.settings import SettingsPanel
from app.gui.panels.strides import StridesPanel
from app.gui.plots.stride_plots import StridePlots
from app.gui.shell.banner import Banner
from app.gui.shell.commands import PHASE_KEYS, Actions, Handlers
from app.gui.shell.preferences import Preferences
from app.gui.shell.prompts import Helpers, is_outdated
from app.gui.shell.transport import Transport
from app.gui.timeline.overview import Overview
from app.gui.timeline.view import Timeline
from app.gui.video.filmstrip import Filmstrip
from app.gui.video.playback import Playback
from app.gui.video.videos import Videos
from app.gui.widgets.controls import column, frame, literal
from app.gui.widgets.tabs import Tabs
from markertrack.base.tracks import OPPOSITE

_ZOOM_STEP = 1.5
_WHOLE_SIZES = (1220, 780)
_TABS = {title: title.lower() for title in ("Review", "Markers", "Camera", "Sensors", "Strides", "Detector")}
_TABS["Trial"] = "settings"
_OVERLAYS = ("skeleton", "angles", "trails")


class Workspace(QWidget):
    def __init__(self, session: Session, actions: Actions, preferences: Preferences, *, in_study: bool = False) -> None:
        super().__init__()
        self.session, self._actions, self._preferences = session, actions, preferences
        self.playback = Playback(session)
        show_guess = partial(show_discovery, self, session)
        helpers = Helpers(
            actions["locate_video"].trigger, partial(add_log, self, session), self._show_cameras, show_guess
        )
        self.banner = Banner(session, helpers)
        self.videos = Videos(session)
        self.video = self.videos.views[0]
        self.filmstrip = Filmstrip(session, lambda: self.videos.active.viewport)
        self.transport = Transport(session, self.playback, actions, in_study=in_study)
        self.timeline, self.overview = Timeline(session), Overview(session)
        self.tabs = Tabs({title: partial(getattr, self, name) for title, name in _TABS.items()})
        self.review = self.tabs.fill("Review", ReviewPanel(session, actions))
        self.stride_plots = StridePlots(session, self._toggle_stride_plots)
        self._lay_out()
        self.timeline.span_wanted.connect(partial(SpanDialog, self, session))
        session.video_changed.connect(self._show_video_parts)
        session.jobs.changed.connect(self._spare_the_processor)
        self._roomy_layout: QByteArray | None = None  # kept while the timeline has no curves
        for signal in (session.changed, session.display_changed):
            signal.connect(self._make_room)
        self._make_room()
        self._show_video_parts()
        self.banner.refresh()

    @cached_property
    def markers(self) -> MarkersPanel:
        return self.tabs.fill("Markers", MarkersPanel(self.session))

    @cached_property
    def camera(self) -> CameraPanel:
        return self.tabs.fill("Camera", CameraPanel(self.session, self._actions))

    @cached_property
    def sensors(self) -> SensorsPanel:
        return self.tabs.fill("Sensors", SensorsPanel(self.session, self._actions))

    @cached_property
    def strides(self) -> StridesPanel:
        panel = StridesPanel(self.session)
        panel.enlarge_wanted.connect(self._toggle_stride_plots)
        return self.tabs.fill("Strides", panel)

    @cached_property
    def detector(self) -> DetectorPanel:
        return self.tabs.fill("Detector", DetectorPanel(self.session))

    @cached_property
    def settings(self) -> SettingsPanel:
        return self.tabs.fill("Trial", SettingsPanel(self.session, self._preferences))

    def _lay_out(self) -> None:
        picture = _split(Qt.Orientation.Vertical, self.videos, self.filmstrip, (780, 220), (4, 1))
        left = frame(column(self.banner, picture, spacing=0))
        top = _split(Qt.Orientation.Horizontal, left, self.tabs, (950, 410), (1, 0))
        bottom = frame(column(self.transport, self.timeline, self.overview, spacing=0))
        self.timeline.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        picture.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        whole = _split(Qt.Orientation.Vertical, top, bottom, _WHOLE_SIZES, (3, 2))
        self.setLayout(column(whole, self.stride_plots))
        self.stride_plots.hide()
        self._splitters = {"picture": picture, "top": top, "whole": whole}
        for name, splitter in self._splitters.items():
            splitter.restoreState(self._preferences.layout(f"splitters/{name}"))
        for name in _OVERLAYS:
            if shown := self._preferences.text(f"overlays/{name}"):
                setattr(self.session.display, name, shown == "on")

    def remember_layout(self) -> None:
        not_as_chosen = {"picture": self.filmstrip.isHidden(), "whole": self._roomy_layout is not None}
        for name, splitter in self._splitters.items():
            if not not_as_chosen.get(name):
                self._preferences.set(f"splitters/{name}", splitter.saveState())

    def _make_room(self) -> None:
        """The video takes the room of the curves while there are none."""
        whole, has_curves = self._splitters["whole"], bool(self.timeline.rows.plots)
        if has_curves and self._roomy_layout is not None:
            whole.restoreState(self._roomy_layout)
            self._roomy_layout = None
        elif not has_curves and self._roomy_layout is None:
            self._roomy_layout = whole.saveState()
            whole.setSizes([sum(_WHOLE_SIZES), 1])

    def handlers(self) -> Handlers:
        """For the commands that can be used now."""
        session, playback, file = self.session, self.playback, self.session.file
        edits: dict[str, Callable[[Session], None]] = {
            "confirm": editing.confirm_and_go_on,
            "confirm_stride": editing.confirm_stride,
            "earlier": partial(editing.nudge, frames=-1),
            "later": partial(editing.nudge, frames=1),
            "move_here": editing.move_to_playhead,
            "delete": editing.delete_selected,
            "apply_to_rest": editing.apply_to_rest,
            "exclude": editing.exclude_stride,
            "previous_event": partial(editing.select_beside, direction=-1),
            "next_event": partial(editing.select_beside, direction=1),
            "review_next": editing.review_next,
            "review_previous": partial(editing.review_next, direction=-1),
            **(
                {"other_leg": partial(editing.switch_leg, side=OPPOSITE[session.document.side])}
                if session.legs[1:]
                else {}
            ),
            **({"propose_anew": editing.propose_anew} if is_outdated(session.document) else {}),
            **({"undo": editing.undo} if file.step_to_undo else {}),
            **({"redo": editing.redo} if file.step_to_redo else {}),
        }
        steps = {"previous_frame": -1, "next_frame": 1, "back_ten": -10, "on_ten": 10}
        steps |= {"first_frame": -session.frame_count, "last_frame": session.frame_count}
        places = range(min(len(session.labels.scheme.phases), PHASE_KEYS))
        return {
            **{name: partial(edit, session) for name, edit in edits.items()},
            **{name: partial(playback.step, frames) for name, frames in steps.items()},
            **{f"phase_{place + 1}": partial(editing.start_phase, session, place) for place in places},
            **{name: partial(self._toggle_overlay, name) for name in _OVERLAYS},
            "play": playback.toggle,
            "loop": playback.toggle_loop,
            "slower": partial(playback.change_speed, -1),
            "faster": partial(playback.change_speed, 1),
            "name_span": lambda: SpanDialog(self, session, editing.span_at_playhead(session)),
            "export": lambda: ExportDialog(self, session, self._preferences),
            "sign_off": partial(ask_to_sign_off, self, session),
            "history": lambda: show_history(self, session.file.document),
            "escape": self._escape,
            "zoom_in": partial(self.timeline.zoom, _ZOOM_STEP),
            "zoom_out": partial(self.timeline.zoom, 1 / _ZOOM_STEP),
            "zoom_whole": partial(self.timeline.zoom, 1e-9),
            "fit_curves": self.timeline.fit_curves,
            "stride_plots": self._toggle_stride_plots,
            "picture_in": lambda: self.videos.active.zoom_by(_ZOOM_STEP),
            "picture_out": lambda: self.videos.active.zoom_by(1 / _ZOOM_STEP),
            "picture_fit": lambda: self.videos.active.fit(),
        }

    def title_actions(self) -> None:
        session, actions = self.session, self._actions
        for digit, phase in enumerate(session.labels.scheme.phases[:PHASE_KEYS], 1):
            actions[f"phase_{digit}"].setText(f"{literal(phase.title)} starts here")
        for verb, step in (("undo", session.file.step_to_undo), ("redo", session.file.step_to_redo)):
            actions[verb].setText(verb.capitalize() + (f": {literal(step.title)}" if step else ""))
        for name in _OVERLAYS:
            actions[name].setChecked(getattr(session.display, name))

    def _toggle_overlay(self, name: str) -> None:
        shown = not getattr(self.session.display, name)
        self.session.change_display(**{name: shown})
        self._preferences.set(f"overlays/{name}", "on" if shown else "off")

    def _toggle_stride_plots(self) -> None:
        views = [self._splitters["whole"], self.stride_plots]
        leaving, coming = views if self.stride_plots.isHidden() else reversed(views)
        leaving.hide()
        coming.show()

    def _escape(self) -> None:
        if self.timeline.let_go():
            return
        if self.stride_plots.isVisible():
            self._toggle_stride_plots()
        elif self.session.tool:
            self.session.use_tool(None)
        else:
            self.session.select(None)

    def _show_cameras(self) -> None:
        self.tabs.setCurrentWidget(self.camera)

    def _show_video_parts(self) -> None:
        self.filmstrip.setVisible(self.session.video is not None)

    def _spare_the_processor(self) -> None:
        for camera in self.session.cameras:
            if camera.pictures:
                camera.pictures.spare_the_processor = self.session.jobs.in_lane(TRACKING) is not None


def _split(
    orientation: Qt.Orientation, first: QWidget, second: QWidget, sizes: tuple[int, int], stretches: tuple[int, int]
) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=1, childrenCollapsible=False)
    for place, widget in enumerate((first, second)):
        splitter.addWidget(widget)
        splitter.setStretchFactor(place, stretches[place])
    splitter.setSizes(sizes)
    return splitter
