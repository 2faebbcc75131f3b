"""The Review tab: how much is left, the selected event, the queue, and what to know about the trial."""

from functools import partial

from PySide6.QtCore import QTimer

from app.gui.jobs import tracking_jobs
from app.gui.models import editing
from app.gui.models.session import ANALYSIS, Session
from app.gui.models.tools import Guide
from app.gui.models.wording import counted, event_state, milliseconds, sentence, shown, subject_title
from app.gui.panels.panel import Panel
from app.gui.panels.queue_list import QueueList
from app.gui.shell.commands import Actions
from app.gui.widgets.controls import ProgressBar, button, column, frame, label, row, say
from markertrack.base.messages import Notice
from markertrack.gait.model import Blank
from markertrack.results.warnings import warnings_of
from markertrack.trial import actions as trial_actions

_REST = "Shift every unreviewed event of this kind as far as you have moved the others"
_WARNINGS_AFTER_MS = 1200  # they take a while to work out, so not during a run of edits


class ReviewPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.headline, self.summary = label(role="headline"), label(role="muted", wrap=True)
        self.progress = ProgressBar()
        self.next = button("Next (N)", partial(editing.review_next, session), "Go to the next thing to check")
        self.start = button("Start checking (N)", partial(editing.review_next, session), primary=True)
        self.export = button("Export…", actions["export"].trigger, primary=True)
        self.track = button("Find the markers", partial(tracking_jobs.track, session), primary=True)
        self.guide = button("Click the markers…", partial(tracking_jobs.start_guide, session))
        self.cancel = button("Cancel", partial(session.jobs.cancel, tracking_jobs.TRACKING), "Stop tracking")

        self.title, self.state, self.reason = label(role="strong"), label(role="muted"), label(wrap=True)
        self.earlier = button("‹ Earlier", partial(editing.nudge, session, -1), "A frame earlier (Alt+Left)")
        self.later = button("Later ›", partial(editing.nudge, session, 1), "A frame later (Alt+Right)")
        self.delete = button("Delete", partial(editing.delete_selected, session), "It did not happen (Delete)")
        self.confirm = button(
            "", partial(editing.confirm_and_go_on, session), "It is right; go on (Enter)", primary=True
        )
        self.rest = button("", partial(editing.apply_to_rest, session), _REST)
        buttons = row(self.earlier, self.later, self.delete, None, self.confirm, spacing=5)
        card = column(row(self.title, None, self.state), self.reason, buttons, self.rest, margin=10, spacing=6)
        self.card = frame(card, "card")

        self.queue = QueueList(session)
        self.warnings = label(role="warning", wrap=True)
        self.hold(
            row(self.headline, None, self.next, self.cancel),
            self.progress,
            self.summary,
            row(self.start, self.export, self.track, self.guide, None),
            self.card,
            self.queue,
            self.warnings,
            growing=self.queue,
        )
        self.warnings.hide()
        self._warned_of = session.document.contents
        self._later = QTimer(self, interval=_WARNINGS_AFTER_MS, singleShot=True)
        self._later.timeout.connect(self._find_warnings)
        self._later.start(0)
        session.changed.connect(self._expect_warnings)
        session.jobs.progressed.connect(self._show_progress)
        for signal in (session.selected, session.jobs.changed, session.tool_changed, session.video_changed):
            signal.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        session, labels, document = self.session, self.session.labels, self.session.document
        waiting, flagged, strides = len(labels.to_review), len(labels.queue), document.strides
        tracking = session.jobs.in_lane(tracking_jobs.TRACKING) is not None
        untracked = not document.contents.tracks.markers and session.video is not None
        untracked &= not document.events and session.tool is None
        by_hand = not document.proposal.events and not document.tracks.markers
        summary = f"{counted(len(strides), 'stride')}, {sum(stride.reviewed for stride in strides):,} reviewed."
        if tracking:
            headline, summary = "Tracking the markers…", "You can play and scrub the video meanwhile."
        elif isinstance(session.tool, Guide):
            headline = "Show where the markers are"
            summary = "One click on each, in the picture. Hip, knee and ankle are enough."
        elif waiting:
            headline = f"{counted(waiting, 'thing')} to check"
            summary = f"{flagged - waiting} of {flagged} done. {summary}"
        elif strides and not by_hand:
            headline = "All checked" if flagged else "Nothing was flagged"
            summary += " To look through the rest, press Ctrl+Right, then Enter at each event."
        else:
            headline = "Labelling by hand" if by_hand else "No whole stride yet"
            keys = ", ".join(f"{digit} {phase.title}" for digit, phase in enumerate(labels.scheme.phases[:9], 1))
            summary += f" Go to the frame where a phase starts and press its digit: {keys}."
        self.headline.setText(headline)
        self.summary.setText(summary)
        self._show_progress()
        idle = session.selection is None and not tracking and session.tool is None
        self.next.setVisible(bool(waiting) and session.selection is not None and not tracking)
        self.start.setVisible(idle and bool(waiting))
        self.export.setVisible(idle and bool(strides) and not waiting)
        self.track.setVisible(untracked and not tracking)
        self.guide.setVisible(untracked)
        self.guide.setText("Click the markers instead…" if tracking else "Click the markers…")
        self.cancel.setVisible(tracking)
        self._show_selection()
        self.queue.refresh()

    def _show_progress(self) -> None:
        labels, job = self.session.labels, self.session.jobs.in_lane(tracking_jobs.TRACKING)
        self.progress.setVisible(job is not None or bool(labels.queue))
        checked = 1 - len(labels.to_review) / max(len(labels.queue), 1)
        self.progress.show_share((job.share_done or None) if job else checked)

    def _show_selection(self) -> None:
        session, subject = self.session, self.session.selection
        self.card.setVisible(subject is not None)
        if subject is None:
            return
        shift_s = None
        if isinstance(subject, Blank):
            self.title.setText(f"{subject_title(subject)}, {subject.start_s:.2f} to {subject.end_s:.2f} s")
            self.state.clear()
            say(self.reason, "This stretch has no labels. Add them with the digit keys, or accept the gap.")
        else:
            self.title.setText(f"{subject_title(subject)} at {subject.time_s:.2f} s")
            self.state.setText(event_state(subject))
            say(self.reason, " ".join(f"{sentence(reason)}." for reason in subject.reasons))
            if subject.source == "edited":
                shift_s = trial_actions.median_correction_s(session.document, subject.kind)
        for each in (self.earlier, self.later, self.delete):
            each.setVisible(not isinstance(subject, Blank))
        self.confirm.setText("Accept the gap" if isinstance(subject, Blank) else "Confirm")
        self.rest.setVisible(bool(shift_s))
        self.rest.setText(f"Apply {milliseconds(shift_s or 0.0)} to the rest")

    def _expect_warnings(self) -> None:
        self._later.start(_WARNINGS_AFTER_MS if self.session.document.contents is self._warned_of else 0)

    def _find_warnings(self) -> None:
        session, document = self.session, self.session.document
        self._warned_of = document.contents
        if not document.tracks.markers and not document.events:
            self._show_warnings(list(document.contents.warnings))
        elif not session.jobs.in_lane(ANALYSIS):
            session.jobs.start("", lambda _: warnings_of(document), self._show_warnings, lane="warnings")

    def _show_warnings(self, warnings: list[Notice]) -> None:
        say(self.warnings, shown("\n\n".join(warning.text for warning in warnings)))
