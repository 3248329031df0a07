"""The peers' side of each row. `main.rs` has rfcal's side under the same name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PyDynamic.uncertainty import propagate_DFT as dft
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
    # The two sides take turns, so that a busy spell of the machine hits both.
    rounds: int = 5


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


def deconvolution(directory: Path, samples: int) -> Job:
    """A noisy pulse, a response with independent magnitudes and phases, and a low-pass."""
    noise, nyquists = 1e-3, np.linspace(0, 1, samples // 2 + 1)
    response = 1 / (1 + 3j * nyquists - (2.5 * nyquists) ** 2)
    low_pass = 1 / (1 + 2j * nyquists) ** 3
    pulse = np.exp(-(((np.arange(samples) - samples / 4) / 8) ** 2))
    record = np.fft.irfft(np.fft.rfft(pulse) * response)
    record += np.random.default_rng(1).normal(0, noise, samples)
    magnitude, phase = np.abs(response), np.angle(response)
    u_magnitude, u_phase = 0.01 * magnitude, 0.005 + 0.02 * nyquists
    inputs = {
        "record": record,
        "noise": noise,
        "response": magnitude + 1j * phase,
        "standard": u_magnitude + 1j * u_phase,
        "low-pass": low_pass,
    }
    for name, values in inputs.items():
        np.asarray(values, "<c16").tofile(directory / f"{name}.bin")

    def work() -> Any:
        y, u_y = dft.GUM_DFT(record, noise**2)
        h, u_h = dft.AmpPhase2DFT(magnitude, phase, np.r_[u_magnitude, u_phase] ** 2)
        x, u_x = dft.DFT_deconv(h, y, u_h, u_y)
        x, u_x = dft.DFT_multiply(x, np.r_[low_pass.real, low_pass.imag], u_x)
        return dft.GUM_iDFT(x, u_x)

    def numbers(result: Any) -> Any:
        return np.r_[result[0] / noise, result[1].ravel() / noise**2].view("<c16")

    return Job(work, numbers)


ROWS = [
    Row("solt", "SOLT solve", "scikit-rf", 100, solt_solve),
    Row("correct", "12-term correction", "scikit-rf", 10, correction),
    Row("lsf", "Fit of 30 inputs and outputs", "numpy", 1, linearization, 2_000),
    Row("lsf-long", "Fit of 30 inputs and outputs", "numpy", 1, linearization, 20_000),
    # rfcal takes its slopes from small steps, so the covariances agree less closely.
    Row(
        "deconvolve",
        "Deconvolution with full covariance",
        "PyDynamic",
        50,
        deconvolution,
        4_096,
        tolerance=1e-5,
        rounds=1,
    ),
]
