import numpy as np
import pytest

from markertrack.base.siblings import sync


def log_of(*names):
    return [",".join(["millis", *names]), *(",".join([str(10 * n), *["1"] * len(names)]) for n in range(5))]


def test_roles_and_sides_from_names(read):
    expected = {
        "LeftHeelFSR": ("heel", "left"),
        "fsr_meta5_R": ("metatarsal", "right"),
        "L hallux": ("toe", "left"),
        "Right total force [N]": ("total_force", "right"),
        "FSR3": ("force", None),
        "aX": ("acceleration", None),
        "heel_acc_z": ("acceleration", None),
        "Angular velocity Y": ("gyroscope", None),
        "pitch (deg/s)": ("gyroscope", None),
        "knee_deg": ("angle", None),
        "heel_x": ("other", None),
        "Magnetometer X (G)": ("other", None),
        "Acceleration magnitude": ("acceleration", None),
        "gFz": ("acceleration", None),
        "Force.Fx1": ("other", None),
        "f2z": ("total_force", None),
        "T(°)": ("other", None),
        "Air pressure": ("other", None),
        "Medial gastrocnemius": ("other", None),
        "accAngleX": ("angle", None),
        "ORIENTATION X (pitch °)": ("angle", None),
        "gyro_rf_y": ("gyroscope", "right"),
        "gyro_lf_y": ("gyroscope", "left"),
        "acc_ls_x": ("acceleration", None),  # with no `rs`, it may mean anything
    }
    assert {c.name: (c.role, c.side) for c in read(log_of(*expected)).channels} == expected


def test_roles_from_shape_alone(read, demo_inputs):
    lines = (demo_inputs / "shoe.csv").read_text(encoding="utf-8").splitlines()[1:]
    shuffled = [",".join(np.array(line.split(","))[[0, 4, 7, 1, 2]]) for line in lines]
    channels = read(shuffled).channels
    assert [channel.role for channel in channels] == ["toe", "gyroscope", "heel", "metatarsal"]
    assert {channel.role_from for channel in channels} == {"shape"}


def test_a_shape_never_overrules_a_name_or_a_unit(read, demo_inputs):
    lines = (demo_inputs / "shoe.csv").read_text(encoding="utf-8").splitlines()[1:]
    rows = [",".join(np.array(line.split(","))[[0, 1, 7, 1]]) for line in lines]
    assert [channel.role for channel in read(["millis,Soleus,A (lux),A1", *rows]).channels] == [
        "other",
        "other",
        "force",
    ]


def test_the_airs_pressure_and_a_muscles_bursts_are_no_force_and_no_gyroscope(read):
    rng = np.random.default_rng(0)
    bursts = rng.normal(0, 200, 2000).round() * (np.arange(2000) % 200 < 60)
    emg = np.convolve(bursts, [1, 2, 1], "same")
    log = read(["millis,pressure,ch1,L GRF", *(f"{5 * n},{988.8 + n % 9 / 100},{v},{v}" for n, v in enumerate(emg))])
    assert [channel.role for channel in log.channels] == ["other"] * 3


def test_the_user_overrules_roles_and_sides(read):
    log = read(log_of("A (V)", "left toe", "C"), roles={"a": "Right Heel", "left toe": "unsided", "4": "total force"})
    assert [(c.role, c.side) for c in log.channels] == [("heel", "right"), ("toe", None), ("total_force", None)]
    for roles, cause in (({"D": "heel"}, "No column is called 'D'"), ({"C": "hele"}, "'hele' is not a role")):
        with pytest.raises(sync.LogError, match=cause):
            sync.with_roles(log, roles)


def test_feet_that_take_turns_get_channels_of_their_own(read):
    log = read(["millis,foot,heel", *(f"{10 * n},{'LR'[n % 2]},{n % 2 * 100 + n % 7}" for n in range(40))])
    assert [(channel.role, channel.side) for channel in log.channels] == [("heel", "left"), ("heel", "right")]
    assert np.nanmax(log.values[:, 0]) < 100 <= np.nanmin(log.values[:, 1])
