"""The Review tab: how much is left, the selected event, the queue, and what to know about the trial."""

from functools import partial

from PySide6.QtCore import Qt, QTimer

from app.gui.jobs import tracking_jobs
from app.gui.models import editing
from app.gui.models.session import ANALYSIS, Session
from app.gui.models.tools import Guide
from app.gui.models.wording import advice, counted, event_state, milliseconds, sentence, shown, subject_title
from app.gui.panels.digit_keys import DigitKeys
from app.gui.panels.panel import Panel
from app.gui.panels.queue_list import QueueList
from app.gui.shell.commands import Actions
from app.gui.widgets.controls import ProgressBar, button, column, frame, label, row, say
from markertrack.base.messages import Notice
from markertrack.gait.model import Blank
from markertrack.results.warnings import warnings_of
from markertrack.trial import actions as trial_actions
from markertrack.trial import is_all_tracked, is_signed_off

_REST = "Shift every unreviewed event of this kind as far as you have moved the others"
_SIGN_OFF = "Accept all the labels as they stand (Ctrl+Enter)"
_FIRST_WARNINGS_AFTER_MS = 300  # they load pandas, which would hold up the first picture
_WARNINGS_AFTER_MS = 1200  # they take a while to work out, so not during a run of edits


class ReviewPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.headline, self.summary = label(role="headline"), label(role="muted", wrap=True)
        self.progress = ProgressBar()
        self.next = button("Next (N)", partial(editing.review_next, session), "Go to the next thing to check")
        self.start = button("Start checking (N)", partial(editing.review_next, session), primary=True)
        self.sign_off = button("Sign off…", actions["sign_off"].trigger, _SIGN_OFF, primary=True)
        self.next_trial = button("Next trial (N)", actions["review_next"].trigger, "The next one with things to check")
        self.export = button("Export…", actions["export"].trigger)
        self.by_hand = button(
            "Label by hand", partial(session.jobs.cancel, tracking_jobs.TRACKING), "It has no markers"
        )
        self._has_next_trial = False
        self.track = button("Find the markers", partial(tracking_jobs.track, session))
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
        self.advice = label(role="muted", wrap=True)
        card = column(
            row(self.title, None, self.state), self.reason, self.advice, buttons, self.rest, margin=10, spacing=6
        )
        self.card = frame(card, "card")

        self.keys = DigitKeys(session, actions)
        self.queue = QueueList(session)
        self.warnings = label(role="warning", wrap=True)
        self.hold(
            row(self.headline, None, self.next, self.cancel),
            self.progress,
            self.summary,
            row(self.start, self.sign_off, self.next_trial, self.export, self.track, self.guide, self.by_hand, None),
            self.keys,
            self.card,
            self.queue,
            self.warnings,
            growing=self.queue,
        )
        self.warnings.hide()
        self.warnings.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._warned_of = session.document.main.contents
        self._was_tracking = False
        self._later = QTimer(self, interval=_WARNINGS_AFTER_MS, singleShot=True)
        self._later.timeout.connect(self._find_warnings)
        self._later.start(_FIRST_WARNINGS_AFTER_MS)
        session.changed.connect(self._expect_warnings)
        session.jobs.changed.connect(self._notice_tracking)
        session.jobs.progressed.connect(self._show_progress)
        for signal in (session.selected, session.jobs.changed, session.tool_changed, session.video_changed):
            signal.connect(self.refresh_if_shown)

    def offer_next_trial(self, offered: bool) -> None:
        if offered != self._has_next_trial:
            self._has_next_trial = offered
            self.refresh_if_shown()

    def refresh(self) -> None:
        session, document = self.session, self.session.document
        waiting, flagged = len(session.queue.waiting), len(session.queue.items)
        strides = [stride for leg in session.legs for stride in leg.document.strides]
        reviewed = sum(stride.reviewed for stride in strides)
        tracking = session.jobs.in_lane(tracking_jobs.TRACKING) is not None
        untracked = not document.contents.tracks.markers and session.video is not None
        untracked &= not document.events and session.tool is None
        by_hand = not document.proposal.events and not tracking and session.tool is None
        is_done = bool(strides) and not waiting and reviewed == len(strides)
        summary = (
            f"{counted(len(strides), 'stride')}{' of both legs' * (len(session.legs) > 1)}, {reviewed:,} reviewed."
        )
        in_part = document.contents.tracking.unfinished is not None and bool(strides)
        if tracking and not in_part:
            headline, summary = "Tracking the markers…", "You can play and scrub the video meanwhile."
        elif tracking:
            headline = f"{counted(waiting, 'thing')} to check so far" if waiting else "Nothing to check so far"
            summary += " Tracking goes on, and what is labelled can be edited."
        elif isinstance(session.tool, Guide):
            headline = "Show where the markers are"
            summary = "One click on each, in the picture. Hip, knee and ankle are enough."
        elif waiting:
            headline = f"{counted(waiting, 'thing')} to check"
            summary = f"{flagged - waiting} of {flagged} done, the most doubtful first. {summary}"
        elif not is_all_tracked(document):
            headline = "Tracking is not finished"
        elif strides and is_signed_off(document):
            headline = "✓ Signed off"
        elif by_hand or not strides:
            headline = "No whole stride yet" if document.tracks.markers and not strides else "Labelling by hand"
        else:
            headline = "All checked" if flagged else "Nothing was flagged"
            summary += " Sign off to count them all as reviewed." * (not is_done)
        self.headline.setText(headline)
        self.summary.setText(summary)
        self._show_progress()
        idle = not tracking and session.tool is None
        finished = idle and bool(strides) and not waiting and is_all_tracked(document)
        can_check = bool(waiting) and (in_part or not tracking)
        self.next.setVisible(can_check and session.selection is not None)
        self.start.setVisible(can_check and session.tool is None and session.selection is None)
        self.sign_off.setVisible(finished and not is_done)
        self.next_trial.setVisible(idle and not waiting and self._has_next_trial)
        self.export.setVisible(finished and is_done)
        self.track.setVisible(untracked and not tracking)
        self.guide.setVisible(untracked)
        self.by_hand.setVisible(untracked and tracking)
        self.cancel.setVisible(tracking)
        self.keys.setVisible(by_hand or (idle and not strides))
        self._show_selection()
        self.queue.refresh()

    def _show_progress(self) -> None:
        queue, job = self.session.queue, self.session.jobs.in_lane(tracking_jobs.TRACKING)
        self.progress.setVisible(job is not None or bool(queue.items))
        checked = 1 - len(queue.waiting) / max(len(queue.items), 1)
        self.progress.show_share((job.share_done or None) if job else checked)

    def _show_selection(self) -> None:
        session, subject = self.session, self.session.selection
        self.card.setVisible(subject is not None)
        if subject is None:
            return
        shift_s, place = None, session.queue.place_of(session.document.side, subject)
        item = None if place is None else session.queue.items[place]
        say(self.advice, advice(subject, item.reason) if item and not item.done else "")
        if isinstance(subject, Blank):
            self.title.setText(f"{subject_title(subject)}, {subject.start_s:.2f} to {subject.end_s:.2f} s")
            self.state.clear()
            say(self.reason, f"{sentence(item.reason)}." if item else "")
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
        is_at_work = self.session.document.main.contents is self._warned_of and self.session.queue.waiting
        self._later.start(_WARNINGS_AFTER_MS if is_at_work else _WARNINGS_AFTER_MS // 5)

    def _notice_tracking(self) -> None:
        if self._was_tracking != (self.session.jobs.in_lane(tracking_jobs.TRACKING) is not None):
            self._was_tracking ^= True
            self._expect_warnings()

    def _find_warnings(self) -> None:
        session, document = self.session, self.session.document.main
        self._warned_of = document.contents
        # What a part lacks, the whole may have.
        is_early = self._was_tracking and any(leg.contents.tracking.unfinished for leg in document.known_legs)
        if is_early or (not document.tracks.markers and not document.events):
            self._show_warnings(list(document.contents.warnings))
        elif not session.jobs.in_lane(ANALYSIS):
            session.jobs.start("", lambda _: warnings_of(document), self._show_warnings, lane="warnings")

    def _show_warnings(self, warnings: list[Notice]) -> None:
        say(self.warnings, shown("\n\n".join(warning.text for warning in warnings)))
