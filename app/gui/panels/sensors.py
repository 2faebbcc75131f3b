"""The Sensors tab: each log's place on the video's clock, and its channels."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from app.gui.dialogs.basic import ask
from app.gui.dialogs.log import preview_log
from app.gui.jobs.tracking_jobs import TRACKING
from app.gui.models import syncing
from app.gui.models.session import Session
from app.gui.models.tools import AnchorLog, SlideLog
from app.gui.models.wording import ROLE_OPTIONS, STATUS_TITLES, log_facts, sentence, shown, within
from app.gui.panels.panel import Panel
from app.gui.shell.commands import Actions
from app.gui.widgets.controls import Choice, button, column, frame, label, quiet_table, row, say, tip
from markertrack.base.siblings import sync
from markertrack.trial import SyncedLog

_EMPTY = "Drop a shoe or IMU log anywhere in the window. It is put on the video's clock for you."
_BLIND = (
    "Blind mode is on, so the sensor traces and the flags that come from them are hidden. It is set in the Trial tab."
)
_MOST_CHANNELS = 200


class SensorsPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self._listed: tuple[object, ...] = ()  # what the table of channels was made from
        self._candidates: dict[str, tuple[sync.Candidate, ...]] = {}
        self.log = Choice(act=lambda _: self.refresh()).narrow()
        self.status, self.details = label(role="strong"), label(role="muted", wrap=True)
        self.message = label(wrap=True)
        self.candidates = Choice(act=self._choose_candidate, hint="Pick one and see whether the trace fits").narrow()
        self.slide = button("Drag the trace", lambda: session.use_tool(SlideLog(self.log.currentData())))
        self.anchor = button("Set anchors", lambda: session.use_tool(AnchorLog(self.log.currentData())))
        self.automatic = button("Automatic", lambda: syncing.align_automatically(session, self.log.currentData()))
        self._by_hand = frame(row(self.slide, self.anchor, self.automatic, None, spacing=5))
        card = column(self.status, self.details, self.message, self.candidates, self._by_hand, margin=10, spacing=6)
        self.facts = label(role="muted", wrap=True)
        self.preview = button("Preview…", self._preview, "See the first rows; correct the time column and the rate")
        self.channels = QTableWidget(0, 2)
        quiet_table(self.channels)
        self.channels.setHorizontalHeaderLabels(["Show on the timeline", "What it measures"])
        self.channels.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.channels.itemChanged.connect(self._choose_channels)
        heading = row(self.log, self.preview, button("Remove", self._remove), spacing=5)
        heading.setStretch(0, 1)
        self._body = frame(column(heading, self.facts, frame(card, "card"), self.channels))
        self.note = label(role="muted", wrap=True)
        self.hold(self.note, self._body, row(button("Add a log…", actions["add_log"].trigger), None), None)
        session.jobs.changed.connect(self.refresh_if_shown)

    @property
    def synced(self) -> SyncedLog | None:
        return syncing.log_of(self.session.document, self.log.currentData())

    def refresh(self) -> None:
        document = self.session.document
        self.log.offer((synced.name, synced.sha256) for synced in document.logs)
        synced = None if document.settings.blind else self.synced
        say(self.note, _BLIND if document.settings.blind else "" if synced else _EMPTY)
        self._body.setVisible(synced is not None)
        if synced:
            self.facts.setText(log_facts(synced.log))
            self._show_alignment(synced)
            self._show_channels(synced)

    def _show_alignment(self, synced: SyncedLog) -> None:
        alignment, clock = synced.alignment, synced.alignment.clock
        status = STATUS_TITLES[alignment.status] + within(alignment.uncertainty_s if clock else None)
        waits = clock is None and self.session.jobs.in_lane(TRACKING) is not None
        self.status.setText("It is aligned once tracking ends" if waits else status)
        details = []
        if clock:
            details.append(f"The log reads {clock.offset_s:.3f} s at frame 0 and drifts {clock.drift_ppm:+,.0f} ppm.")
        if alignment.method:
            details.append(f"From {alignment.method.rstrip('.')}.")
        say(self.details, " ".join(details))
        message = shown(sentence(alignment.message))
        say(self.message, "" if waits or alignment.status == "locked" else message)
        self.status.setToolTip(tip(message))
        # A clock that was set by hand has no candidates, but the choice among them must stay open.
        found = self._candidates[synced.sha256] = alignment.candidates or self._candidates.get(synced.sha256, ())
        options = [
            (f"{each.clock.offset_s:.3f} s at frame 0 (fit {100 * each.score:.0f}%)", each.clock) for each in found
        ]
        self.candidates.offer([("Choose an alignment…", None), *options])
        offsets_s = [abs(each.clock.offset_s - clock.offset_s) for each in found] if clock else []
        self.candidates.setCurrentIndex(next((n for n, off_s in enumerate(offsets_s, 1) if off_s < 1e-6), 0))
        self.candidates.setVisible(len(found) > (alignment.status == "locked"))
        self.automatic.setVisible(alignment.status == "manual")

    def _show_channels(self, synced: SyncedLog) -> None:
        shown, channels = self.session.channels_of(synced), synced.log.channels[:_MOST_CHANNELS]
        if (synced.sha256, channels, shown) == self._listed:
            return
        self._listed = (synced.sha256, channels, shown)
        with QSignalBlocker(self.channels):
            self.channels.setRowCount(len(channels))
            for place, channel in enumerate(channels):
                name = QTableWidgetItem(channel.name)
                name.setCheckState(Qt.CheckState.Checked if channel.name in shown else Qt.CheckState.Unchecked)
                self.channels.setItem(place, 0, name)
                role = Choice(ROLE_OPTIONS, partial(syncing.set_role, self.session, synced.sha256, channel.name))
                role.choose(channel.role)
                self.channels.setCellWidget(place, 1, role.narrow())
        header_height = self.channels.horizontalHeader().sizeHint().height()
        self.channels.setFixedHeight(header_height + self.channels.verticalHeader().length() + 2)

    def _choose_channels(self) -> None:
        items = filter(None, (self.channels.item(place, 0) for place in range(self.channels.rowCount())))
        names = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        self.session.change_display(channels=self.session.display.channels | {self.log.currentData(): names})

    def _choose_candidate(self, clock: sync.Clock | None) -> None:
        if clock is not None:
            syncing.choose_clock(self.session, self.log.currentData(), clock)

    def _preview(self) -> None:
        attached = self.session.document.contents.log_with(self.log.currentData())
        preview_log(self, self.session, Path(attached.path), attached)

    def _remove(self) -> None:
        text = f"{self.log.currentText()} leaves this trial. Add the same file again to get it back, as it was aligned."
        ask(self, "Remove this log?", text, "Remove", partial(syncing.detach, self.session, self.log.currentData()))
