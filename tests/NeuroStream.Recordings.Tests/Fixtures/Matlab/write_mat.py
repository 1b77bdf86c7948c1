"""Writes this folder's MAT files with SciPy, so that the reader is checked against another program. Run it in this folder."""
import numpy as np
from scipy import io, sparse

trials = np.array([[(60.0, "gö"), (np.nan, "")]], dtype=[("level", object), ("kind", object)])
mixed = {
    "matrix": np.array([[1.5, 2, 3], [4, 5, -6]]),
    "small": np.int16(-7),
    "large": np.array([2**40], np.uint64),
    "single": np.float32(0.25),
    "flags": np.array([True, False]),
    "empty": np.zeros((0, 0)),
    "rows": np.array(["tone ", "noise"]),
    "cells": np.array([1.0, "two", {"three": 3.0}], dtype=object),
    "trials": trials,
    "complex": 1j,
    "sparse": sparse.eye(2).tocsc(),
}
io.savemat("plain.mat", mixed)
io.savemat("compressed.mat", mixed, do_compression=True)

kilosort = {
    "chanMap": np.array([[3.0], [1], [2], [4], [5]]),
    "xcoords": [0, 0, 200, 200, np.nan],
    "ycoords": [0, 20, 40, 60, np.nan],
    "kcoords": [1, 1, 2, 2, 2],
    "connected": np.array([True, True, True, False, False]),
    "name": "test",
}
io.savemat("kilosort.mat", kilosort, do_compression=True)
io.savemat("kilosort-struct.mat", {"map": kilosort})
