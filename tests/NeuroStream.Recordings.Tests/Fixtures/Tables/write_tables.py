"""Saves one small log of trials in the ways that MATLAB and NumPy users do. Run it in this folder."""
import numpy as np
from scipy.io import savemat

start, level, kind = [1.0, 2.5, 4.0], [60, 0.1, -5], ["go", "nogo", "go"]
records = np.array(list(zip(start, level, kind)), dtype=[("start", "f8"), ("level", "f4"), ("type", "U4")])
matrix = np.column_stack([start, level])
columns: dict[str, object] = {"start": start, "level": level, "type": np.array(kind, dtype=object)}

np.save("records.npy", records)
np.save("matrix.npy", matrix)
np.save("fortran.npy", np.asfortranarray(matrix))
np.save("starts.npy", np.array(start))
np.save("objects.npy", np.array([{"start": 1}], dtype=object))
savemat("vectors.mat", dict(columns, fs=24414.0625))
savemat("struct.mat", {"session": {"trials": columns}}, do_compression=True)
savemat("records.mat", {"trials": np.array(list(zip(start, level, kind)), dtype=[(name, "O") for name in columns])})
savemat("cells.mat", {"log": np.array([list(columns), *zip(start, level, kind)], dtype=object)})
savemat("two.mat", {"log": matrix, "calibration": np.eye(4)})
