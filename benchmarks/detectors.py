"""Every detector on the reference walks and the real logs, the optimisers, and the speed of their score.

python -m benchmarks.detectors [PART...] [--trials DIR]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.detector_data import SPEEDS_M_PER_S, moticon, real_log, shoe_logs, show, stair_logs, walk
from benchmarks.detector_search import optimizers, speed
from markertrack import detectors
from markertrack.detectors.methods.state_machine.optimizers import OPTIMIZERS
from markertrack.errors import InputError

FILMED = ("studio", "all-red", "phone", "white-1080p")
LEGS = tuple(f"{name}-{side}" for name in SPEEDS_M_PER_S for side in ("left", "right"))
PUBLISHED = {"`state-machine`, GA": "95.93", "`state-machine`, PSO": "96.07", "`lvq`": "stance 95.9, swing 83.9"}
FEWER_CHANNELS = {"forces": ("fsr_heel", "fsr_meta5", "fsr_meta1", "fsr_toe"), "gyroscope": ("gyro_dps",)}


def method_rows(groups, **options):
    """For each method, its name, scheme, the published figure, and its score on each group of trials."""
    for name in detectors.DETECTORS:
        for optimizer in OPTIMIZERS if name == "state-machine" else ["pso"]:
            results = []
            for documents in groups:
                try:
                    results.append(detectors.evaluate(documents, name, optimizer=optimizer, **options))
                except InputError as refusal:
                    if "has no" not in str(refusal) and "cannot be read from them" not in str(refusal):
                        raise
                    results.append(None)
            if any(results):
                label = f"`{name}`" + (f", {optimizer.upper()}" if name == "state-machine" else "")
                yield from _rows_of(label, results)


def _rows_of(label, results):
    first = next(filter(None, results))

    def row(title, figure):
        cells = (figure(result) if result else "lacks channels" for result in results)
        return [title, first["scheme"], PUBLISHED.get(title, "-"), *cells]

    if "causal" in first:
        yield row("always the commonest phase", lambda result: result["commonest_phase_pct"])
        yield row(f"{label}, causal", lambda result: result["causal"]["accuracy_pct"])
        label += ", offline"
    yield row(label, lambda result: result["accuracy_pct"])
    if "position_only_pct" in first:
        yield row("position in the cycle alone", lambda result: result["position_only_pct"])


def walks(scratch):
    title = "Samples right (%), five contiguous folds. Rendered video, simulated shoe logs, unreviewed labels"
    groups = [[walk(case, scratch)] for case in FILMED]
    show(title, ["method", "scheme", "published, on other data", *FILMED], method_rows(groups))


def fewer_channels(scratch):
    rows = []
    for case in FILMED[:2]:
        for name, channels in FEWER_CHANNELS.items():
            result = detectors.evaluate([walk(case, scratch)], "sequence", channels=channels)
            rows.append([case, name, result["accuracy_pct"], result["causal"]["accuracy_pct"]])
    show("`sequence` on a part of the log: samples right (%)", ["walk", "channels", "offline", "causal"], rows)


def new_walkers(scratch):
    documents = [walk(case, scratch) for case in LEGS]
    title = "Samples right (%) with one of three walkers, and so one speed, left out. Simulated shoe logs"
    show(title, ["method", "scheme", "published, on other data", "all"], method_rows([documents], split="subject"))
    rows = []
    for speed_m_per_s in SPEEDS_M_PER_S.values():
        held_out = [d for d in documents if d.settings.belt_speed_m_per_s == speed_m_per_s]
        model = detectors.train([d for d in documents if d not in held_out], "lvq")
        per_phase = detectors.evaluate(held_out, model)["per_phase"]
        rows.append([speed_m_per_s, *(phase["accuracy_pct"] for phase in per_phase.values())])
    show("`lvq` by class (%). Published: stance 95.9, swing 83.9", ["speed left out (m/s)", "stance", "swing"], rows)


def insoles(scratch):
    files = {"normal": "230927_102114.txt", "slow": "230927_102137.txt"}
    groups = {f"{pace}, {s}": [moticon(file, s, scratch)] for pace, file in files.items() for s in ("left", "right")}
    title = "Samples right (%) against the vendor's events, five contiguous folds. Real Moticon insoles"
    rows = ([name, *scores] for name, _, _, *scores in method_rows(groups.values(), scheme="stance-swing"))
    show(f"{title}, `stance-swing`", ["method", *groups], rows)


def monitors(scratch):
    logs, rows = shoe_logs(), []
    for name, log in logs.items():
        found = detectors.detect("fuzzy-pressure", log, normal=("normal", logs["normal"])).summary()
        changes = f"{found['order_violations']} of {found['phase_changes']}"
        rows.append([name, found["abnormal_pct"], found["out_of_order_pct"], changes])
    heading = ["walk", "load fits no rule (% of samples)", "skipped or overdue (% of samples)", "changes out of order"]
    show("The abnormality monitors, with thresholds from the normal walk. A real four-sensor shoe", heading, rows)


def patterns(scratch):
    report = detectors.classify_patterns(logs=stair_logs())
    published = {"lvq": "75.6 (four patterns), 93.4 (two)", "perceptron": "81.9 (four), 99.6 (two)"}
    rows = [[n, published[n], r["accuracy_pct"], *r["per_pattern"].values()] for n, r in report["results"].items()]
    rows.append(["always the commonest", "-", report["commonest_pattern_pct"], "-", "-", "-"])
    title = "Windows right (%), five contiguous folds. gaitmap's real foot IMUs, one recording a class"
    show(title, ["classifier", "published, on other data", "all", *report["patterns"]], rows)


def angles(scratch):
    walkers = (*SPEEDS_M_PER_S, "parkinson-01")
    pairs = {name: [walk(f"{name}-{side}", scratch) for side in ("right", "left")] for name in walkers}
    pairs["real IMU angles (nine)"] = [real_log(f"joint_angles/Angles_{side}.txt") for side in ("right", "left")]
    reports = [detectors.predict_angles(*pair).report for pair in pairs.values()]
    errors = [{(row["network"], row["forces"]): row["rms_deg"] for row in report["results"]} for report in reports]
    rows = [[key[0], "yes" if key[1] else "no", *(each.get(key, "-") for each in errors)] for key in errors[0]]
    rows.append(["always the mean", "-", *(report["mean_only_rms_deg"] for report in reports)])
    title = "The left leg from the right: RMS error (°) on the last 30%. Real movement, simulated forces"
    show(title, ["network", "forces", *pairs], rows)
    counts = (1, 3, 10, 30)
    reports = [detectors.predict_angles(*pairs["zee-072"], forces=False, cycles=count).report for count in counts]
    rows = (
        [row[0]["network"], *(r["rms_deg"] for r in row)] for row in zip(*(r["results"] for r in reports), strict=True)
    )
    show("The same for zee-072 without forces, by training strides", ["network", *map(str, counts)], rows)


PARTS = {
    part.__name__: part
    for part in (walks, fewer_channels, new_walkers, insoles, monitors, patterns, angles, optimizers, speed)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--trials", type=Path, help="keep the tracks here between runs; events are always found afresh")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = arguments.trials or Path(temporary)
        scratch.mkdir(parents=True, exist_ok=True)
        for name in arguments.parts or PARTS:
            start_s = time.process_time()
            PARTS[name](scratch)
            print(f"{name}: {time.process_time() - start_s:.0f} s of CPU", file=sys.stderr)


if __name__ == "__main__":
    main()
