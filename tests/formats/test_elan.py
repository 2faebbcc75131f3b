import random
import re

import numpy as np
import pandas as pd
import pytest
from pympi import Elan

from markertrack import gait
from markertrack.errors import InputError
from markertrack.formats.elan import read_eaf_events, tiers
from markertrack.trial import TrialFile, actions
from tests.trials import add_span, events_of, make_trial, review, walk_of


@pytest.fixture
def eaf_path(command, trial, out):
    assert command("export", trial.path, "-o", out, "--format", "eaf").code == 0
    return out / "walk.eaf"


def hand_made(path, *, origin_ms=None, **tiers):
    eaf = Elan.Eaf()
    eaf.add_linked_file("walk.mp4", time_origin=origin_ms)
    for name, rows in tiers.items():
        eaf.add_tier(name)
        for row in rows:
            eaf.add_annotation(name, *row)
    eaf.to_file(path)
    return path


def shift_third_annotation(path, tier, by_ms):
    eaf = Elan.Eaf(path)
    _, second, third, *_ = eaf.tiers[tier][0].values()
    eaf.timeslots[second[1]] += by_ms
    eaf.timeslots[third[0]] += by_ms
    path.unlink()  # or pympi renames it onto its last backup, which Windows refuses
    eaf.to_file(path)
    return eaf.timeslots[third[0]] / 1000


def test_each_scheme_is_a_tier_and_the_video_is_linked(command, trial_folder, demo_inputs, tmp_path, out):
    file = TrialFile(trial_folder)
    file.apply("Subject", actions.change_settings(file.document, subject='<b>&"Zoë"'))
    add_span(file, "</TIER>\x01 & more", 1, 4, excluded=False)
    add_span(file, "overlapping", 3, 5, excluded=False)
    command("export", trial_folder, "-o", out, "--format", "eaf")
    eaf = Elan.Eaf(out / "trial.eaf")
    assert "running" not in eaf.get_tier_names()
    for name in ("shoe", "stance-swing", "perry", "pressure"):
        phases = gait.phases(file.document.labelling, gait.load_scheme(name))
        wanted = [(round(1000 * phase.start_s), round(1000 * phase.end_s), phase.name) for phase in phases]
        assert eaf.get_annotation_data_for_tier(name) == [row for row in wanted if row[1] > row[0]]
    assert eaf.get_parameters_for_tier("shoe")["PARTICIPANT"] == '<b>&"Zoë"'
    assert eaf.get_annotation_data_for_tier("named spans") == [(1000, 4000, "</TIER> & more")]
    assert eaf.get_annotation_data_for_tier("named spans 2") == [(3000, 5000, "overlapping")]
    assert (out / eaf.get_linked_files()[0]["RELATIVE_MEDIA_URL"]).samefile(demo_inputs / "walk.mp4")
    assert str(tmp_path.parent) not in (out / "trial.eaf").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [{}, {"landing": "forefoot"}, {"speed_m_per_s": 0.3}, {"pauses_s": ((4, 8),)}])
def test_every_tier_comes_back_as_the_same_labels(command, tmp_path, out, options):
    file = make_trial(tmp_path / "walk", walk_of(12.0, **options))
    command("export", file.path, "-o", out, "--format", "eaf")
    time_s = np.arange(0.0005, 12, 0.001)  # between ELAN's milliseconds
    for name in ("shoe", "stance-swing", "perry", "pressure"):
        back = gait.label(read_eaf_events(out / "walk.eaf", name))
        before, after = (
            gait.label_columns(time_s, labelling, gait.load_scheme(name))["phase"]
            for labelling in (file.document.labelling, back)
        )
        assert (before == after).all(), name
        assert len(back.strides) == len(file.document.strides)


def test_a_correction_made_in_elan_becomes_a_label_in_slow_motion_too(command, demo_inputs, tmp_path, out):
    run = ("run", demo_inputs / "tracks.csv", "--capture-fps", 36)
    command(*run, "-o", tmp_path / "first")
    command("export", tmp_path / "first", "-o", out, "--format", "eaf")
    moved_s = shift_third_annotation(out / "first.eaf", "stance-swing", 60)
    assert command(*run, "-o", tmp_path / "second", "--events", out / "first.eaf").code == 0
    first, second = (pd.read_csv(tmp_path / name / "events.csv") for name in ("first", "second"))
    first = first[first["event"].isin(["initial_contact", "toe_off"])].reset_index()
    assert set(second["source"]) == {"imported"}
    scale = TrialFile(tmp_path / "first").document.time_scale
    assert second["time_s"][2] == pytest.approx(moved_s * scale, abs=1e-5)
    np.testing.assert_allclose((second["time_s"] - first["time_s"]).drop(2), 0, atol=6e-4)
    assert second["time_s"][2] - first["time_s"][2] == pytest.approx(0.06 * scale, abs=6e-4)


def test_two_edited_tiers_need_a_choice_and_are_never_overwritten(command, trial, eaf_path, out):
    assert command("export", trial.path, "-o", out, "--format", "eaf").code == 0
    moved_s = shift_third_annotation(eaf_path, "perry", 10)
    shift_third_annotation(eaf_path, "shoe", 10)
    with pytest.raises(InputError, match="Choose one with `tier`"):
        read_eaf_events(eaf_path)
    assert moved_s in [event.time_s for event in read_eaf_events(eaf_path, "perry")]
    edited = eaf_path.read_bytes()
    code, _, err = command("export", trial.path, "-o", out, "--format", "eaf")
    assert (code, eaf_path.read_bytes()) == (2, edited)
    assert "work done in ELAN" in err


def test_flags_return_and_an_exclusion_makes_no_event(command, tmp_path, out):
    true = [event._replace(source="imported") for event in walk_of(12.0).events]
    true[3] = true[3]._replace(reasons=("the toe was hidden",))
    file = make_trial(tmp_path / "walk", events=tuple(true), scheme="stance-swing")
    start_s, end_s = (events_of(file, "toe_off")[number].time_s - 0.2 for number in (4, 6))
    add_span(file, "stumble", start_s, end_s)
    command("export", file.path, "-o", out, "--format", "eaf")
    back = read_eaf_events(out / "walk.eaf")
    kept = [event for event in true if not start_s < event.time_s < end_s]
    assert [(e.kind, e.time_s, e.reasons) for e in back] == [(e.kind, round(e.time_s, 3), e.reasons) for e in kept]


def test_reviewed_only_annotates_those_strides(command, trial, out):
    review(trial, 3)
    command("export", trial.path, "-o", out, "--format", "eaf", "--reviewed-only")
    rows = Elan.Eaf(out / "walk.eaf").get_annotation_data_for_tier("stance-swing")
    assert [row[2] for row in rows] == ["stance", "swing"]
    assert rows[0][0] == round(1000 * trial.document.strides[2].start_s)


def test_a_tier_drawn_by_hand_has_loose_edges_and_spelling(tmp_path):
    rows = [(100, 690, "Stance "), (700, 1080, "SWING"), (1100, 1700, "stance"), (2100, 2700, "stance")]
    path = hand_made(tmp_path / "a.eaf", origin_ms=1000, notes=[(0, 50, "fine")], rater=rows)
    events = read_eaf_events(path, scheme=gait.load_scheme("shoe"))
    assert [event.kind for event in events] == ["initial_contact", "toe_off"] * 3
    assert [event.time_s for event in events] == [1.1, 1.7, 2.1, 2.7, 3.1, 3.7]


def test_phases_out_of_order_are_flagged(tmp_path):
    rows = [(0, 100, "heel strike"), (100, 400, "heel off"), (400, 600, "stance"), (600, 800, "swing 1")]
    events = read_eaf_events(hand_made(tmp_path / "a.eaf", shoe=rows))
    assert [(event.kind, event.time_s) for event in events if event.needs_review] == [("foot_flat", 0.4)]


@pytest.mark.parametrize(
    ("tier", "rows", "said"),
    [
        (None, [(0, 600, "stance"), (600, 900, "swnig")], "'swnig' at 0.600 s is not a phase"),
        (None, [(0, 600, "stance"), (500, 900, "swing")], "overlap at 0.500 s"),
        (None, [(0, 600, "hello")], "no tier of gait phases"),
        ("other", [(0, 600, "stance")], "has no tier 'other'"),
        ("default", [(0, 600, "stance")], "no annotation"),
    ],
)
def test_unusable_tiers_say_where(tmp_path, tier, rows, said):
    with pytest.raises(InputError, match=re.escape(said)):
        read_eaf_events(hand_made(tmp_path / "a.eaf", rater=rows), tier)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_reads_the_same(eaf_path, encoding):
    before = read_eaf_events(eaf_path)
    eaf_path.write_text(eaf_path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read_eaf_events(eaf_path) == before


def test_entities_and_oversized_files_are_refused(eaf_path, monkeypatch):
    text = eaf_path.read_text(encoding="utf-8")
    eaf_path.write_text(text.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', 1), encoding="utf-8")
    with pytest.raises(InputError, match="DOCTYPE"):
        read_eaf_events(eaf_path)
    monkeypatch.setattr(tiers, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than 1,000 bytes"):
        read_eaf_events(eaf_path)


def damaged(data, rng):
    parts = re.split(rb'("|<|>)', data)
    odd = [b"", b"-1", b"9" * 40, b"1e3", b"ts2", b"a2", b"swing", b"shoe", b"\xff\0", b"REF_ANNOTATION", b"&x;", b"0"]
    for _ in range(rng.randint(1, 3)):
        parts[2 * rng.randrange(len(parts) // 2)] = rng.choice([*odd, rng.choice(parts)])
    return b"".join(parts)


def test_a_damaged_file_gives_ordered_events_or_a_message(tmp_path, rounds=400):
    rows = [(500 * number, 500 * number + 500, ("stance", "swing")[number % 2]) for number in range(6)]
    path = hand_made(tmp_path / "a.eaf", origin_ms=5, rater=rows)
    data, rng, refused = path.read_bytes(), random.Random(1), 0
    for _ in range(rounds):
        path.write_bytes(damaged(data, rng))
        try:
            times_s = [event.time_s for event in read_eaf_events(path)]
            assert times_s == sorted(times_s) != []
        except InputError as error:
            assert str(path) in str(error)
            refused += 1
    assert 0 < refused < rounds
