"""Trials for the reports, and a PDF's text."""

from dataclasses import replace
from itertools import pairwise

from pypdf import PdfReader

from markertrack.gait import Event
from tests.trials import make_trial, walk_of


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def report_text(command, file, out, *flags):
    outcome = command("export", file.path, "-o", out, "--format", "pdf", *flags)
    assert outcome.code == 0, outcome.err
    return pages_of(out / f"{file.path.parent.name}.pdf")


def contacts_and_toe_offs(walk, stance_share):
    contacts_s = [event.time_s for event in walk.events if event.kind == "initial_contact"]
    events = []
    for start_s, end_s in pairwise(contacts_s):
        toe_off_s = start_s + stance_share * (end_s - start_s)
        events += [Event("initial_contact", start_s, "imported"), Event("toe_off", toe_off_s, "imported")]
    return tuple(events)


def make_run(folder):
    """The generated walker cannot run, so this has only a runner's short stance."""
    return make_trial(folder, events=contacts_and_toe_offs(walk_of(12.0), 0.35))


def make_both_legs(folder, walk=None, **settings):
    walk = walk or walk_of(12.0)
    file = make_trial(folder, walk, both_legs=True, **settings)
    far = replace(walk.tracks, xy_px=walk.far_xy_px)
    file.update_contents(lambda old: replace(old, other=replace(old, tracks=far)))
    return file


def with_marker_moved(tracks, marker, by_px):
    xy_px = tracks.xy_px.copy()
    xy_px[:, tracks.markers.index(marker), 0] += by_px
    return replace(tracks, xy_px=xy_px)
