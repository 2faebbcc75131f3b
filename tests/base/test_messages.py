"""Each front end names a setting in its own way, and warnings keep their codes."""

import ast
import json
import re
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from typer.main import get_command

import markertrack
from app.cli.main import cli
from app.gui.models.wording import shown
from markertrack.errors import SETTING

ROOT = Path(__file__).parents[2]


def library_texts():
    for path in (*(ROOT / "markertrack").rglob("*.py"), *(ROOT / "sync").rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                yield node.value


def test_the_library_names_no_flag_and_only_settings_that_exist():
    texts = list(library_texts())
    assert [text for text in texts if re.search(r"(^|[ (`])--[a-z]", text)] == []
    commands = get_command(cli).commands.values()
    flags = {flag for command in commands for each in command.params for flag in (*each.opts, *each.secondary_opts)}
    named = {field[1] for text in texts for field in SETTING.finditer(text)}
    assert "capture_fps" in named
    assert {f"--{name.replace('_', '-')}" for name in named} <= flags


def test_the_manual_lists_every_warning_code():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "markertrack").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"(\w+)"', source))
    manual = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("warnings.md", "reports.md"))
    assert len(codes) > 50
    assert {code for code in codes if f"`{code}`" not in manual} == set()


def test_one_fault_names_a_flag_a_keyword_and_a_control(command, demo_inputs, out):
    tracks = demo_inputs / "tracks.csv"
    assert "--belt-speed is 50" in command("run", tracks, "--belt-speed", 50, "-o", out).err
    with pytest.raises(markertrack.InputError, match="`belt_speed` is 50") as refusal:
        markertrack.process(tracks, out, belt_speed=50)
    assert shown(refusal.value).startswith("Belt speed (Trial tab) is 50")


@pytest.mark.parametrize("function", [markertrack.process, markertrack.process_batch])
def test_a_misspelt_keyword_names_the_nearest(function, demo_inputs, out):
    with pytest.raises(TypeError, match=r"no option 'beltspeed'.*'belt_speed'"):
        function(demo_inputs, out, beltspeed=1.0)


def test_the_summary_gives_a_code_for_each_warning(demo_inputs, out):
    with pytest.warns(UserWarning, match="`capture_fps`"):
        summary = markertrack.process(demo_inputs / "tracks.csv", out, capture_fps=300).summary()
    by_code = dict(zip(summary["warning_codes"], summary["warnings"], strict=True))
    assert "--capture-fps" in by_code["impossible_cadence"]


def test_a_warning_of_format_1_keeps_its_sentence(tmp_path):
    path = shutil.copy(ROOT / "tests" / "release" / "format-1" / "trial.mtrk", tmp_path)
    sentence = "walk.mp4 has no timestamps. Give the true rate with --capture-fps."
    with closing(sqlite3.connect(path)) as file, file:
        header = json.loads(file.execute("SELECT data FROM parts WHERE name = 'header'").fetchone()[0])
        data = json.dumps(header | {"warnings": [sentence]}).encode()
        file.execute("UPDATE parts SET data = ?, crc32 = ? WHERE name = 'header'", (data, zlib.crc32(data)))
    summary = markertrack.open_trial(path).summary()
    assert (summary["warnings"][0], summary["warning_codes"][0]) == (sentence, "from_format_1")
