"""Accept all of a trial's labels at one stroke."""

from functools import partial

from PySide6.QtWidgets import QWidget

from app.gui.dialogs.basic import Message, ask
from app.gui.jobs.tracking_jobs import TRACKING, go_on
from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.models.wording import counted
from markertrack.results.warnings import side_is_unknown
from markertrack.trial import is_all_tracked, is_signed_off

_NOT_YET = "It cannot be signed off yet"


def ask_to_sign_off(parent: QWidget, session: Session) -> None:
    strides = [stride for leg in session.legs for stride in leg.document.strides]
    if waiting := len(session.queue.waiting):
        offer = ("Check them", partial(editing.review_next, session))
        Message(
            parent,
            _NOT_YET,
            f"There {'is' if waiting == 1 else 'are'} still {counted(waiting, 'thing')} to check.",
            offer,
        )
    elif not strides or session.jobs.in_lane(TRACKING):
        Message(parent, _NOT_YET, "Tracking is still running." if strides else "It has no whole stride.")
    elif not is_all_tracked(session.document):
        offer = ("Go on tracking", partial(go_on, session))
        Message(parent, _NOT_YET, "A part of the video is not tracked yet. Go on, or exclude that part.", offer)
    elif side_is_unknown(session.document.main):
        Message(parent, _NOT_YET, "Say which leg it is first, above the video or with ⟦side⟧.")
    elif is_signed_off(session.document):
        session.noticed.emit("This trial is already signed off.")
    else:
        text = (
            f"This accepts the labels as they stand: {counted(len(strides), 'stride')} will count as reviewed, also "
            f"those that you have not looked at. The trial records that {session.file.operator} signed it off."
        )
        ask(parent, "Sign off this trial?", text, "Sign off", partial(editing.sign_off, session))
