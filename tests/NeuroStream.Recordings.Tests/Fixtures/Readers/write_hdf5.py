"""Writes the HDF5 test files into a folder, with the libraries that NeuroBehavior and PyNWB use."""
import os
import sys
from typing import Any

import h5py
import numpy as np
import tables


def signal(frames: int, channels: int) -> Any:
    """The same values as Sample.At."""
    return (np.arange(frames)[:, None] * 37 + np.arange(channels) * 1009) % 20011 - 10000


def experiment(file: Any, root: str, filters: Any = None, volts: Any = None, chunks: tuple[int, int] = (3, 256), log: bool = True) -> Any:
    volts = signal(1000, 3).T * 1e-6 if volts is None else volts
    raw = file.create_earray(f"{root}/data/physiology", "raw", tables.Float32Atom(), (3, 0),
                             filters=filters, chunkshape=chunks, createparents=True)
    raw.attrs.fs, raw.attrs.t0 = 12500.0, 0.01
    poke = file.create_array(f"{root}/data/contact", "poke_TTL", np.arange(40) // 10 == 1, createparents=True)
    poke.attrs.fs = 500
    file.create_array(f"{root}/data/contact", "trial_epoch", np.array([[3000, 3500]], "i4")).attrs.fs = 1e5
    if log:
        rows = [(-10, True, np.nan, 0.02007, 10.0, b"GO"), (5, False, 0.25, 0.05, 25.0, b"NOGO_REPEAT")]
        names = "TMR,correct,reaction_time,start,ts_start,ttype"
        file.create_table(f"{root}/data", "trial_log", np.rec.fromrecords(rows, formats="i8,?,f8,f8,f8,S11", names=names), filters=filters)
    raw.append(volts)
    return raw


def neurobehavior() -> None:
    lzo = tables.Filters(1, "lzo", fletcher32=True)
    for name, filters, chunks in [("plain", None, (3, 256)), ("zlib", tables.Filters(1, fletcher32=True), (2, 77)), ("lzo", lzo, (3, 256))]:
        with tables.open_file(f"{name}.hd5", "w") as file:
            experiment(file, "/PositiveCMRExperiment_2012_01_01_12_00_00", filters, chunks=chunks)
    # LZO cannot shrink noise, so the first chunk is stored without it.
    noise = (np.random.default_rng(1).integers(0, 2**32, (3, 512), "u4") & 0xBFFFFFFF).view("f4")
    noise[:, 256:] = 0
    noise.T.tofile("noise.f32")
    with tables.open_file("noise.hd5", "w") as file:
        experiment(file, "", lzo, noise)
    with h5py.File("noise.hd5") as file:
        assert file["data/physiology/raw"].id.get_chunk_info(0).filter_mask == 4
    with tables.open_file("session_0001.hd5", "w") as file:
        experiment(file, "", log=False).attrs["zero:samples"] = 5
        file.create_table("/data/physiology", "channel_metadata", np.rec.fromrecords([(0, False), (2, True)], formats="i8,?", names="index,bad"))
    with tables.open_file("two.h5", "w") as file:
        experiment(file, "/first")
        experiment(file, "/second", volts=signal(10, 3).T * 1e-6)
    with h5py.File("cohort.hd5", "w") as file:
        file["gerbil/day1"] = h5py.ExternalLink("session_0001.hd5", "/")
        file["gerbil/day2"] = h5py.ExternalLink("missing.hd5", "/")
        file["gerbil/cohort"] = file["/"]


def series(file: Any, path: str = "acquisition/raw", kind: str = "ElectricalSeries", times: Any = None, **data: Any) -> Any:
    file.attrs["nwb_version"] = "2.6.0"
    group = file.create_group(path)
    group.attrs["neurodata_type"] = kind
    group.create_dataset("data", **data).attrs.update(conversion=1e-6, unit="volts")
    if times is None:
        group["starting_time"] = 2.0
        group["starting_time"].attrs["rate"] = np.float32(20000)
    else:
        group["timestamps"] = times
    return group


def nwb() -> None:
    layouts: dict[str, tuple[str, dict[str, Any]]] = {
        "contiguous": ("<i2", {}),
        "big_endian": (">i2", dict(chunks=(100, 2))),
        "gzip": ("<f8", dict(chunks=(64, 2), compression="gzip", shuffle=True, fletcher32=True, maxshape=(None, 3))),
        "lzf": ("<i4", dict(chunks=(50, 3), compression="lzf", shuffle=True, maxshape=(None, None))),
        "wider_limit": ("<f4", dict(chunks=(30, 2), maxshape=(2000, 8))),
        "growing_width": ("<i2", dict(chunks=(30, 2), maxshape=(2000, None))),
        "single_chunk": ("<i2", dict(chunks=(1000, 3), compression="gzip")),
    }
    for version in "earliest", "latest":
        with h5py.File(f"{version}.nwb", "w", libver=version) as file:
            for name, (dtype, options) in layouts.items():
                series(file, f"acquisition/{name}", data=signal(1000, 3).astype(dtype), **options)
    with h5py.File("full.nwb", "w") as file:
        times = 2 + (np.arange(1000) + 25 * (np.arange(1000) >= 400)) / 30000
        group = series(file, times=times, data=(signal(1000, 3) + 32768).astype("u2"), chunks=(256, 3), compression="gzip")
        group["data"].attrs.update(conversion=0.5e-6, offset=-0.01)
        group["channel_conversion"], group["electrodes"] = np.array([1, 2, 4], "f4"), [2, 0, 1]
        file["general/extracellular_ephys/electrodes/channel_name"] = ["a", "b", "c"]
        series(file, "processing/ecephys/LFP/slow", times=np.arange(20) / 1000, data=signal(20, 1)[:, 0].astype("i2"))
        series(file, "acquisition/snippets", "SpikeEventSeries", data=np.zeros((2, 3, 4)))["electrodes"] = [0, 1, 2]
        file.create_group("intervals/trials").update(
            start_time=[2.001, 2.02, np.nan], level=np.array([0.1, 60, 0], "f4"), kind=["gö", "=1+1", ""], correct=[True, False, True],
            tags=["x", "y", "z"], tags_index=np.array([2, 2, 3], "u1"))
        file["intervals/invalid_times/start_time"] = [2.03]
    with h5py.File("unwritten.nwb", "w") as file:
        series(file, shape=(1000, 3), dtype="i2", chunks=(100, 3))["data"][:300] = signal(300, 3)
        holed = series(file, "acquisition/holed", shape=(1000, 3), dtype="i2", chunks=(100, 3))["data"]
        holed[:100] = holed[900:] = 1
        series(file, "acquisition/packed", data=signal(10, 3), scaleoffset=0)


def gui_stream(file: Any, name: str, steps: list[float], rate: float, counters: Any, times: Any, edges: list[int]) -> None:
    """As the Open Ephys GUI writes a stream. The edges' own times are -1."""
    factors = np.array(steps, np.float32) / np.float32(1e6)
    group = series(file, f"acquisition/{name}", times=times, data=signal(len(counters), len(steps)).astype("i2"))
    group["data"].attrs["conversion"] = factors[0]
    group["timestamps"].attrs["interval"] = np.float32(1 / rate)
    group.update(sync=counters, channel_conversion=factors)
    file.create_group(f"acquisition/{name}.TTL").update(
        data=np.array([2, -2], "i1"), sync=counters[edges], timestamps=[-1.0, -1.0])


def other_writers() -> None:
    counters = 9000 + np.arange(1000) + 50 * (np.arange(1000) >= 600)
    for node in 101, 108:
        os.mkdir(f"Record Node {node}")
    with h5py.File("Record Node 101/experiment1.nwb", "w") as file:
        times = np.where(np.arange(1000) < 200, -1, counters / 30000)
        gui_stream(file, "Board-100.A", [0.195, 0.5, 0.00015], 30000, counters, times, [100, 650])
        messages = file.create_group("acquisition/messages")
        messages.attrs["neurodata_type"] = "AnnotationSeries"
        messages.update(data=np.array([b"go"]), sync=[9005], timestamps=[9005 / 30000])
    with h5py.File("Record Node 108/experiment1.nwb", "w") as file:
        gui_stream(file, "DAQ-101.B", [0.0003], 3000, 40 + np.arange(100), 0.301 + np.arange(100) / 3000, [20, 30])
    with h5py.File("converted.nwb", "w") as file:
        for name, rows in ("microvolts", [0, 1]), ("volts", [2, 3]):
            group = series(file, f"acquisition/{name}", data=(signal(1000, 2) + 32768).astype("u2"))
            group["data"].attrs["conversion"] = 0.5e-6 if name == "microvolts" else 1.0
            group["electrodes"] = rows
        file.create_group("general/extracellular_ephys/electrodes").update(
            gain=[0.5] * 4, offset=[-16384.0] * 2 + [-0.016384] * 2)
        for name, kind, columns in [
            ("licks", "Events", dict(timestamps=[2.001])),
            ("tone", "IntervalSeries", dict(timestamps=[2.002, 2.003], data=np.array([1, -1], "i1"))),
            ("trigger", "TimeSeries", dict(data=np.zeros(5))),
        ]:
            group = file.create_group(f"acquisition/{name}")
            group.attrs["neurodata_type"] = kind
            group.update(columns)
    with h5py.File("jittered.nwb", "w") as file:
        frames = np.arange(60000)
        times = 1.7e9 + (frames + 90 * (frames >= 30000)) / 30000 + np.repeat(np.random.default_rng(1).normal(0, 20e-6, 2000), 30)
        series(file, times=times, data=signal(60000, 1).astype("i2"))
        file["intervals/trials/start_time"] = [1.7e9 + 1.5]


os.chdir(sys.argv[1])
neurobehavior()
nwb()
other_writers()
