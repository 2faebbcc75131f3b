import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.cli import main
from markertrack import InputError
from markertrack.gait import METHOD
from markertrack.report.measures import measure
from markertrack.report.reference import band_for, load_reference
from markertrack.report.reference.conventions import named_curves
from markertrack.report.reference.file import MAX_BYTES
from markertrack.report.reference.fitting import fit_quantity
from tests.report.helpers import make_run, report_text, with_marker_moved
from tests.trials import make_trial, walk_of, without_markers

SPEEDS_M_PER_S = np.linspace(0.7, 1.6, 9).round(2).tolist()


def walker(folder, speed, seed, **settings):
    """People differ in where their knee marker sits."""
    walk = walk_of(7.0, 30.0, seed=seed, speed_m_per_s=speed)
    tracks = with_marker_moved(walk.tracks, "knee", np.random.default_rng(seed).normal(0, 0.01) * walk.px_per_m)
    tracks = without_markers(tracks, *settings.pop("without", ["shoulder"]))
    return make_trial(folder, walk, tracks=tracks, **{"belt_speed_m_per_s": speed, **settings})


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clinic")
    for seed, speed in enumerate(SPEEDS_M_PER_S):
        walker(folder / "trials" / f"{seed}", speed, seed, subject=f"secret-{seed}")
    with pytest.raises(SystemExit) as stopped:
        main(["reference", str(folder / "trials"), "-o", str(folder / "ours.json"), "--population", "staff"])
    assert not stopped.value.code
    return folder / "ours.json"


def test_a_band_follows_speed(clinic, tmp_path):
    reference = load_reference(clinic)
    for seed, speed in enumerate((0.8, 1.0, 1.2, 1.5), 20):
        leg = measure(walker(tmp_path / f"{seed}", speed, seed).document)
        band = band_for(leg, reference)
        assert band.parameters["stride_time_s"].mean == pytest.approx(leg.mean("stride_time_s"), rel=0.04)
        assert band.curves_deg["knee"].sd.mean() < 6
    assert band.curves_deg["knee"].share_within(0.5 * leg.mean_deg("knee")) < 0.8


def test_two_sds_hold_about_95_in_100_of_those_who_are_not_in_the_band():
    rng, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 101)

    def curves(speeds):
        shapes = np.array([np.ones(101), np.sin(turn), np.cos(2 * turn)])
        return 20 * np.log(speeds)[:, None] * np.sin(turn) + rng.normal(0, 3, (len(speeds), 3)) @ shapes

    shares = []
    for _ in range(40):
        speeds = rng.uniform(0.7, 2.0, 13)
        band = fit_quantity(np.arange(13), speeds, curves(speeds), in_ratio=False)
        for speed, mean, sd in zip(band.speeds_legs_per_s, band.mean, band.sd, strict=True):
            shares.append(np.mean(np.abs(curves(np.full(10, speed)) - mean) <= 2 * np.array(sd)))
    assert 0.92 < np.mean(shares) < 0.97


def test_the_report_names_a_clinics_reference_which_names_nobody(command, clinic, tmp_path, out):
    file = walker(tmp_path / "walk", 1.0, 21, without=[])
    _, second = report_text(command, file, out, "--reference", clinic)
    assert "of 9 staff" in second
    assert "Source: the clinic's own recordings" in second
    assert "No hip band is drawn: the reference has no hip angle against the trunk" in second
    assert "secret" not in clinic.read_text()


@pytest.mark.parametrize(
    ("speed", "settings", "cause"),
    [(0.3, {}, "this speed is 0.30 m/s"), (1.0, {"belt_speed_m_per_s": 0.65}, "may be a child's")],
)
def test_no_band_is_given_where_none_fits(clinic, tmp_path, speed, settings, cause):
    leg = measure(walker(tmp_path, speed, 21, **settings).document)
    for reference in (load_reference(clinic), None):
        band = band_for(leg, reference)
        assert (band.fits, band.curves_deg, cause in band.text) == (False, {}, True)


def test_a_band_needs_no_scale_and_is_moved_for_zeroed_angles(tmp_path):
    scaled, unscaled, zeroed = (
        measure(walker(tmp_path / f"{number}", 1.0, 21, **settings).document)
        for number, settings in enumerate(({}, {"belt_speed_m_per_s": None}, {"neutral_s": (1.0, 1.2)}))
    )
    knee = band_for(scaled).curves_deg["knee"].mean
    assert band_for(unscaled).curves_deg["knee"].mean == pytest.approx(knee)
    assert "cannot be checked" in band_for(unscaled).text
    assert band_for(zeroed).curves_deg["knee"].mean == pytest.approx(knee - zeroed.neutral_deg["knee"])


def test_a_trial_with_a_shoulder_gives_the_hip_against_the_vertical_too(tmp_path):
    with_it = measure(walker(tmp_path / "a", 1.0, 21, without=[], neutral_s=(1.0, 1.2)).document)
    without = measure(walker(tmp_path / "b", 1.0, 21).document)
    assert named_curves(with_it)["hip_against_vertical"] == pytest.approx(without.mean_deg("hip"), abs=0.2)


def test_people_are_counted_by_subject_and_a_run_is_left_out(command, tmp_path):
    files = [walker(tmp_path / f"{seed}", SPEEDS_M_PER_S[seed], seed, subject="ab"[seed % 2]) for seed in range(3)]
    paths = [file.path for file in (*files, make_run(tmp_path / "run"))]
    outcome = command("reference", *paths, "-o", tmp_path / "ours.json")
    assert outcome.code == 2
    assert "these trials have 2" in outcome.err
    assert "of walking alone" in outcome.err
    files[2].update_contents(lambda old: replace(old, settings=replace(old.settings, subject="")))
    outcome = command("reference", *paths, "-o", tmp_path / "ours.json")
    assert "3 people" in outcome.out
    assert "no --subject" in outcome.err


def test_the_shipped_bands_were_made_by_todays_method():
    assert load_reference().method == METHOD, "run: python -m benchmarks.reference_bands --write"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data.update(format=2, novelty=1), "newer"),
        (lambda data: data.update(kind="profile"), "not a reference"),
        (lambda data: data.update(source=" " * MAX_BYTES), "larger than"),
        (lambda data: data.update(leg_length_m=[0.9, 0.7]), "shortest first"),
        (lambda data: data["curves_deg"]["knee"]["mean"][0].pop(), "length of 101"),
        (lambda data: data["curves_deg"]["knee"]["sd"].pop(), "a row for each speed"),
        (lambda data: data["curves_deg"]["knee"]["speeds_legs_per_s"].reverse(), "do not rise"),
        (lambda data: data["curves_deg"]["knee"]["sd"][0].__setitem__(3, -1), ">= 0"),
        (lambda data: data["curves_deg"]["knee"]["mean"][0].__setitem__(3, float("nan")), "malformed"),
    ],
)
def test_a_spoiled_file_is_refused_with_the_cause(clinic, tmp_path, spoil, cause):
    data = json.loads(clinic.read_text())
    spoil(data)
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        load_reference(tmp_path / "bad.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_that_an_editor_saved_is_read(clinic, tmp_path, encoding):
    (tmp_path / "saved.json").write_text(clinic.read_text().replace("staff", "élèves"), encoding=encoding)
    assert load_reference(tmp_path / "saved.json").population == "élèves"


@given(place=st.integers(0, 600), junk=st.binary(min_size=1, max_size=4))
def test_damage_gives_a_clear_error_or_a_whole_reference(clinic, place, junk):
    data = clinic.read_bytes()
    clinic.with_name("damaged.json").write_bytes(data[:place] + junk + data[place + len(junk) :])
    try:
        reference = load_reference(clinic.with_name("damaged.json"))
    except InputError as error:
        assert "damaged.json" in str(error)
    else:
        assert reference.parameters == load_reference(clinic).parameters
