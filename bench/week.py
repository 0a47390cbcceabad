"""Time whole `gaitcore analyze` processes on long recordings, and rewrite the tables in the docs.

    python -m bench.week [WEEK.cwa] [--data DATA] [--peers PYTHON] [--keep FOLDER]

WEEK.cwa needs its truth in WEEK.json: steps and walking_s for each of its "days". Without it, the week is
synthetic. With DATA, a busy week is assembled from its daily recordings. The files take 3 GB of disk, and
scikit-digital-health 7 GB of memory.
"""

import argparse
import compileall
import csv
import json
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from pathlib import Path
from statistics import median

from bench.process import measure

DOCS = Path(__file__).parents[1] / "docs"
PAGES = {"week": DOCS / "long-recordings.md", "cohort": DOCS / "cohorts.md"}
PEER = """
import sys, warnings, skdh
warnings.simplefilter("ignore")
pipeline = skdh.Pipeline()
for stage in skdh.io.ReadCwa(), skdh.context.PredictGaitLumbarLgbm(), skdh.gait.GaitLumbar():
    pipeline.add(stage)
print(len(pipeline.run(file=sys.argv[1], height=1.75)["GaitLumbar"]["IC Timestamp"]))
"""


def _write(*arguments):
    from bench import weeks

    weeks.write(*arguments)


def made(folder, kind, days, data=None):
    path = folder / f"{kind}-{days}.cwa"
    if not path.with_suffix(".json").exists():
        # In a process of its own, since a child's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write, path, kind, days, data).result()
    return path


def analyze(path, out):
    return measure(sys.executable, "-m", "gaitcore", "analyze", path, "--height", 1.75, "--out", out)


def errors(path, out):
    """Steps found, and the errors of the step count and mean step time: overall, and on the worst day."""
    truth = json.loads(path.with_suffix(".json").read_text())["days"]
    true = [(day["steps"], day.get("step_time_s") or day["walking_s"] / day["steps"]) for day in truth]
    with (out / "days.csv").open() as file:
        found = [(int(day["steps"]), float(day["step_time_s_mean"])) for day in csv.DictReader(file)]

    def overall(days):
        return (total := sum(steps for steps, _ in days)), sum(steps * time for steps, time in days) / total

    cells = [f"{overall(found)[0]:,}"]
    if not true:
        return [*cells, "", ""]
    for k in 0, 1:
        worst = max((a[k] / b[k] - 1 for a, b in zip(found, true, strict=True)), key=abs)
        cells.append(f"{overall(found)[k] / overall(true)[k] - 1:+.2%} ({worst:+.2%})")
    return cells


def row(name, runs, *cells):
    seconds, megabytes = median(run.seconds for run in runs), max(run.megabytes for run in runs)
    return "| " + " | ".join([name, f"{seconds:.2f} s", f"{megabytes:,.0f} MB", *cells]) + " |"


def against_the_peer(name, week, peers, out, rounds):
    ours, theirs = [], []
    analyze(week, out)  # puts the file in the page cache, for both
    for _ in range(rounds):
        ours += [analyze(week, out) for _ in range(3)]
        theirs.append(measure(peers, "-c", PEER, week))
    ratio = median(run.seconds for run in theirs) / median(run.seconds for run in ours)
    return [
        row(f"{name}, gaitcore", ours, *errors(week, out)),
        row(f"{name}, scikit-digital-health", theirs, f"{int(theirs[0].output.split()[-1]):,}", "", ""),
    ], f"{name} takes the peer {ratio:.0f} times as long."


def scaling(folder, out):
    files = {
        "7 synthetic days": made(folder, "synthetic", 7),
        "70 synthetic days": made(folder, "synthetic", 70),
        "A day of unbroken synthetic walking": made(folder, "unbroken", 1),
    }
    runs = {name: [] for name in files}
    for _ in range(3):
        for name, path in files.items():
            runs[name].append(analyze(path, out / path.stem))
    week, ten_weeks, _ = (median(run.seconds for run in each) for each in runs.values())
    rows = [row(name, runs[name], *errors(path, out / path.stem)) for name, path in files.items()]
    return rows, f"70 days take {ten_weeks / week:.1f} times as long as 7."


def cohort(week, folder, copies=24):
    (folder / "cohort").mkdir()
    for i in range(copies):
        (folder / "cohort" / f"{i}.cwa").symlink_to(week.absolute())
    arguments = "batch", folder / "cohort", "--height", 1.75, "--out", folder / "results"
    each = measure(sys.executable, "-m", "gaitcore", *arguments).seconds * os.cpu_count() / copies
    megabytes = sum(path.stat().st_size for path in (folder / "results").rglob("*")) / copies / 1e6
    return (
        f"`gaitcore batch` on {copies} copies of the week takes {each:.1f} core-seconds and writes "
        f"{megabytes:.0f} MB for each, with the cluster's start included. At that rate 100,000 weeks cost "
        f"{each * 1e5 / 3600:.0f} core-hours and {megabytes / 10:.1f} TB of results, and read "
        f"{week.stat().st_size / 1e7:.0f} TB."
    )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("week", nargs="?", type=Path)
    parser.add_argument("--data", type=Path, help="the folder that holds daily/")
    parser.add_argument("--peers", default=sys.executable, help="a Python that has scikit-digital-health")
    parser.add_argument(
        "--keep", type=Path, help="keep the synthetic files here, and use those already there"
    )
    parser.add_argument("--rounds", type=int, default=3, help="runs of the peer")
    given = parser.parse_args()
    compileall.compile_dir(DOCS.parent / "gaitcore", quiet=1)  # as installing does, and did for the peer
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = given.keep or scratch
        week = given.week or made(folder, "synthetic", 7)
        weeks = {"The week": week} | (
            {"The busy week": made(folder, "busy", 7, given.data)} if given.data else {}
        )
        parts = [
            against_the_peer(*each, given.peers, scratch / "week", given.rounds) for each in weeks.items()
        ]
        rows, sentences = zip(*parts, scaling(folder, scratch), strict=True)
        header = "| | Time | Peak memory | Steps | Error in steps | Error in step time |"
        blocks = {
            "week": "\n".join([header, "|---" * 6 + "|", *chain(*rows), "", " ".join(sentences)]),
            "cohort": cohort(week, scratch),
        }
    for name, text in blocks.items():
        print(text, end="\n\n")
        page = PAGES[name].read_text()
        page = re.sub(f"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{text}\n\g<2>", page, flags=re.DOTALL)
        PAGES[name].write_text(page)


if __name__ == "__main__":
    main()
