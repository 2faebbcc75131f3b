"""Start Qt and show the window."""

import gc
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from app.gui.dialogs.basic import report
from app.gui.shell.main_window import MainWindow

_SWITCH_INTERVAL_S = 0.001  # how long a busy worker can keep a key press waiting
_OBJECTS_PER_COLLECTION = 50_000  # an edit of a long trial makes thousands, and frees as many
_SIGNAL_POLL_MS = 250


@contextmanager
def quick_to_answer() -> Iterator[None]:
    """Keep Python's thread switching and garbage collection from holding up a key press."""
    interval_s, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval_s)


def run(paths: Sequence[Path], demo_folder: Path | None) -> int:
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("MarkerTrack")
    window = MainWindow()

    def show_fault(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, traceback)
        report(window, error)

    window.show()
    if demo_folder is not None:
        window.open_demo(demo_folder)
    elif paths:
        window.open_paths(paths)
    # Python hears Ctrl+C only while it runs, so let it run now and then.
    waker = QTimer(window, interval=_SIGNAL_POLL_MS)
    waker.timeout.connect(lambda: None)
    waker.start()
    hook = sys.excepthook
    on_interrupt = signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    sys.excepthook = show_fault
    try:
        with quick_to_answer():
            return application.exec()
    finally:
        window.close()
        signal.signal(signal.SIGINT, on_interrupt)
        sys.excepthook = hook
