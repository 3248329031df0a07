"""Measures the rows and prints the table. `run.py` starts it among the peers."""

import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import checks
import numpy as np
import scaling
from rfcal_side import Rfcal
from rows import ROWS, Job, Row

CHECKS = checks.CHECKS | scaling.CHECKS
SCALE_CASES = [
    "long-record",
    "propagation",
    "multiport-101",
    "multiport-1001",
    "reading",
]
LEAST_SECONDS = 0.3
HEADINGS = "Work|Peer|Peer, ns a point|rfcal, ns a point|Ratio|Target|Difference|Result"


def best(job: Job) -> tuple[float, Any]:
    """The shortest time of one round, and what the work returned."""
    begun, shortest = time.perf_counter(), float("inf")
    while True:
        start = time.perf_counter()
        result = job.work()
        end = time.perf_counter()
        shortest = min(shortest, end - start)
        if end - begun >= LEAST_SECONDS:
            return shortest, result
        del result


def measure(row: Row, rfcal: Rfcal) -> bool:
    """Prints the row. Returns whether the results agree and the target holds."""
    ours = theirs = float("inf")
    with tempfile.TemporaryDirectory() as directory:
        job = row.prepare(Path(directory), row.points)
        for _ in range(row.rounds):
            own_seconds, numbers = rfcal.run(row.name, Path(directory))
            seconds, result = best(job)
            ours, theirs = min(ours, own_seconds), min(theirs, seconds)
        difference = float(np.abs(numbers - job.numbers(result)).max())
    verdict = "met" if theirs / ours >= row.target else "too slow"
    if not difference <= row.tolerance:
        verdict = "results differ"
    cells = [
        f"{row.title}, {row.points:,} points",
        f"{row.peer} {version(row.peer)}",
        *(f"{seconds * 1e9 / row.points:,.1f}" for seconds in (theirs, ours)),
        f"{theirs / ours:,.1f}",
        f"{row.target:g}",
        f"{difference:.0e}",
        verdict,
    ]
    scaling.print_row(*cells)
    return verdict == "met"


def main(bench: str, program: str, *names: str) -> int:
    rfcal, known = Rfcal(bench, program), [*(row.name for row in ROWS), *CHECKS]
    known += SCALE_CASES
    for name in names:
        if name not in known:
            sys.exit(f"error: no row is named {name}; choose from {', '.join(known)}")
    wanted = names or known
    rows = [row for row in ROWS if row.name in wanted]
    if rows:
        scaling.print_headings(*HEADINGS.split("|"))
    met = [measure(row, rfcal) for row in rows]
    for name in (name for name in [*CHECKS, *SCALE_CASES] if name in wanted):
        print(flush=True)
        if name in CHECKS:
            with tempfile.TemporaryDirectory() as directory:
                met.append(CHECKS[name](rfcal, Path(directory)))
        else:
            met.append(subprocess.call([bench, "--scale", name]) == 0)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
