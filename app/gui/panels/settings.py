"""The Trial tab: what the video cannot tell, blind mode, and who is working."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit

from app.gui.models import editing
from app.gui.models.session import Session
from app.gui.panels.panel import Panel
from app.gui.shell.preferences import Preferences
from app.gui.widgets.controls import Choice, Number, button, check_box, form, label, tip
from markertrack.errors import InputError
from markertrack.run.request import MAX_SUBJECT_LENGTH, Request

_BLIND = "Hides the sensor traces and their flags, for a study that judges that sensor. The trial records it."
_BOTH_LEGS = "From a second camera, from points of both legs, or in turn as the walker goes out and back"
_NEUTRAL = "Go to where the walker stands still. The angles there become zero, which makes visits comparable."
_ALL_STEPS = "Also what was taken for hops, jumps or walking backwards"
# By the setting's name: its title, its unit, its largest value, its decimals, and what it is for.
_NUMBERS = {
    "capture_fps": ("Capture rate", "frames/s", 10_000, 2, "For slow motion, or a file that states the wrong rate"),
    "belt_speed_m_per_s": ("Belt speed", "m/s", 10, 2, "Gives stride lengths on a treadmill"),
    "thigh_length_m": ("Thigh length", "m", 1, 3, "From the hip marker to the knee marker; gives distances in metres"),
}


class SettingsPanel(Panel):
    def __init__(self, session: Session, preferences: Preferences) -> None:
        super().__init__(session)
        self._preferences = preferences
        self.subject = QLineEdit(maxLength=MAX_SUBJECT_LENGTH, placeholderText="A code rather than a name")
        self.subject.editingFinished.connect(lambda: self._change("Subject", "subject", self.subject.text().strip()))
        self.side = Choice(act=partial(self._change, "Filmed leg", "side"))
        self.numbers: dict[str, Number] = {}
        for name, (_, unit, most, decimals, hint) in _NUMBERS.items():
            box = self.numbers[name] = Number(unit, most, decimals, unset="Not given")
            box.setToolTip(tip(f"{hint}. Empty the box to leave it out."))
            box.editingFinished.connect(partial(self._change_number, name))
        self.neutral = button("", self._toggle_neutral, _NEUTRAL)
        self.both_legs = check_box("Label both legs", partial(self._change, "Legs to label", "both_legs"), _BOTH_LEGS)
        self.all_steps = check_box("Label every step", partial(self._change, "Steps to label", "all_steps"), _ALL_STEPS)
        self.blind = check_box("Blind mode", partial(self._change, "Blind mode", "blind"))
        self.operator = QLineEdit(session.file.operator, maxLength=MAX_SUBJECT_LENGTH)
        self.operator.setToolTip(tip("Each edit is recorded under this name"))
        self.operator.editingFinished.connect(self._rename_operator)
        self.place = label(role="muted", wrap=True)
        self.place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hold(
            form(
                ("Subject", self.subject),
                ("Filmed leg", self.side),
                *((_NUMBERS[name][0], box) for name, box in self.numbers.items()),
                ("Quiet standing", self.neutral),
                ("Your name", self.operator),
            ),
            self.both_legs,
            self.all_steps,
            self.blind,
            label(_BLIND, "muted", wrap=True),
            label("Saved as you work, in", "section"),
            self.place,
            None,
        )

    def refresh(self) -> None:
        document = self.session.file.document  # a slow change shows here before its analysis is done
        settings = document.settings
        if not self.subject.hasFocus():
            self.subject.setText(settings.subject)
        main = self.session.document.main
        guess = f"As the walker faces ({main.proposal.facing})" if main.tracks.markers else "Not known"
        self.side.offer([(guess, None), ("Left", "left"), ("Right", "right")])
        self.side.choose(settings.side)
        self.numbers["capture_fps"].setSpecialValueText(f"As in the file ({document.contents.source.nominal_fps:.4g})")
        self.numbers["capture_fps"].setEnabled(document.contents.source.kind != "log")
        for name, box in self.numbers.items():
            if not box.hasFocus():
                box.setValue(getattr(settings, name) or 0.0)
        names_legs = main.contents.points is not None and main.contents.points.follows_one_leg
        self.side.setEnabled(not names_legs)
        for name in ("both_legs", "all_steps", "blind"):
            getattr(self, name).setChecked(getattr(settings, name))
        self.neutral.setText(
            "{:.1f} to {:.1f} s: clear it".format(*settings.neutral_s)
            if settings.neutral_s
            else "Use the second from here"
        )
        self.neutral.setEnabled(bool(main.tracks.markers))
        self.place.setText(str(self.session.file.path.absolute()))

    def _toggle_neutral(self) -> None:
        session, main = self.session, self.session.file.document
        end_s = min(session.time_s + 1, session.axis.last_s)
        span_s = None if main.settings.neutral_s else (max(end_s - 1, session.axis.first_s), end_s)
        editing.change_setting(session, "Change the quiet standing", neutral_s=span_s)

    def _change_number(self, name: str) -> None:
        box = self.numbers[name]
        # A box that was only visited must not write its rounding back.
        if box.value() != round(getattr(self.session.file.document.settings, name) or 0.0, box.decimals()):
            self._change(_NUMBERS[name][0], name, box.value() or None)

    def _change(self, title: str, name: str, value: object) -> None:
        try:
            if name != "blind":
                Request(**{name: value})  # type: ignore[arg-type]  # the same limits as on the command line
        except InputError as error:
            self.session.failed.emit(error)
        else:
            editing.change_setting(self.session, f"Change the {title.lower()}", **{name: value})
        QTimer.singleShot(0, self, self.refresh)

    def _rename_operator(self) -> None:
        if name := self.operator.text().strip():
            self.session.file.operator = name
            self._preferences.set("operator", name)
        self.operator.setText(self.session.file.operator)
