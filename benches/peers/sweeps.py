"""Raw sweeps of a simulated analyzer, made without rfcal."""

from pathlib import Path
from typing import Any

import numpy as np
import skrf
from skrf.calibration import terminate
from skrf.network import two_port_reflect

KIT = {"short": -1.0, "open": 1.0, "load": 0.0}
LINES_M = [0, 0.45e-3, 0.9e-3, 1.8e-3, 3.5e-3, 5.25e-3]
PERMITTIVITY = 5.0
LIGHT = 299_792_458


def flatten(network: Any) -> Any:
    """The traces one after another: S11, S12, S21, S22."""
    return network.s.transpose(1, 2, 0).ravel()


class Analyzer:
    """Two error boxes and a switch, with an amplifier to measure.

    It returns each sweep as a scikit-rf network, and writes it to `directory` for rfcal.
    """

    def __init__(self, directory: Path, frequency: Any, noise: float = 0) -> None:
        self.directory, self.frequency = directory, frequency
        self.random = np.random.default_rng(1)
        self.write("hz", frequency.f)
        self.boxes = [self.delayed([[0.05, 0.9], [0.7, 0.1]]) for _ in range(2)]
        self.switch = [self.delayed([[0.1]]) for _ in range(2)]
        for name, term in zip(["forward", "reverse"], self.switch, strict=True):
            self.write(f"switch-{name}", flatten(term))
        self.device = self.delayed([[0.3, 0.02], [3, 0.2]])
        # Only the standards are noisy, so that an error is the calibration's.
        self.noise = 0.0
        self.raw_device = self.measure("raw-device", self.device)
        self.noise = noise

    def network(self, s11: Any, s21: Any = 0) -> Any:
        """A symmetric two-port."""
        s = np.empty((len(self.frequency), 2, 2), complex)
        s[:, 0, 0] = s[:, 1, 1] = s11
        s[:, 0, 1] = s[:, 1, 0] = s21
        return skrf.Network(frequency=self.frequency, s=s, z0=50)

    def delayed(self, magnitudes: list[list[float]]) -> Any:
        """A network whose entries each have a random delay."""
        delays = self.random.uniform(0, 1e-9, np.shape(magnitudes))
        turns = np.multiply.outer(self.frequency.f, delays)
        s = np.array(magnitudes) * np.exp(-2j * np.pi * turns)
        return skrf.Network(frequency=self.frequency, s=s, z0=50)

    def measure(self, name: str, device: Any) -> Any:
        """The raw sweep of a two-port that transmits."""
        seen = self.boxes[0] ** device ** self.boxes[1].flipped()
        return self.record(name, terminate(seen, *self.switch))

    def measure_pair(self, name: str, reflection: float) -> Any:
        """The raw sweep with one reflection on both ports."""
        standard = self.network(reflection).s11
        return self.record(name, two_port_reflect(*(b**standard for b in self.boxes)))

    def record(self, name: str, raw: Any) -> Any:
        scatter = self.random.normal(0, self.noise, (*raw.s.shape, 2)) @ [1, 1j]
        raw.s = raw.s + scatter
        self.write(name, flatten(raw))
        return raw

    def write(self, name: str, values: Any) -> None:
        values.astype("<c16").tofile(self.directory / f"{name}.bin")


class CoaxialSweeps(Analyzer):
    """An ideal kit on both ports, and then a thru: flush, or a lossy adapter."""

    def __init__(self, directory: Path, points: int, thru_delay_s: float = 0) -> None:
        super().__init__(directory, skrf.Frequency(0.1, 20, points, unit="GHz"))
        delay = np.exp(-2j * np.pi * self.frequency.f * thru_delay_s)
        thru = self.network(0.05, 0.8 * delay) if thru_delay_s else self.network(0, 1)
        self.ideals = [*map(self.network, KIT.values()), self.network(0, delay)]
        self.measured = [self.measure_pair(f"raw-{k}", KIT[k]) for k in KIT]
        self.measured.append(self.measure("raw-thru", thru))


class WaferSweeps(Analyzer):
    """Six lossy lines, the first a thru, and a short on both ports."""

    def __init__(self, directory: Path, points: int, noise: float) -> None:
        frequency = skrf.Frequency(1, 110, points, unit="GHz")
        super().__init__(directory, frequency, noise)
        loss = 3 * np.sqrt(frequency.f / 1e9)
        gamma = loss + 2j * np.pi * frequency.f * np.sqrt(1.02 * PERMITTIVITY) / LIGHT
        self.write("lengths", np.array(LINES_M))
        self.write("permittivity", np.array([PERMITTIVITY]))
        self.lines = [
            self.measure(f"raw-line-{k}", self.network(0, np.exp(-gamma * length)))
            for k, length in enumerate(LINES_M)
        ]
        self.reflect = self.measure_pair("raw-reflect", -0.98)
