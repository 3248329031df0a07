"""Starts rfcal's side of a row."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Rfcal:
    """The paths of the bench target's executable and of the program."""

    bench: str
    program: str

    def run(self, row: str, directory: Path) -> tuple[float, Any]:
        """The shortest time of one round, and the numbers to compare."""
        command = [self.bench, "--row", row, str(directory), self.program]
        seconds = float(subprocess.check_output(command))
        return seconds, np.fromfile(directory / "result.bin", "<c16")
