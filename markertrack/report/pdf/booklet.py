"""What all printed reports share: pages with a footer, tables, and notes that run on to further pages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

import matplotlib.style
from matplotlib.backends.backend_pdf import PdfPages

from markertrack.base.messages import in_words
from markertrack.errors import worded
from markertrack.gait.model import EVENT_KINDS
from markertrack.report.pdf import sheet
from markertrack.report.pdf.sheet import FULL, INK, LEFT, MUTED, RIGHT, SMALL_PT, Sheet, leading, wrapped
from markertrack.version import __version__

NOTICE = (
    "These are 2D measurements from the side. They are not those of a 3D gait laboratory. "
    "MarkerTrack is not a medical device, and this report is no diagnosis."
)
BOTTOM = 273.0  # the last baseline above the footer
ROW = 4.6
_TONES = {"plain": (INK, "#eceef1"), "good": ("#00634a", "#e1f3ec"), "warning": (sheet.WARNING, "#fdf0dc")}
_NOTE_PT, _NOTE_INDENT, _MOST_NOTE_LINES = 8.0, 20.0, 20


class Cell(NamedTuple):
    text: str
    color: str | None = None
    bold: bool = False


class Note(NamedTuple):
    title: str
    text: str
    color: str = MUTED  # of the title


class Booklet:
    def __init__(self, title: str, running_title: str) -> None:
        self.title, self.running_title = title, running_title
        self.pages: list[Sheet] = []

    def new_page(self) -> Sheet:
        page = Sheet()
        if self.pages:
            page.text(LEFT, 14, wrapped(f"{self.title}: {self.running_title}", FULL, 8, 1)[0], 8, MUTED)
        else:
            page.text(LEFT, 21, self.title, 19, weight="bold")
            page.text(RIGHT, 21, f"Report made {date.today().isoformat()}", color=MUTED, ha="right")
        self.pages.append(page)
        return page

    def room_for(self, height: float, y: float) -> tuple[Sheet, float]:
        """The last page and `y`, or the top of a new page."""
        return (self.pages[-1], y) if y + height <= BOTTOM else (self.new_page(), 23.0)

    def notes(self, page: Sheet, y: float, heading: str, notes: Sequence[Note]) -> float:
        """What does not fit goes on to a new last page, so that no warning is lost. Returns the next baseline."""
        page.heading(y, heading)
        y += 6.5
        for place, note in enumerate(notes):
            lines = wrapped(plain(note.text), FULL - _NOTE_INDENT, _NOTE_PT, _MOST_NOTE_LINES)
            if y + leading(_NOTE_PT) * (len(lines) - (place == len(notes) - 1)) > BOTTOM:
                page.text(LEFT, y, f"Continued on page {len(self.pages) + 1}.", _NOTE_PT, sheet.WARNING)
                return self.notes(
                    self.new_page(), 23, f"{heading.removesuffix(', continued')}, continued", notes[place:]
                )
            page.text(LEFT, y, note.title, _NOTE_PT, note.color)
            y = page.paragraph(LEFT + _NOTE_INDENT, y, lines, _NOTE_PT) + 0.5
        return y


@contextmanager
def printed(path: Path, title: str, running_title: str) -> Iterator[Booklet]:
    booklet = Booklet(title, running_title)
    with matplotlib.style.context(["default", sheet.STYLE]):
        yield booklet
        facts = {"Title": f"{title}: {running_title}", "Creator": f"MarkerTrack {__version__}"}
        with PdfPages(path, metadata=facts) as pdf:
            for number, page in enumerate(booklet.pages, 1):
                page.rule(277)
                page.paragraph(LEFT, 281.5, wrapped(NOTICE, 140, SMALL_PT), SMALL_PT, MUTED)
                for row, text in enumerate((f"MarkerTrack {__version__}", f"Page {number} of {len(booklet.pages)}")):
                    page.text(RIGHT, 281.5 + row * leading(SMALL_PT), text, SMALL_PT, MUTED, ha="right")
                pdf.savefig(page.figure)


def plain(message: str) -> str:
    """A message with settings and events in words."""
    message = worded(message, in_words)
    for kind in EVENT_KINDS:  # warnings that an older release stored name them
        message = message.replace(kind, kind.replace("_", " "))
    return message


def with_minus(figures: str) -> str:
    return figures.replace("-", "−")


def banner(page: Sheet, y: float, headline: str, rest: str, tone: Literal["plain", "good", "warning"]) -> float:
    """Returns where it ends."""
    ink, tint = _TONES[tone]
    first, lines = wrapped(headline, 0.87 * (FULL - 8), 9.5), wrapped(rest, FULL - 8, 8)  # bold is wider
    height = 3.6 + len(first) * leading(9.5) + len(lines) * leading(8)
    page.box(LEFT, y, FULL, height, tint)
    page.box(LEFT, y, 1, height, ink)
    for row, line in enumerate(first):
        page.text(LEFT + 4, y + 5 + row * leading(9.5), line, 9.5, ink, weight="bold")
    page.paragraph(LEFT + 4, y + 5 + len(first) * leading(9.5), lines, 8)
    return y + height


def table(
    page: Sheet, y: float, edges: Sequence[float], rows: Sequence[Sequence[str | Cell]], size: float = 8.2
) -> float:
    """The first row is the header. The first column starts at its edge and the others end at theirs."""
    for number, cells in enumerate(rows):
        baseline = y + 6.3 + number * ROW
        for column, (x, given) in enumerate(zip(edges, cells, strict=True)):
            cell = given if isinstance(given, Cell) else Cell(given)
            style = {"ha": "right" if column else "left", "weight": "bold" if cell.bold else "normal"}
            color = cell.color or (INK if number else MUTED)
            if cell.text:
                page.text(x, baseline, cell.text, size if number else SMALL_PT, color, **style)
        page.rule(baseline + 1.4, edges[0], edges[-1])
    return baseline + 1.4


def footnote(page: Sheet, y: float, text: str) -> float:
    """Under a table that ends at `y`. Returns where it ends."""
    return (
        page.paragraph(LEFT, y + 4, wrapped(text, FULL, SMALL_PT), SMALL_PT, MUTED) - leading(SMALL_PT) if text else y
    )
