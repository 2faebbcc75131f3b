"""Small logs as vendors' programs export them, with what each must give."""

import numpy as np

FRAMES = 40
N = np.arange(FRAMES)
LOAD = 1.5 * (N % 7)


def joined(cells, delimiter=","):
    return delimiter.join(map(str, cells))


def pedar():
    cells = [*range(1, 100)]
    return [
        *["file name:  a.sol", "total time [secs]:  0.8\ttime per frame [secs]:  0.02", "pressure values in  kPa", ""],
        joined(["time[secs]", *cells, *cells], "\t"),
        *(joined([(n + 1) / 50, 99 * LOAD[n], *[0] * 196, 99], "\t") + "\t" for n in N),
    ]


def tekscan(heel_first=False):
    lines = ["DATA_TYPE MOVIE", "FILENAME C:\\walk01R.fsx", "ROWS 12", "COLS 5", "SENSEL_AREA 0.25 cm2"]
    lines += ["SECONDS_PER_FRAME 0.01", "UNITS KPa", "ASCII_DATA @@"]
    for n in N:
        widths, loads = [2, 4, 5, 5, 5, 4, 3, 3, 3, 3, 3, 2], [40, *[0] * 10, 40 * LOAD[n]]
        grid = [
            joined([load, *[0] * (width - 1), *"B" * (5 - width)]) for width, load in zip(widths, loads, strict=True)
        ]
        lines += ["", f"Frame {n + 1}", *grid[:: -1 if heel_first else 1]]
    return [*lines, "@@"]


def xsensor():
    lines = ["File:,walk.XSN", "Units:,N/cm²"]
    for n in N:
        lines += [f"FRAME,{n + 9}", f"Time, 08:21:{17 + n / 50:.3f}"]
        for foot, heel, toe in (("LF", LOAD[n], 0), ("RF", 0, 3)):
            lines += [f"SENSOR,HX210-{foot} S1", "Rows,6", "Columns,2", "Sensel Width (cm),2", "Sensel Height (cm),0.5"]
            lines += ["SENSELS", f"{toe},0", *["0,0"] * 4, f"0,{heel}"]
        lines += ["GROUP,1", "Name,Right Heel", "SENSELS", *["7,7"] * 6]
    return lines


def slower(n):
    """The time and the value of a channel that has a quarter as many samples."""
    return [n / 250, LOAD[n]] if n < FRAMES // 4 else ["", ""]


DISCOVER = ["Application:, Trigno Discover (1.7.0)", "Date/Time:, 1/2/2024", "Collection Length (seconds):, 0.04"]
BANNER = "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 at 30 Hz  Filter Normal -----------"

# format: (lines, rate, {channel: (side, role, values)})
VENDOR_LOGS = {
    "Novel Pedar": (
        pedar(),
        50,
        {
            "left cell 1": ("left", "force", 99 * LOAD),
            "left heel": ("left", "heel", LOAD),
            "left total force": ("left", "total_force", LOAD),
            "right heel": ("right", "heel", 0),
            "right toe": ("right", "toe", 1),
        },
    ),
    "Novel Pedar, forces only": (
        [
            *pedar()[:4],
            "time[secs]" + "\tforce[N]\tx[mm]\ty[mm]" * 2,
            *(f"{n / 50}\t1\t2\t3\t{LOAD[n]}\t5\t6" for n in N),
        ],
        50,
        {"right force[N]": ("right", "total_force", LOAD), "left x[mm]": ("left", "other", 2)},
    ),
    "Tekscan": (
        tekscan(),
        100,
        {
            "right heel": ("right", "heel", LOAD),
            "right toe": ("right", "toe", 1),
            "right total force": ("right", "total_force", LOAD + 1),
        },
    ),
    "XSENSOR": (
        xsensor(),
        50,
        {"left heel": ("left", "heel", LOAD), "right toe": ("right", "toe", 3), "right heel": ("right", "heel", 0)},
    ),
    "Vicon Nexus": (
        [
            *["Events", "100", "Subject,Context,Name,Time (s),Description", "A,Left,Foot Strike,0.112,", ""],
            *["Devices", "1000", ",,Plate 1 - Force,,,EMG - Voltage", "Frame,Sub Frame,Fx,Fy,Fz,Soleus", ",,N,N,N,V"],
            *(f"{11 + n // 10},{n % 10},1,2,{-LOAD[n]},0.1" for n in N),
            *["", "Trajectories", "100", ",,A:LHEE", "Frame,Sub Frame,X,Y,Z", ",,mm,mm,mm"],
            *(f"{11 + n},0,1,2,3" for n in range(4)),
        ],
        1000,
        {"Plate 1 - Force Fz": (None, "total_force", -LOAD), "Plate 1 - Force Fx": (None, "other", 1)},
    ),
    "Cortex forces": (
        [
            *["[Force Data]", "NumberOfForcePlates=1", "SampleRate=450.000000", "NumberOfSamples=40"],
            *["#Sample\tFX1\tFY1\tFZ1\tX1\tY1\tZ1\tMZ1", *(f"{n + 1}\t1\t2\t{LOAD[n]}\t4\t5\t6\t7" for n in N)],
        ],
        450,
        {"FZ1": (None, "total_force", LOAD), "Z1": (None, "other", 6)},
    ),
    "Cortex analog": (
        [
            *["File_Type:\tAnalog R/C ASCII\tGeneration#:\t2", "BitDepth:\t12\tPreciseRate:\t600.000000", "", ""],
            *["Name\tF1X\tF1Z\t", "Rate\t600\t600\t", "Range\t10000\t10000\t"],
            *(f"{n / 600:.6f}\t3\t{n % 7}\t" for n in N),
        ],
        600,
        {"F1Z": (None, "total_force", N % 7), "F1X": (None, "other", 3)},
    ),
    "Delsys EMGworks": (
        ["X[s],Sensor 1: EMG 1,X[s],Sensor 1: ACC.X 1", *(joined([n / 1000, n % 3, *slower(n)]) for n in N)],
        1000,
        {"Sensor 1: EMG 1": (None, "other", N % 3), "Sensor 1: ACC.X 1": (None, "acceleration", LOAD[:10])},
    ),
    "Delsys Trigno Discover": (
        [
            *[*DISCOVER, "Left shank (71)", "sensor mode: 65"],
            "EMG 1 Time Series (s), EMG 1 (mV), GYRO X Time Series (s), GYRO X (deg/s)",
            *[", 1000 Hz, , 250 Hz", ", 0.001 s, , 0.004 s"],
            *(joined([n / 1000, n % 3, *slower(n)], ", ").rstrip(", ") for n in N),
        ],
        1000,
        {
            "Left shank (71): EMG 1 (mV)": ("left", "other", N % 3),
            "Left shank (71): GYRO X (deg/s)": ("left", "gyroscope", LOAD[:10]),
        },
    ),
    "Delsys Trigno Discover, with no times": (
        [
            *[*DISCOVER, "S (71)", "sensor mode: 65", "EMG 1 (mV), ACC X (G)", "1000 Hz, 250 Hz"],
            *(joined([n % 3, slower(n)[1]]) for n in N),
        ],
        1000,
        {"S (71): EMG 1 (mV)": (None, "other", N % 3), "S (71): ACC X (G)": (None, "acceleration", LOAD[:10])},
    ),
    "ActiGraph, with no names": (
        [BANNER, "Epoch Period (hh:mm:ss) 00:00:00", "-" * 50, *(f"{LOAD[n]},0.1,0.9" for n in N)],
        30,
        {"Accelerometer X": (None, "acceleration", LOAD)},
    ),
    "ActiGraph, counts": (
        [BANNER, "Epoch Period (hh:mm:ss) 00:00:10", "-" * 50, "Axis1,Axis2", *(f"{n % 7},3" for n in N)],
        0.1,
        {"Axis1": (None, "other", N % 7)},
    ),
}
