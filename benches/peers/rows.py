"""The peers' side of each row. `main.rs` has rfcal's side under the same name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from skrf.calibration import SOLT
from sweeps import Sweeps, flatten


@dataclass(frozen=True)
class Job:
    """The work to time, and how its result becomes the numbers to compare."""

    work: Callable[[], Any]
    numbers: Callable[[Any], Any]


@dataclass(frozen=True)
class Row:
    """`prepare` writes rfcal's inputs to a directory, and returns the peer's job."""

    name: str
    title: str
    peer: str
    target: float
    prepare: Callable[[Path, int], Job]
    points: int = 10_001
    tolerance: float = 1e-9


def solved(sweeps: Sweeps) -> Any:
    calibration = SOLT(measured=sweeps.measured, ideals=sweeps.ideals)
    calibration.run()
    return calibration


def solt_solve(directory: Path, points: int) -> Job:
    sweeps = Sweeps(directory, points)
    return Job(
        lambda: solved(sweeps),
        lambda calibration: flatten(calibration.apply_cal(sweeps.raw_device)),
    )


def correction(directory: Path, points: int) -> Job:
    sweeps = Sweeps(directory, points)
    calibration = solved(sweeps)
    return Job(lambda: calibration.apply_cal(sweeps.raw_device), flatten)


def linearization(directory: Path, records: int) -> Job:
    """Fits 30 outputs on the columns [1, a, conj a]. The peer's design is built beforehand."""
    random = np.random.default_rng(1)
    a, b = (random.normal(size=(records, 30, 2)) @ [1, 1j] for _ in range(2))
    a.tofile(directory / "a.bin")
    b.tofile(directory / "b.bin")
    design = np.hstack([np.ones((records, 1)), a, a.conj()])
    return Job(
        lambda: np.linalg.lstsq(design, b, rcond=None), lambda fit: fit[0][1:].ravel()
    )


ROWS = [
    Row("solt", "SOLT solve", "scikit-rf", 100, solt_solve),
    Row("correct", "12-term correction", "scikit-rf", 10, correction),
    Row("lsf", "Fit of 30 inputs and outputs", "numpy", 1, linearization, 2_000),
    Row("lsf-long", "Fit of 30 inputs and outputs", "numpy", 1, linearization, 20_000),
]
