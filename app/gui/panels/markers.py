"""The Markers tab: how well each was followed, and everything that goes into tracking again."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QHideEvent, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from app.gui.dialogs.basic import choose_files
from app.gui.dialogs.lists import show_discovery
from app.gui.jobs import camera_jobs, tracking_jobs
from app.gui.models.session import Session
from app.gui.models.tools import DrawRegion, PlaceMarker
from app.gui.panels.color_limits import ColorLimits
from app.gui.panels.panel import Panel
from app.gui.shell import theme
from app.gui.video.overlay import draw_point
from app.gui.widgets import drawing
from app.gui.widgets.controls import Choice, button, check_box, column, form, frame, label, quiet_table, row, say
from markertrack import tracking
from markertrack.base.tracks import Status
from markertrack.errors import InputError

_COLUMNS = {"Seen": Status.SEEN, "Filled": Status.FILLED, "Missing": Status.MISSING, "Placed": Status.MANUAL}


class MarkersPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = QTableWidget(0, 1 + len(_COLUMNS))
        quiet_table(self.table, drawing.CENTRE)
        self.table.setHorizontalHeaderItem(0, QTableWidgetItem(""))
        for number, (title, status) in enumerate(_COLUMNS.items(), 1):
            self.table.setHorizontalHeaderItem(number, QTableWidgetItem(_sign(status), title))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.cellPressed.connect(lambda place, _: self._choose_marker(session.tracks.markers[place]))
        self.marker = Choice(act=self._choose_marker)
        self.place = button("Place it…", self._place, "Click where it is in this frame. A shown marker can be dragged.")
        self.show_mask = check_box("Show what matches this marker's colour", self._mask)
        self.space = Choice([("HSV", "hsv"), ("HSI", "hsi")], self._choose_space, "Changing it tracks again")
        self.limits = ColorLimits()
        self.limits.edited.connect(self._set_look)
        self.region = button("", self._toggle_region, "Look for markers only in a part of the picture")
        self.save = button("Save…", self._save, "Keep the colours, sizes, region, plane and lens for other videos")
        self.guess = button("Show what the search saw…", partial(show_discovery, self, session))
        self.again = button("Track again", self._track_again, "Your corrections are kept", primary=True)
        colors = column(
            row(self.marker, self.place, None, self.space),
            self.show_mask,
            self.limits,
        )
        colors.setContentsMargins(10, 10, 10, 10)
        self._colors = frame(colors, "card")
        self._tracking = frame(
            column(
                row(
                    self.again,
                    button(
                        "Click the markers…",
                        partial(tracking_jobs.start_guide, session),
                        "One click on each, then track",
                    ),
                    None,
                ),
                row(self.guess, None),
                self._colors,
                form(
                    ("Search region", row(self.region, None)),
                    ("Profile", row(button("Load…", self._load, "Track with saved colours"), self.save, None)),
                ),
            )
        )
        self._none = label(role="muted", wrap=True)
        self.hold(self._none, self.table, self._tracking, None)
        session.display_changed.connect(self.refresh_if_shown)
        session.video_changed.connect(self.refresh_if_shown)

    @property
    def profile(self) -> tracking.Profile | None:
        return self.session.display.profile or tracking_jobs.learned_profile(self.session.document.contents)

    def refresh(self) -> None:
        session, tracks, profile = self.session, self.session.tracks, self.profile
        say(self._none, _origin(session))
        self.table.setVisible(bool(tracks.markers))
        self.table.setRowCount(len(tracks.markers))
        for place, marker in enumerate(tracks.markers):
            status = tracks.status_of(marker)[session.document.frames]
            self.table.setItem(place, 0, QTableWidgetItem(marker.capitalize()))
            for number, kind in enumerate(_COLUMNS.values(), 1):
                count = int(np.count_nonzero(np.where(status == Status.REPAIRED, Status.SEEN, status) == kind))
                cell = QTableWidgetItem(
                    "–" if not count else str(count) if kind == Status.MANUAL else _share(count / len(status))
                )
                cell.setTextAlignment(drawing.CENTRE)
                self.table.setItem(place, number, cell)
        header_height = self.table.horizontalHeader().sizeHint().height()
        self.table.setFixedHeight(header_height + self.table.verticalHeader().length() + 2)
        self._tracking.setVisible(session.video is not None)
        self._colors.setVisible(profile is not None)
        self.guess.setVisible(session.display.guess_picture is not None)
        self.save.setEnabled(profile is not None)
        untried = session.display.profile or session.display.region != session.document.contents.tracking.roi
        self.again.setText("Track with these changes" if untried else "Track again" if profile else "Find the markers")
        self.region.setText("Use the whole picture" if session.display.region else "Draw a region…")
        self.show_mask.setChecked(session.display.masked_marker is not None)
        if profile:
            self.marker.offer((name.capitalize(), name) for name in profile.markers)
            self.space.choose(profile.color_space)
            self.limits.show_look(profile.markers[self.marker.currentData()], profile.color_space)
        if not session.display.shows_region:
            session.change_display(shows_region=True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.session.change_display(masked_marker=None, shows_region=False)

    def _choose_marker(self, marker: str) -> None:
        self.marker.choose(marker)
        self._mask(self.show_mask.isChecked())

    def _mask(self, shown: bool) -> None:
        self.session.change_display(masked_marker=self.marker.currentData() if shown else None)

    def _set_look(self, look: tracking.MarkerLook) -> None:
        if profile := self.profile:
            marker = self.marker.currentData()
            self.session.change_display(profile=profile.with_look(marker, look), masked_marker=marker)

    def _place(self) -> None:
        self.session.use_tool(PlaceMarker(self.marker.currentData()))

    def _toggle_region(self) -> None:
        if self.session.display.region:
            self.session.change_display(region=None)
        else:
            self.session.use_tool(DrawRegion())

    def _clicks(self) -> list[tracking.Click]:
        return [tracking.Click(*click) for click in self.session.document.contents.tracking.clicks]

    def _track_again(self) -> None:
        tuned = self.session.display.profile or self.session.document.contents.tracking.by_operator
        tracking_jobs.track(self.session, self._clicks(), self.profile if tuned else None)

    def _choose_space(self, space: tracking_jobs.ColorSpace) -> None:
        if self.profile and space != self.profile.color_space:
            tracking_jobs.track(self.session, self._clicks(), space=space)

    def _load(self) -> None:
        def load(paths: list[Path]) -> None:
            source = self.session.document.contents.source
            try:
                profile = tracking.load_profile(paths[0]).fitted_to(source.width, source.height)
            except InputError as error:
                self.session.failed.emit(error)
                return
            optics = {name: value for name in ("plane", "lens") if (value := getattr(profile, name))}
            if optics and not camera_jobs.set_optics(self.session, "Use the profile's plane and lens", **optics):
                return
            profile = replace(profile, plane=None, lens=None)  # from here on they are settings of the trial
            self.session.change_display(profile=profile, region=profile.roi, masked_marker=None)
            tracking_jobs.track(self.session, profile=profile)

        start = self.session.file.path.absolute().parent.parent
        choose_files(self, "Load a profile", start, load, kind="Profiles", suffixes=(".json",))

    def _save(self) -> None:
        def save(paths: list[Path]) -> None:
            try:
                if profile := self.profile:
                    settings, region = self.session.camera.settings, self.session.display.region
                    whole = replace(profile, roi=region, plane=settings.plane, lens=settings.lens)
                    tracking.save_profile(whole, paths[0])
                    self.session.noticed.emit(f"Saved the profile as {paths[0].name}.")
            except InputError as error:
                self.session.failed.emit(error)

        start = self.session.file.path.absolute().parent.parent / "markers.json"
        choose_files(self, "Save the profile", start, save, mode="new", kind="Profiles", suffixes=(".json",))


def _origin(session: Session) -> str:
    tracks, points = session.tracks, session.document.contents.points
    if not tracks.markers:
        return "No markers have been tracked in this trial."
    repaired = int(np.count_nonzero(tracks.status == Status.REPAIRED))
    sentences = {
        f"The {session.document.side} leg.": len(session.legs) > 1,
        f"These are the points of {points and points.name}.": points,
        f"{repaired:,} of them were given to the other leg and have been taken back (a diamond).": repaired,
    }
    return " ".join(words for words, holds in sentences.items() if holds)


def _share(share: float) -> str:
    """Never rounded to none or to all."""
    return f"{100 if share == 1 else min(max(100 * share, 0.1), 99.9):.1f}%".replace("100.0", "100")


def _sign(status: Status) -> QIcon:
    """As the video shows such a point."""
    picture = QPixmap(54, 54)
    picture.fill(Qt.GlobalColor.transparent)
    picture.setDevicePixelRatio(3)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        drawing.rounded(painter, QRectF(0, 0, 18, 18), theme.STAGE, 4)
        draw_point(painter, QPointF(9, 9), status, 5.5)
    return QIcon(picture)
