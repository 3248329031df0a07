"""The peers' side of each row. `main.rs` has rfcal's side under the same name."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import skrf
from libvna import cal as libvna
from libvna.data import NPData
from PyDynamic.uncertainty import propagate_DFT as dft
from skrf.calibration import SOLT, TUGMultilineTRL, UnknownThru
from sweeps import KIT, LINES_M, PERMITTIVITY, CoaxialSweeps, WaferSweeps, flatten

THRU_DELAY_S = 2e-10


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


def solved(calibration: Any) -> Any:
    calibration.run()
    return calibration


def solving(sweeps: Any, calibration: Callable[[], Any]) -> Job:
    """A solve in scikit-rf, which is judged by the device that it corrects."""
    return Job(
        lambda: solved(calibration()),
        lambda calibration: flatten(calibration.apply_cal(sweeps.raw_device)),
    )


def traces(data: Any) -> Any:
    return np.array(data.data_array).transpose(1, 2, 0).ravel()


def solt_libvna(directory: Path, points: int) -> Job:
    sweeps = CoaxialSweeps(directory, points)
    *reflects, thru = (sweep.s for sweep in sweeps.measured)
    hz = sweeps.frequency.f

    def work() -> Any:
        calset = libvna.Calset()
        solver = libvna.Solver(calset, libvna.CalType.E12, 2, 2, hz)
        for raw, reflection in zip(reflects, KIT.values(), strict=True):
            solver.add_double_reflect(raw, reflection, reflection)
        solver.add_through(thru)
        solver.solve()
        return calset, solver

    def numbers(result: Any) -> Any:
        calset, solver = result
        solver.add_to_calset("solt")
        return traces(calset.calibrations[0].apply(None, sweeps.raw_device.s))

    return Job(work, numbers)


def solt_skrf(directory: Path, points: int) -> Job:
    sweeps = CoaxialSweeps(directory, points)
    return solving(sweeps, lambda: SOLT(sweeps.measured, sweeps.ideals))


def unknown_thru(directory: Path, points: int) -> Job:
    sweeps = CoaxialSweeps(directory, points, THRU_DELAY_S)
    sweeps.write("delay", np.array([THRU_DELAY_S]))
    return solving(
        sweeps,
        lambda: UnknownThru(sweeps.measured, sweeps.ideals, switch_terms=sweeps.switch),
    )


def correction(directory: Path, points: int) -> Job:
    sweeps = CoaxialSweeps(directory, points)
    calibration = solved(SOLT(sweeps.measured, sweeps.ideals))
    return Job(lambda: calibration.apply_cal(sweeps.raw_device), flatten)


def tug_trl(sweeps: WaferSweeps) -> Any:
    """The faster of scikit-rf's two multiline solvers."""
    standards = (sweeps.lines, LINES_M, PERMITTIVITY, [sweeps.reflect], [-1])
    return TUGMultilineTRL(*standards, switch_terms=sweeps.switch)


def multiline_trl(directory: Path, points: int) -> Job:
    sweeps = WaferSweeps(directory, points, noise=0)
    return solving(sweeps, lambda: tug_trl(sweeps))


def read_touchstone(directory: Path, points: int) -> Job:
    path = directory / "sweep.s2p"
    CoaxialSweeps(directory, points).raw_device.write_touchstone(path)

    def work() -> Any:
        data = NPData()
        data.load(str(path))
        return data

    return Job(work, traces)


def write_touchstone(directory: Path, points: int) -> Job:
    """Each side's file is read back by the other."""
    sweep = CoaxialSweeps(directory, points).raw_device
    sweep.write_touchstone(directory / "peer.s2p")

    def work() -> tempfile.TemporaryDirectory[str]:
        folder = tempfile.TemporaryDirectory()
        sweep.write_touchstone(Path(folder.name) / "peer.s2p")
        return folder

    return Job(work, lambda _: flatten(skrf.Network(directory / "rfcal.s2p")))


def whole_job(directory: Path, points: int) -> Job:
    sweeps = CoaxialSweeps(directory, points)
    files = zip([*KIT, "thru", "dut"], [*sweeps.measured, sweeps.raw_device])
    for name, sweep in files:
        sweep.write_touchstone(directory / f"{name}.s2p")
    kit = ", ".join(f'{{ measured = "{k}.s2p", definition = "{k}" }}' for k in KIT)
    (directory / "job.toml").write_text(
        f'correct = ["dut.s2p"]\n[calibration]\nmethod = "solt"\n'
        f'port1 = [{kit}]\nport2 = [{kit}]\nthru = {{ measured = "thru.s2p" }}\n'
    )
    command = [sys.executable, str(Path(__file__).with_name("skrf_job.py"))]
    return Job(
        lambda: subprocess.run(command, cwd=directory, check=True),
        lambda _: flatten(skrf.Network(directory / "corrected.s2p")),
    )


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
    Row("solt", "SOLT solve", "libvna", 50, solt_libvna),
    Row("solt-skrf", "SOLT solve", "scikit-rf", 100, solt_skrf),
    Row("solr", "Unknown-thru solve", "scikit-rf", 100, unknown_thru),
    Row("correct", "12-term correction", "scikit-rf", 15, correction),
    Row("trl", "Multiline TRL, six lines", "scikit-rf", 300, multiline_trl, 1_001),
    Row("read", "Touchstone read, two ports", "libvna", 10, read_touchstone),
    Row("write", "Touchstone write", "scikit-rf", 25, write_touchstone),
    Row("job", "A whole SOLT job", "scikit-rf", 20, whole_job, 100_001, rounds=2),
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
