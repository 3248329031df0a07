"""The inputs of every command at any size, from closed forms.

Each function fills a folder, and returns the arguments that run its job there.
"""

import shutil
from pathlib import Path
from typing import Any

import numpy as np

KIT = {"open": 1.0, "short": -1.0, "load": 0.0}
LINES_M = [0, 0.45e-3, 1.8e-3, 5.25e-3]
LIGHT = 299_792_458


def write_rows(path: Path, heading: str, separator: str, columns: list[Any]) -> None:
    """A complex column becomes two."""
    parts = [
        part
        for column in np.broadcast_arrays(*columns)
        for part in (
            [column.real, column.imag] if column.dtype == complex else [column]
        )
    ]
    numbers = np.column_stack([part.ravel() for part in parts])
    row = separator.join(["%.12g"] * len(parts)) + "\n"
    with path.open("w") as file:
        file.write(heading + "\n")
        for block in np.array_split(numbers, len(numbers) // 10_000 + 1):
            file.write(row * len(block) % tuple(block.ravel().tolist()))


def table(path: Path, **columns: Any) -> None:
    names = [f"{k}_re,{k}_im" if np.iscomplexobj(v) else k for k, v in columns.items()]
    write_rows(path, ",".join(names), ",", list(columns.values()))


def touchstone(path: Path, hz: Any, *entries: Any) -> None:
    """The entries come in the file's order."""
    write_rows(path, "# Hz S RI R 50", " ", [hz, *(entry + 0j for entry in entries)])


def job(folder: Path, command: str, text: str) -> list[str]:
    (folder / "job.toml").write_text(text)
    return [command, "job.toml", "--out", "out"]


def mechanism(name: str, file: str, moved: str) -> str:
    return f"[[mechanism]]\nname = '{name}'\nfile = '{file}'\nmoved = '{moved}'\n"


def delay(hz: Any, seconds: float) -> Any:
    return np.exp(-2j * np.pi * hz * seconds)


def noise(sigma: float, shape: Any) -> Any:
    return np.random.default_rng(1).normal(0, sigma, (*shape, 2)) @ [1, 1j]


class Analyzer:
    """The same error box on both ports, and an ideal switch."""

    def __init__(self, folder: Path, hz: Any) -> None:
        self.folder, self.hz = folder, hz
        self.directivity = 0.05 * delay(hz, 0.2e-9)
        self.match = 0.1 * delay(hz, 0.3e-9)
        self.tracking = 0.7 * delay(hz, 1e-9)

    def reflection(self, gamma: Any) -> Any:
        return self.directivity + self.tracking * gamma / (1 - self.match * gamma)

    def measure(self, name: str, s11: Any, s21: Any, s12: Any, s22: Any) -> None:
        loop = s21 * s12 * self.match
        near, far = 1 - self.match * s11, 1 - self.match * s22
        through = self.tracking / (near * far - loop * self.match)
        first, second = (
            self.reflection(s) for s in [s11 + loop / far, s22 + loop / near]
        )
        touchstone(
            self.folder / name, self.hz, first, s21 * through, s12 * through, second
        )

    def amplifier(self, name: str) -> None:
        gain = 3 * delay(self.hz, 0.4e-9) + noise(0.01, self.hz.shape)
        self.measure(name, 0.3 * delay(self.hz, 0.1e-9), gain, 0.02, 0.2)

    def solt(self, load: str = "load") -> str:
        """Measures the standards, and returns the job's `[calibration]`."""
        for name, gamma in KIT.items():
            touchstone(self.folder / f"{name}1.s1p", self.hz, self.reflection(gamma))
            shutil.copy(self.folder / f"{name}1.s1p", self.folder / f"{name}2.s1p")
        self.measure("thru.s2p", 0, 1, 1, 0)
        text = "[calibration]\nmethod = 'solt'\nthru = { measured = 'thru.s2p' }\n"
        for port in [1, 2]:
            for name, definition in zip(KIT, ["open", "short", load], strict=True):
                text += f"[[calibration.port{port}]]\nmeasured = '{name}{port}.s1p'\n"
                text += f"definition = '{definition}'\n"
        return text


def solt(folder: Path, points: int, devices: int = 1) -> list[str]:
    analyzer = Analyzer(folder, np.linspace(1e8, 2e10, points))
    names = [f"device{k}.s2p" for k in range(devices)]
    analyzer.amplifier(names[0])
    for name in names[1:]:
        shutil.copy(folder / names[0], folder / name)
    return job(folder, "vna", f"correct = {names}\n{analyzer.solt()}")


def trl(folder: Path, points: int) -> list[str]:
    analyzer = Analyzer(folder, hz := np.linspace(2e9, 1e11, points))
    analyzer.amplifier("device.s2p")
    analyzer.measure("reflect.s2p", -0.98, 0, 0, -0.98)
    text = (
        "correct = ['device.s2p']\n[calibration]\nmethod = 'trl'\n"
        "permittivity_estimate = 5\n"
        "reflect = { measured = 'reflect.s2p', estimate = 'short' }\n"
    )
    gamma = 3 * np.sqrt(hz / 1e9) + 2j * np.pi * hz * np.sqrt(5.1) / LIGHT
    for k, length in enumerate(LINES_M):
        through = np.exp(-gamma * length)
        analyzer.measure(f"line{k}.s2p", 0, through, through, 0)
        text += (
            f"[[calibration.lines]]\nmeasured = 'line{k}.s2p'\nlength_m = {length}\n"
        )
    return job(folder, "vna", text)


def mechanisms(folder: Path, points: int, draws: int = 0) -> list[str]:
    """SOLT with a load that is uncertain in two ways. Draws make it Monte Carlo."""
    analyzer = Analyzer(folder, hz := np.linspace(1e8, 2e10, points))
    analyzer.amplifier("device.s2p")
    for name, gamma in {
        "load": 0,
        "resistance": 0.005,
        "inductance": 1e-12j * hz,
    }.items():
        touchstone(folder / f"{name}.s1p", hz, gamma)
    text = f"monte_carlo = {{ draws = {draws}, coverage = 0.95 }}\n" if draws else ""
    text += f"correct = ['device.s2p']\n{analyzer.solt(load='load.s1p')}"
    for name in ["resistance", "inductance"]:
        text += mechanism(name, "load.s1p", f"{name}.s1p")
    return job(folder, "vna", text)


def waveform(folder: Path, samples: int, harmonics: int = 20) -> list[str]:
    order = np.arange(1, harmonics + 1)
    analyzer = Analyzer(folder, hz := 1e5 * order)
    cable = 0.9 * delay(hz, 2e-9)
    touchstone(folder / "cable.s2p", hz, 0, cable, cable, 0)
    touchstone(folder / "receiver.s1p", hz, 0)
    direct = 0.1 * np.sqrt(analyzer.tracking) * cable
    table(folder / "cable.csv", frequency_hz=hz, a1=0.1 + 0j, direct=direct)
    wave = 0.1 * delay(hz, 1e-6) / order**2
    waves = {"a1": wave, "b1": 0.2 * wave, "a2": 0.5j * wave, "b2": 5 * wave}
    table(folder / "device.csv", frequency_hz=hz, **waves)
    text = f"""{analyzer.solt()}
[absolute]
cable = 'cable.s2p'
readings = 'cable.csv'
receiver_reflection = 'receiver.s1p'
[device]
readings = 'device.csv'
bias = {{ v1_v = -1.4, i1_a = 0.0, v2_v = 28.0, i2_a = 0.25 }}
samples = {samples}
"""
    return job(folder, "waveform", text)


def load_sweep(count: int) -> tuple[Any, Any, Any]:
    """Loads in a sunflower's pattern, with the output in dBm and the supply's amperes."""
    index = np.arange(count)
    loads = 0.8 * np.sqrt(index / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * index)
    dbm = 35 - 6 * np.abs(loads - 0.2 - 0.1j) ** 2 + noise(0.002, [count]).real
    return loads, dbm, 0.25 + 0.05 * loads.imag


def loadpull(folder: Path, count: int) -> list[str]:
    """The fixture is a plain connection, and the coupler is ideal."""
    loads, dbm, amps = load_sweep(count)
    incident = np.sqrt(10 ** ((dbm - 10) / 10) / (1 - np.abs(loads) ** 2)) + 0j
    waves = {"incident": incident, "reflected": incident * loads}
    table(folder / "sweep.csv", **waves, pin_dbm=20, vds_v=28, ids_a=amps)
    touchstone(folder / "fixture.s2p", [1e9], 0, 1, 1, 0)
    text = """frequency_hz = 1e9
fixture = 'fixture.s2p'
sweep = 'sweep.csv'
[power]
meter_dbm = 10.0
meter_reads = 'incident'
meter_reflection = 'load.s1p'
incident_magnitude = 1.0
"""
    for name, gamma in KIT.items():
        touchstone(folder / f"{name}.s1p", [1e9], gamma)
        text += f"[[standards]]\ndefinition = '{name}'\n"
        text += f"analyzer = '{name}.s1p'\ncoupler = '{name}.s1p'\n"
    return job(folder, "loadpull", text)


def contours(folder: Path, count: int) -> list[str]:
    loads, dbm, amps = load_sweep(count)
    pae = 100 * (10 ** (dbm / 10 - 3) - 0.1) / (28 * amps)
    table(folder / "sweep.csv", gamma=loads, pout_dbm=dbm, pae_pct=pae)
    return ["contours", "sweep.csv", "--out", "out"]


def lsf(folder: Path, records: int) -> list[str]:
    """Two ports with 15 harmonics each, all probed at once."""
    tone = np.arange(30)
    probes = noise(0.01, [records, len(tone)])
    s = 0.5 ** np.abs(np.subtract.outer(tone, tone)) * np.exp(1j * tone)
    table(
        folder / "records.csv",
        record=np.arange(records)[:, None],
        port=1 + tone // 15,
        frequency_hz=1e9 * (1 + tone % 15),
        a=probes + (tone == 0),
        b=1 / (1 + tone) + probes @ s + 0.3 * probes.conj() @ s.T,
    )
    return job(folder, "lsf", "records = 'records.csv'\n")


def multisource(folder: Path, frequencies: int) -> list[str]:
    """Two sources on a resistive combiner, read at eight phases."""
    hz = np.linspace(1e9, 3e9, frequencies)
    touchstone(folder / "combiner.s3p", hz, *(0.5 - 0.5 * np.eye(3)).ravel())
    degrees, hz = np.arange(0, 360, 45), hz[:, None]
    second = 0.8 * delay(hz, 1e-9) * np.exp(1j * np.radians(degrees))
    table(
        folder / "readings.csv",
        frequency_hz=hz,
        source=2,
        reference_dbm=-10,
        command_dbm=-10,
        phase_deg=degrees,
        sensor_dbm=-10 + 20 * np.log10(np.abs(1 + second) / 2),
    )
    text = "standard = 'combiner.s3p'\nsensor_port = 3\nreadings = 'readings.csv'\n"
    return job(folder, "multisource", text)


def scope(folder: Path, samples: int) -> list[str]:
    """Gaussian pulses through one pole, with noise and an uncertain reference."""
    step_s = 1e-12
    hz = np.fft.rfftfreq(samples, step_s)
    band = hz <= 61e9

    def record(name: str, width_s: float) -> Any:
        spectrum = 4e-12 * np.exp(-((hz * width_s) ** 2)) * delay(hz, 200e-12)
        volts = np.fft.irfft(spectrum / (1 + 1j * hz / 40e9), samples) / step_s
        volts += noise(1e-4, [samples]).real
        table(folder / name, time_s=step_s * np.arange(samples), value=volts)
        return spectrum[band]

    record("device.csv", 30e-12)
    spectrum = record("reference.csv", 10e-12)
    for name, scale in {"spectrum.csv": 1, "moved.csv": 1.005}.items():
        table(folder / name, frequency_hz=hz[band], spectrum=scale * spectrum)
    text = """bandwidth_hz = 60e9
reference = { spectrum = 'spectrum.csv', measured = 'reference.csv', noise = 1e-4 }
device = { measured = 'device.csv', noise = 1e-4 }
"""
    return job(folder, "scope", text + mechanism("level", "spectrum.csv", "moved.csv"))


def convert(folder: Path, points: int) -> list[str]:
    Analyzer(folder, np.linspace(1e8, 2e10, points)).amplifier("device.s2p")
    return ["convert", "device.s2p", "out/device.ts"]
