"""A whole SOLT job in scikit-rf, on the files in the current directory."""

import numpy as np
import skrf
from skrf.calibration import SOLT

measured = [skrf.Network(f"{name}.s2p") for name in ["short", "open", "load", "thru"]]
frequency = measured[0].frequency
ideals = [
    skrf.Network(frequency=frequency, s=np.tile(s, (len(frequency), 1, 1)), z0=50)
    for s in [-np.eye(2), np.eye(2), np.zeros((2, 2)), 1 - np.eye(2)]
]
device = SOLT(measured, ideals).apply_cal(skrf.Network("dut.s2p"))
device.write_touchstone("corrected.s2p")
