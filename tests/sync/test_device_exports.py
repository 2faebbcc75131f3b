"""Small made-up logs in the layouts that devices write, and the real ones where they are at hand."""

import csv
import json
import math

import numpy as np
import pytest

from markertrack.base.siblings import sync

ROWS = 60
ACC, GYR = ["acceleration"] * 3, ["gyroscope"] * 3


def value(n):
    return round(math.sin(n) * 3, 3)


def rows(pattern, count=ROWS):
    """`v` is the value that every layout puts in its first channel."""
    return [pattern(n, value(n)) for n in range(count)]


def labview(columns, delta, data):
    return [
        *["LabVIEW Measurement\t", "Writer_Version\t2", "Time\t09:51:39,197", "***End_of_Header***\t", "\t"],
        *["Channels\t2\t\t", "Samples\t30\t30\t", "Y_Unit_Label\tNewtons\tm/s^2\t", "X0\t0\t0\t"],
        *[f"Delta_X\t{delta}\t{delta}\t", "***End_of_Header***\t\t\t", columns, *data],
    ]


# name: (lines, rate, roles)
EXPORTS = {
    "Shimmer Consensys": (
        [
            '"sep=\t"',
            "\t".join(f"S_9F_{n}_CAL" for n in ["Timestamp_Unix", "Accel_LN_X", "Gyro_X", "Mag_X", "Pressure_BMP280"])
            + "\t",
            "ms\tm/(s^2)\tdeg/s\tlocal_flux\tkPa\t",
            *rows(lambda n, v: f"{1.6e12 + n * 1000 / 51.2:.15E}\t{v}\t1.5\t0.2\t101.2\t"),
        ],
        51.2,
        ["acceleration", "gyroscope", "other", "other"],
    ),
    "Shimmer with dates": (
        [
            '"sep=,"',
            "S_Timestamp_FormattedUnix_CAL,S_Gyro_X_CAL,",
            "yyyy/mm/dd hh:mm:ss.000,deg/s,",
            *rows(lambda n, v: f"2020/07/28 10:56:{50 + n / 128:06.3f},{v},"),
        ],
        128,
        ["gyroscope"],
    ),
    "Shimmer Capture": (
        [
            "Shimmer\tShimmer\tShimmer\tShimmer",
            "Timestamp\tTimestamp\tLow Noise Accelerometer X\tGyroscope X",
            "RAW\tCAL\tCAL\tCAL",
            "no units\tmSecs\tm/(sec^2)\tdeg/sec",
            *rows(lambda n, v: f"{(60000 + 320 * n) % 65536}\t{n * 9.765625}\t{v}\t2.5"),
        ],
        102.4,
        ["acceleration", "gyroscope"],
    ),
    "MetaWear": (
        [
            "epoc (ms),timestamp (-0700),elapsed (s),x-axis (deg/s),y-axis (deg/s),z-axis (deg/s)",
            *rows(lambda n, v: f"{1547473786995 + 10 * n},2019-01-14T14.49.{46 + n / 100:.3f},{n / 100},{v},1,2"),
        ],
        100,
        GYR,
    ),
    "Xsens Awinda": (
        [
            *["// Start Time: Unknown", "// Update Rate: 40.0Hz", "// Filter Profile: human (46.1)"],
            "PacketCounter\tSampleTimeFine\tYear\tSecond\tUTC_Nano\tAcc_X\tGyr_X\tMat[1][1]",
            *rows(lambda n, v: f"{(65500 + n) % 65536:05}\t\t\t\t\t{v}\t0.1\t0.6"),
        ],
        40,
        ["acceleration", "gyroscope", "other"],
    ),
    "Xsens MTi": (
        [
            *["// General information: ", "//  MT Manager version: 2019.2.0 ", "// Coordinate system: ENU"],
            "PacketCounter,SampleTimeFine,FreeAcc_E,Roll",
            *rows(lambda n, v: f"{n + 9},{7_000_000 + 100 * n},{v},3.5"),
        ],
        100,
        ["acceleration", "angle"],
    ),
    "Xsens DOT": (
        [
            "PacketCounter,SampleTimeFine,Euler_X,Acc_X,Gyr_X,",
            *rows(lambda n, v: f"{n}, {(2**32 - 200_000 + 16667 * n) % 2**32}, {v}, 9.1, 0.3, "),
        ],
        60,
        ["angle", "acceleration", "gyroscope"],
    ),
    "x-io NGIMU": (
        ["Time (s),Gyroscope X (deg/s),Barometer (hPa)", *rows(lambda n, v: f"{n / 400},{v},984.7")],
        400,
        ["gyroscope", "other"],
    ),
    "phyphox in German": (
        [
            '"Zeit (s)";"Beschleunigung x (m/s²)"',
            *rows(lambda n, v: f"{n / 500:.9E};{v:.9E}".replace(".", ",")),
        ],
        500,
        ["acceleration"],
    ),
    "Sensor Logger": (
        ["time,seconds_elapsed,z,y,x", *rows(lambda n, v: f"{1729260574556450300 + n * 10**7},{n / 100},{v},0,1")],
        100,
        ["other"] * 3,
    ),
    "OpenSignals, two devices": (
        [
            "# OpenSignals Text File Format. Version 1",
            "# " + json.dumps({mac: {"sampling rate": 100, "column": ["nSeq", "A1"]} for mac in ("20:16", "20:17")}),
            "# EndOfHeader",
            *rows(lambda n, v: f"{n % 16}\t{v}\t{(n + 3) % 16}\t512\t"),
        ],
        100,
        ["other"] * 2,
    ),
    "LabVIEW with no times": (
        labview("X_Value\tA\tB\tComment", "3,906250E-3", rows(lambda n, v: f"\t{v}\t1.5".replace(".", ","))),
        256,
        ["force", "acceleration"],
    ),
    "LabVIEW in segments, with remarks": (
        labview(
            "X_Value\tA\tB\tComment", "0.001", rows(lambda n, v: f"{n / 1000}\t{v}\t1" + "\tOK" * (n % 9 == 0))[:30]
        )
        + labview("X_Value\tA\tB\tComment", "0.001", rows(lambda n, v: f"{n / 1000}\t{v}\t1")[30:])[4:],
        1000,
        ["force", "acceleration"],
    ),
    "OpenSim motion": (
        [
            *[
                "Coordinates",
                "version=1",
                "nRows=60",
                "inDegrees=yes",
                "",
                "Units are S.I. units (second, meters, ...)",
            ],
            *["endheader", "time\tknee_angle_r\tknee_angle_l\tpelvis_tx\tknee_angle_r_moment"],
            *rows(lambda n, v: f"{0.4 + n / 60:16.8f}\t{v:16.8f}\t      1.0\t      2.0\t      3.0"),
        ],
        60,
        ["angle", "angle", "other", "other"],
    ),
    "OpenSim forces": (
        [
            *["name walk.mot", "datacolumns 5", "datarows 60", "range 0 0.03", "endheader"],
            "time ground_force_vy ground_force_vx 1_ground_force_py ground_torque_y",
            *rows(lambda n, v: f"{n / 2000} {v} 0 0 0"),
        ],
        2000,
        ["total_force", "other", "other", "other"],
    ),
    "OpenSim orientations": (
        [
            *["DataRate=100.000000", "DataType=Quaternion", "endheader", "time\tpelvis_imu\tcalcn_r_imu"],
            *rows(lambda n, v: f"{n / 100}\t{v},0.1,0.2,0.3\t0.5,0.1,0.2,0.3"),
        ],
        100,
        ["other"] * 8,
    ),
    "OpenSim markers": (
        [
            "PathFileType\t4\t(X/Y/Z)\twalk.trc",
            "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
            "60.00\t60.00\t60\t2\tmm\t60.00\t1\t60",
            *["Frame#\tTime\tR.Heel\t\t\tR.Toe\t\t\t", "\t\tX1\tY1\tZ1\tX2\tY2\tZ2\t", ""],
            *rows(lambda n, v: f"{n + 1}\t{n / 60:.3f}\t{v}\t1\t2\t3\t4\t5\t"),
        ],
        60,
        ["other"] * 6,
    ),
    "Arduino monitor": (
        [
            *["12:01:01.000 -> Initializing SD card...", "12:01:01.100 -> heel\ttoe"],
            *rows(lambda n, v: f"12:01:{2 + n / 50:06.3f} -> {v}\t40"),
        ],
        50,
        ["heel", "toe"],
    ),
    "Arduino plotter": (rows(lambda n, v: f"millis:{500 + 20 * n},Heel:{v},FSR 2:7"), 50, ["heel", "force"]),
    "labels with units": (
        rows(lambda n, v: f"t = {20 * n} ms  Accel X: {v} Y: 0.1 Z: 9.8 m/s^2"),
        50,
        ACC,
    ),
    "a row over several lines": (
        [
            "MPU6050 Found!",
            *rows(lambda n, v: f"Time: {10 * n}\nRotation X: {v}, Y: 0.5, Z: -1 rad/s\nTemp: 24 degC\n"),
        ],
        100,
        [*GYR, "other"],
    ),
    "JSON lines": (rows(lambda n, v: json.dumps({"time_ms": 5 * n, "gx": v, "toe": 3})), 200, ["gyroscope", "toe"]),
    "SD card with a calendar clock": (
        [
            "Date,Time,millis,heel,state",
            *rows(lambda n, v: f"3/1/2024,9:5:{n // 20},{7000 + 50 * n},{v},walking"),
        ],
        20,
        ["heel"],
    ),
}


@pytest.mark.parametrize("device", EXPORTS)
def test_a_devices_export_needs_no_flags(read, device):
    lines, rate_hz, roles = EXPORTS[device]
    log = read(lines)
    assert [channel.role for channel in log.channels] == roles
    assert log.values[:, 0] == pytest.approx([value(n) for n in range(ROWS)])
    assert log.rate_hz == pytest.approx(rate_hz, rel=0.005)
    assert log.duration_s == pytest.approx((ROWS - 1) / rate_hz, rel=0.005)
    assert not any(skip.damaged for skip in log.skipped)


def test_every_real_log_gives_its_rows_rate_and_duration(reference_data):
    with (reference_data / "logs" / "expected.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        path = reference_data / "logs" / case["file"]
        if "BINARY" in case["quirks"]:
            with pytest.raises(sync.LogError, match="Export it as text"):
                sync.read_log(path)
        elif not case["rate_hz"]:
            with pytest.raises(sync.RateUnknown, match="⟦sensor_rate⟧"):
                sync.read_log(path)
            assert len(sync.read_log(path, rate_hz=50).time_s) == int(case["rows"]), path
        else:
            facts = sync.describe_log(sync.read_log(path))
            assert facts["rows"] + facts["damaged_lines"] == int(case["rows"]), path
            assert facts["rate_hz"] == pytest.approx(float(case["rate_hz"]), rel=0.02), path
            assert facts["duration_s"] == pytest.approx(float(case["duration_s"]), rel=0.02), path


def test_the_heel_of_a_real_shoe_with_no_header_is_found_by_its_shape(reference_data):
    log = sync.read_log(reference_data / "logs" / "arduino_shoe" / "shoe_normal.csv", rate_hz=25)
    assert np.flatnonzero([channel.role == "heel" for channel in log.channels]).tolist() == [3]
