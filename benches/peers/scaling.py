"""How the program's jobs grow with their size, and what a second thread gains."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import jobs
from rfcal_side import Rfcal

ROUNDS = 3
LINEAR, SORTING = 12, 15
MOST_MEMORY = 11
MOST_PLOT_BYTES = 1_000_000
LEAST_SPEEDUP = 1.7

# A child's peak memory starts from that of the process it was forked from. So a bare
# interpreter starts the program, and not this one with its arrays.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
if not (child := os.fork()):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.execv(sys.argv[1], sys.argv[1:])
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(status != 0)
"""
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Case:
    title: str
    write: Callable[[Path, int], list[str]]
    size: int
    unit: str
    most_time: int = LINEAR


CASES = [
    Case("`vna`, SOLT", jobs.solt, 15_000, "points"),
    Case("`vna`, TRL", jobs.trl, 8_000, "points"),
    Case("`vna`, two mechanisms", jobs.mechanisms, 5_000, "points"),
    Case("`waveform`, 20 harmonics", jobs.waveform, 65_536, "samples", SORTING),
    Case("`loadpull`", jobs.loadpull, 1_000, "loads", SORTING),
    Case("`contours`", jobs.contours, 2_000, "loads", SORTING),
    Case("`lsf`, 30 inputs", jobs.lsf, 2_000, "records"),
    Case("`multisource`", jobs.multisource, 4_000, "frequencies"),
    Case("`scope`, noise and a mechanism", jobs.scope, 32_768, "samples", SORTING),
    Case("`convert`", jobs.convert, 50_000, "points"),
]

PARALLEL: dict[str, Callable[[Path], list[str]]] = {
    "Monte Carlo, 1,000 draws of a SOLT job of 1,001 points": lambda folder: (
        jobs.mechanisms(folder, 1_001, draws=1_000)
    ),
    "Correcting 100 files of 5,001 points": lambda folder: jobs.solt(
        folder, 5_001, devices=100
    ),
}


def run(
    rfcal: Rfcal, folder: Path, arguments: list[str], threads: int
) -> tuple[float, float]:
    """The seconds from start to exit, and the peak memory in MB."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    program = os.path.abspath(rfcal.program)
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", LAUNCHER, program, *arguments],
        cwd=folder,
        env={**os.environ, "RAYON_NUM_THREADS": str(threads)},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"rfcal {' '.join(arguments)} failed: {done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak * MAXRSS_BYTES / 1e6


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_headings(*headings: str) -> None:
    print_row(*headings)
    print_row(*["---"] * len(headings))


def verdict(faults: dict[str, bool]) -> str:
    return ", ".join(fault for fault, found in faults.items() if found) or "met"


def grows_in_step(case: Case, rfcal: Rfcal, directory: Path, idle_mb: float) -> bool:
    prepared = []
    for size in [case.size, 10 * case.size]:
        (folder := directory / str(size)).mkdir(parents=True)
        prepared.append((folder, case.write(folder, size)))
    rounds = [[run(rfcal, *job, threads=1) for job in prepared] for _ in range(ROUNDS)]
    (small_s, small_mb), (large_s, large_mb) = (
        map(min, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True)
    )
    plot = max((svg.stat().st_size for svg in directory.rglob("*.svg")), default=0)
    shutil.rmtree(directory)
    result = verdict(
        {
            "too slow": large_s > case.most_time * small_s,
            "too much memory": large_mb > MOST_MEMORY * small_mb,
            "memory hidden by the launcher's": small_mb <= idle_mb,
            "plot too large": plot >= MOST_PLOT_BYTES,
        }
    )
    print_row(
        f"{case.title}, {case.size:,} {case.unit}",
        f"{small_s * 1e3:,.0f} → {large_s * 1e3:,.0f}",
        f"{large_s / small_s:.1f} ({case.most_time})",
        f"{small_mb:,.0f} → {large_mb:,.0f}",
        f"{large_mb / small_mb:.1f} ({MOST_MEMORY})",
        f"{plot / 1e3:,.0f}" if plot else "none",
        result,
    )
    return result == "met"


def ten_times_the_size(rfcal: Rfcal, directory: Path) -> bool:
    idle_mb = run(rfcal, directory, ["--version"], threads=1)[1]
    print_headings(
        "Job, then ten times its size",
        "Time, ms",
        "Ratio (at most)",
        "Peak memory, MB",
        "Ratio (at most)",
        "Largest plot, kB",
        "Result",
    )
    met = [grows_in_step(case, rfcal, directory / "job", idle_mb) for case in CASES]
    return all(met)


def digest(folder: Path) -> bytes:
    """Of the names and the contents of a folder's files."""
    whole = hashlib.sha256()
    for path in sorted(folder.iterdir()):
        whole.update(path.name.encode() + path.read_bytes())
    return whole.digest()


def two_threads(rfcal: Rfcal, directory: Path) -> bool:
    print_headings("Job", "One thread, s", "Two, s", "Ratio", "Target", "Result")
    results = []
    for title, write in PARALLEL.items():
        (folder := directory / "job").mkdir()
        arguments, digests = write(folder), set()
        least = {1: float("inf"), 2: float("inf")}
        for threads in [*least] * 2 * ROUNDS:
            seconds = run(rfcal, folder, arguments, threads)[0]
            least[threads] = min(least[threads], seconds)
            digests.add(digest(folder / "out"))
        shutil.rmtree(folder)
        ratio = least[1] / least[2]
        faults = {"too slow": ratio < LEAST_SPEEDUP, "results differ": len(digests) > 1}
        results.append(verdict(faults))
        figures = (f"{figure:.2f}" for figure in [*least.values(), ratio])
        print_row(title, *figures, f"{LEAST_SPEEDUP}", results[-1])
    return all(result == "met" for result in results)


CHECKS: dict[str, Callable[[Rfcal, Path], bool]] = {
    "jobs": ten_times_the_size,
    "threads": two_threads,
}
