"""Raw sweeps of a simulated analyzer, made without rfcal."""

from pathlib import Path
from typing import Any

import numpy as np
import skrf
from skrf.calibration import terminate
from skrf.network import two_port_reflect


def flatten(network: Any) -> Any:
    """The traces one after another: S11, S12, S21, S22."""
    return network.s.transpose(1, 2, 0).ravel()


class Sweeps:
    """A kit, a flush thru and an amplifier, behind two error boxes and a switch.

    It holds them as scikit-rf networks, and writes them to `directory` for rfcal.
    """

    def __init__(self, directory: Path, points: int) -> None:
        self.directory = directory
        self.frequency = skrf.Frequency(0.1, 20, points, unit="GHz")
        self.random = np.random.default_rng(1)
        self.write("hz", self.frequency.f)
        self.boxes = [self.delayed([[0.05, 0.9], [0.7, 0.1]]) for _ in range(2)]
        self.switch = [self.delayed([[0.1]]) for _ in range(2)]

        self.ideals, self.measured = [], []
        for name, reflection in {"short": -0.99, "open": 0.99, "load": 0.01}.items():
            standard = self.delayed([[reflection]], longest_s=5e-12)
            self.ideals.append(two_port_reflect(standard, standard))
            raw = [box**standard for box in self.boxes]
            self.measured.append(two_port_reflect(*raw))
            self.write(name, flatten(standard))
            for port, reading in enumerate(raw, start=1):
                self.write(f"raw-{name}-{port}", flatten(reading))
        thru = self.delayed([[0, 1], [1, 0]], longest_s=0)
        self.ideals.append(thru)
        self.measured.append(self.measure("raw-thru", thru))
        amplifier = self.delayed([[0.3, 0.02], [3, 0.2]])
        self.raw_device = self.measure("raw-device", amplifier)

    def delayed(self, magnitudes: list[list[float]], longest_s: float = 1e-9) -> Any:
        """A network whose entries each have a random delay."""
        delays = self.random.uniform(0, longest_s, np.shape(magnitudes))
        turns = np.multiply.outer(self.frequency.f, delays)
        s = np.array(magnitudes) * np.exp(-2j * np.pi * turns)
        return skrf.Network(frequency=self.frequency, s=s, z0=50)

    def measure(self, name: str, device: Any) -> Any:
        """Writes and returns the raw sweep of a two-port."""
        raw = terminate(
            self.boxes[0] ** device ** self.boxes[1].flipped(), *self.switch
        )
        self.write(name, flatten(raw))
        return raw

    def write(self, name: str, values: Any) -> None:
        values.astype("<c16").tofile(self.directory / f"{name}.bin")
