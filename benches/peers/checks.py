"""The targets that are no ratio to a peer's time. Each prints a line, and says if it holds."""

from pathlib import Path
from typing import Any

import numpy as np
from rfcal_side import Rfcal
from rows import solved, tug_trl
from skrf.calibration import NISTMultilineTRL
from sweeps import LINES_M, PERMITTIVITY, CoaxialSweeps, WaferSweeps, flatten


def against_copy(rfcal: Rfcal, directory: Path) -> bool:
    points, most = 10_001, 3
    CoaxialSweeps(directory, points)
    rounds = [
        [rfcal.run(row, directory)[0] for row in ["correct", "copy"]] for _ in range(5)
    ]
    correct, copy = np.min(rounds, axis=0) * 1e9 / points
    print(
        f"12-term correction: {correct / copy:.2f} times a copy of the same bytes "
        f"({correct:.1f} against {copy:.1f} ns a point); the target is {most}"
    )
    return bool(correct <= most * copy)


def trl_under_noise(rfcal: Rfcal, directory: Path) -> bool:
    """Each frequency is a trial of its own."""
    sweeps, most = WaferSweeps(directory, 2_001, noise=1e-3), 1.05
    standards = [sweeps.lines[0], sweeps.reflect, *sweeps.lines[1:]]
    nist = NISTMultilineTRL(
        standards, [-1], LINES_M, er_est=PERMITTIVITY, switch_terms=sweeps.switch
    )

    def rms(corrected: Any) -> float:
        return float(np.sqrt(np.mean(np.abs(corrected - flatten(sweeps.device)) ** 2)))

    ours = rms(rfcal.run("trl", directory)[1])
    peers = [solved(peer) for peer in [tug_trl(sweeps), nist]]
    theirs = min(rms(flatten(peer.apply_cal(sweeps.raw_device))) for peer in peers)
    print(
        f"Multiline TRL under noise: an rms error of {ours:.3e}, {ours / theirs:.3f} "
        f"times that of scikit-rf's better solver; the target is {most}"
    )
    return ours <= most * theirs


CHECKS = {"copy": against_copy, "trl-noise": trl_under_noise}
