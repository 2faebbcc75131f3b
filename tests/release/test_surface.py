"""surface.json pins what programs may rely on. Add to it; never take from it or reorder its parameters."""

import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import markertrack
from app.cli.main import cli
from markertrack.detectors.catalogue import DETECTORS
from markertrack.export import FORMATS
from markertrack.gait import BUILT_IN_SCHEMES, EVENT_KINDS, load_scheme
from markertrack.options import request_from
from markertrack.siblings import sync

PINNED = Path(__file__).with_name("surface.json")


def parameters_of(function):
    """Positional ones carry their place, and those with no default a `!`."""
    return [
        f"{place}:" * (each.kind is each.POSITIONAL_OR_KEYWORD) + name + "!" * (each.default is each.empty)
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
        if name != "self" and each.kind is not each.VAR_KEYWORD
    ]


def python_surface():
    found = {"python": markertrack.__all__, "python process options": parameters_of(request_from)[1:]}
    for name in markertrack.__all__:
        value = getattr(markertrack, name)
        if inspect.isfunction(value):
            found[f"python {name}"] = parameters_of(value)
        elif inspect.isclass(value):
            members = {key: member for key, member in vars(value).items() if not key.startswith("_")}
            found[f"python {name}"] = list(members)
            found |= {f"python {name}.{key}": parameters_of(m) for key, m in members.items() if inspect.isfunction(m)}
    return found


def command_surface():
    return {
        f"command {name}": [
            flag + "!" * each.required for each in command.params for flag in (*each.opts, *each.secondary_opts)
        ]
        for name, command in get_command(cli).commands.items()
    }


def name_surface():
    schemes = {f"scheme {name}": [f"{p.name}@{p.event}" for p in load_scheme(name).phases] for name in BUILT_IN_SCHEMES}
    return schemes | {"events": EVENT_KINDS, "detectors": DETECTORS, "export formats": FORMATS, "roles": sync.ROLES}


def file_surface(trial_folder, demo_inputs, scratch):
    (scratch / "list.csv").write_text(f"video\n{demo_inputs / 'tracks.csv'}\n", encoding="utf-8")
    summary = json.loads((trial_folder / "summary.json").read_text(encoding="utf-8"))
    return {
        "run": sorted(path.name for path in trial_folder.iterdir()),
        **{path.name: pd.read_csv(path).columns for path in sorted(trial_folder.glob("*.csv"))},
        "batch.csv": markertrack.process_batch(scratch / "list.csv", scratch / "batch").columns,
        "summary.json": summary,
        "summary.json quality": summary["quality"],
        "summary.json sync": summary["sync"][0],
        "inspect video": markertrack.inspect(demo_inputs / "walk.mp4"),
        "inspect log": markertrack.inspect(demo_inputs / "shoe.csv"),
        "agree": markertrack.agree(trial_folder, trial_folder),
        "evaluate": markertrack.evaluate(trial_folder, "foot-switch"),
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_public_surface_is_the_pinned_one(trial_folder, demo_inputs, tmp_path):
    found = python_surface() | command_surface() | name_surface() | file_surface(trial_folder, demo_inputs, tmp_path)
    pinned = json.loads(PINNED.read_text(encoding="utf-8"))
    assert {key: set(names) for key, names in found.items()} == {key: set(text.split()) for key, text in pinned.items()}
