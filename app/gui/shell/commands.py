"""Every menu item and key, as data. The menus, the tooltips and the list of keys are all made from this."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from app.gui.shell import theme

Handlers = Mapping[str, Callable[[], object]]


class Command(NamedTuple):
    name: str
    title: str
    keys: tuple[str, ...] = ()
    icon: str = ""
    checkable: bool = False
    repeats: bool = False  # while its key is held


PHASE_KEYS = 9
# Each menu is groups of commands, with a line between groups.
MENUS: dict[str, tuple[tuple[Command, ...], ...]] = {
    "&File": (
        (
            Command("open", "Open a video or trial…", ("Ctrl+O",)),
            Command("open_folder", "Open a folder as a study…", ("Ctrl+Shift+O",)),
            Command("demo", "Try the demo"),
        ),
        (
            Command("add_log", "Add a sensor log…", ("Ctrl+L",)),
            Command("add_camera", "Add a second camera…"),
            Command("lay_points", "Lay points on the video…"),
            Command("import_labels", "Import labels (ELAN or CSV)…"),
            Command("locate_video", "Locate the video…"),
        ),
        (
            Command("export", "Export…", ("Ctrl+E",)),
            Command("compare", "Compare with another trial…"),
            Command("copy_trial", "Continue in a copy…"),
        ),
        (
            Command("keep_pictures", "Keep pictures between openings", checkable=True),
            Command("clear_pictures", "Clear the kept pictures"),
        ),
        (Command("close", "Close", ("Ctrl+W",)), Command("quit", "Quit", ("Ctrl+Q",))),
    ),
    "&Edit": (
        (
            Command("undo", "Undo", ("Ctrl+Z",), "undo"),
            Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "redo"),
            Command("history", "History…"),
        ),
        (
            Command("confirm", "Confirm and go on", ("Return", "Enter")),
            Command("confirm_stride", "Confirm the whole stride", ("Shift+Return", "Shift+Enter")),
            Command("sign_off", "Sign off the trial…", ("Ctrl+Return", "Ctrl+Enter")),
            Command("earlier", "Move the event a frame earlier", ("Alt+Left",), repeats=True),
            Command("later", "Move the event a frame later", ("Alt+Right",), repeats=True),
            Command("move_here", "Move the event to this frame", ("M",)),
            Command("delete", "Delete the event", ("Del", "Backspace")),
            Command("apply_to_rest", "Apply the correction to the rest"),
            Command("propose_anew", "Propose the labels anew"),
        ),
        tuple(Command(f"phase_{digit}", "That phase starts here", (str(digit),)) for digit in range(1, PHASE_KEYS + 1)),
        (Command("name_span", "Name or exclude a span…", ("S",)), Command("exclude", "Exclude this stride", ("X",))),
    ),
    "&Go": (
        (
            Command("play", "Play or pause", ("Space",), "play"),
            Command("loop", "Loop this stride", ("L",), "loop", checkable=True),
            Command("slower", "Play slower", ("[",)),
            Command("faster", "Play faster", ("]",)),
        ),
        (
            Command("previous_frame", "Previous frame", ("Left",), "step-back", repeats=True),
            Command("next_frame", "Next frame", ("Right",), "step-forward", repeats=True),
            Command("back_ten", "Back ten frames", ("Shift+Left",), repeats=True),
            Command("on_ten", "Forward ten frames", ("Shift+Right",), repeats=True),
            Command("first_frame", "First frame", ("Home",)),
            Command("last_frame", "Last frame", ("End",)),
        ),
        (
            Command("previous_event", "Previous event", ("Ctrl+Left",), "event-back", repeats=True),
            Command("next_event", "Next event", ("Ctrl+Right",), "event-forward", repeats=True),
            Command("review_next", "Next thing to review", ("N",)),
            Command("review_previous", "Previous thing to review", ("Shift+N",)),
            Command("other_leg", "The other leg", ("O",)),
            Command("escape", "Deselect, or leave a tool", ("Esc",)),
        ),
    ),
    "&View": (
        (
            Command("zoom_in", "Zoom the timeline in", ("+", "="), "zoom-in", repeats=True),
            Command("zoom_out", "Zoom the timeline out", ("-",), "zoom-out", repeats=True),
            Command("zoom_whole", "Show the whole trial", ("0",)),
            Command("fit_curves", "Fit the curves vertically", ("F",)),
            Command("stride_plots", "Stride plots, filling the window", ("P",)),
        ),
        (
            Command("picture_in", "Zoom the picture in", ("Ctrl++", "Ctrl+="), repeats=True),
            Command("picture_out", "Zoom the picture out", ("Ctrl+-",), repeats=True),
            Command("picture_fit", "Fit the picture", ("Ctrl+0",)),
        ),
        (
            Command("skeleton", "Skeleton", ("K",), checkable=True),
            Command("angles", "Angles", ("A",), checkable=True),
            Command("trails", "Trails", ("T",), checkable=True),
        ),
        (
            Command("theme_system", "Same theme as the system", checkable=True),
            Command("theme_light", "Light theme", checkable=True),
            Command("theme_dark", "Dark theme", checkable=True),
        ),
        (Command("refresh", "Read the study's folder again", ("F5",)),),
    ),
    "&Help": ((Command("keys", "Keys", ("F1",)), Command("about", "About MarkerTrack")),),
}
COMMANDS = {command.name: command for groups in MENUS.values() for group in groups for command in group}
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


def key_text(command: Command) -> str:
    text = QKeySequence(command.keys[0]).toString(QKeySequence.SequenceFormat.NativeText) if command.keys else ""
    return text.replace("Return", "Enter")


class Actions:
    """The window's actions. One is enabled while something handles it."""

    def __init__(self, window: QMainWindow) -> None:
        self._handlers: Handlers = {}
        self._actions: dict[str, QAction] = {}
        for title, groups in MENUS.items():
            menu = window.menuBar().addMenu(title)
            for group in groups:
                menu.addSeparator()
                for command in group:
                    self._add(menu, command)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def handle_with(self, handlers: Handlers) -> None:
        self._handlers = handlers
        for name, action in self._actions.items():
            action.setEnabled(name in handlers)
            action.setVisible(name in handlers or not name.startswith("phase_"))

    def paint_icons(self) -> None:
        for name, action in self._actions.items():
            if COMMANDS[name].icon:
                action.setIcon(theme.icon(COMMANDS[name].icon))

    def _add(self, menu: QMenu, command: Command) -> None:
        action = self._actions[command.name] = menu.addAction(command.title)
        action.setShortcuts([QKeySequence(key) for key in command.keys])
        action.setCheckable(command.checkable)
        action.setAutoRepeat(command.repeats)
        action.setIconVisibleInMenu(False)
        action.setMenuRole(_ROLES.get(command.name, QAction.MenuRole.NoRole))
        action.setToolTip(f"{command.title.rstrip('…')} ({key_text(command)})" if command.keys else command.title)
        action.triggered.connect(partial(self._run, command.name))

    def _run(self, name: str, _checked: bool = False) -> None:
        self._handlers[name]()
