"""Prints the millions of samples a second that SciPy's one-way 8-pole band-pass takes, at best of three.

    scipy_filter.py RAW CHANNELS FRAMES
"""
import sys
import timeit

import numpy as np
from scipy import signal

RATE_HZ = 24414.0625


def millions_per_second(path: str, channels: int, frames: int) -> float:
    by_channel = np.fromfile(path, "<i2", channels * frames).reshape(frames, channels).T.astype(np.float32, order="C")
    sections = signal.butter(4, (300, 6000), "bandpass", fs=RATE_HZ, output="sos").astype(np.float32)
    return float(by_channel.size / 1e6 / min(timeit.repeat(lambda: signal.sosfilt(sections, by_channel), number=1, repeat=3)))


if __name__ == "__main__":
    print(millions_per_second(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
