"""Records the sessions and fingerprints that pin a released denoiser.

    record_sessions.py RELEASED_COMMAND FOLDER

Run it once for each release that brings a new version of the denoiser, with a build of that release, after
examples/python/generate.sh and with PYTHONPATH=examples/python. What it has written is never written again.
"""
import csv
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

import grpc
import numpy as np
from neurostream.v1 import service_pb2 as api
from neurostream.v1 import service_pb2_grpc, types_pb2

Stub = service_pb2_grpc.NeuroStreamServiceStub
Change = Callable[[Stub], object]

UV_PER_STEP = 0.195

# Between them these reach every stage and every setting. Each is a change to the default profile.
VARIANTS = [
    '{}',
    '{"reference": {"groupSize": 7}, "filter": {"notchHz": 50, "order": 3}}',
    '{"reference": {"groupSize": 4}, "detection": {"polarity": "both"}}',
    '{"reference": {"method": "median"}, "detection": {"polarity": "positive", "thresholdSigma": 3.5}}',
    '{"reference": {"method": "none"}, "filter": {"enabled": false}, "channels": {"flatMs": 0}}',
    '{"reference": {"method": "mean"}, "detection": {"method": "threshold"}, "amplitudeRejection": {"enabled": true}}',
    '{"hopMs": 0.2, "filter": {"lookAheadMs": 0}, "correlationRejection": {"enabled": true}, "artifactGate": {"enabled": false}}',
    '{"detection": {"noiseFromQuietOnly": false, "noiseWindowS": 0.5}, "channels": {"bad": [1], "good": [5]}}',
]


def synthesize(path: Path, channels: int, rate_hz: float, seconds: float) -> None:
    """Spikes, two muscles, a bump, clicks, a humming electrode, a railed stretch and zero padding."""
    rng = np.random.default_rng(channels)
    frames = round(rate_hz * seconds)
    t = np.arange(frames) / rate_hz
    uv = rng.normal(0, 9, (frames, channels))
    ms = np.arange(-20, 40) / rate_hz * 1000
    spike = 0.35 * np.exp(-0.5 * ((ms - 0.5) / 0.25) ** 2) - np.exp(-0.5 * (ms / 0.12) ** 2)
    for channel in range(channels):
        for at in rng.integers(0, frames - len(spike), round(25 * seconds)):
            uv[at:at + len(spike), channel] += rng.choice([40, 70, 150, 600, -90]) * spike
    for _ in range(2):
        muscle = np.convolve(rng.normal(0, 25, frames), np.hanning(9), "same") * (np.abs(t % 1 - 0.55) < 0.06)
        uv += np.outer(muscle, rng.lognormal(0, 0.4, channels))
    uv += np.outer(900 * np.sin(4000 * t) * np.exp(-np.abs(t - 0.72) / 0.003), rng.normal(1, 0.1, channels))
    for at in rng.integers(0, frames - len(spike), 8):
        uv[at:at + len(spike)] += np.outer(200 * spike, rng.normal(1, 0.2, channels))
    uv[:, 2] += rng.normal(0, 60, frames) * (np.abs(t - 0.35) < 0.03)
    uv[:, 5] += 800 * np.sin(2 * np.pi * 60 * t) * (t > 0.25)
    uv[np.abs(t - 0.8) < 0.004, 3] = 1e6
    uv[np.abs(t - 0.9) < 0.002] = 0
    np.clip(np.rint(uv / UV_PER_STEP), -32768, 32767).astype("<i2").tofile(path)


def record(command: str, session: Path, profile: str, channels: int, rate_hz: float, seconds: float, changes: list[Change]) -> None:
    source = session.with_suffix(".dat")
    synthesize(source, channels, rate_hz, seconds)
    layout = ["--channels", str(channels), "--rate", str(rate_hz), "--uv-per-step", str(UV_PER_STEP)]
    serve = [command, "serve", "--source", str(source), *layout, "--profile", profile, "--record", str(session),
             "--stopped", "--speed", "0.25", "--grpc-port", "0", "--web-port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as service:
        assert service.stdout is not None
        try:
            address = next(line for line in service.stdout if line.startswith("gRPC:")).split("//")[1].strip()
            with grpc.insecure_channel(address) as channel:
                stub = Stub(channel)
                stub.StartAcquisition(api.StartAcquisitionRequest())
                for number, change in enumerate(changes, 1):
                    while stub.GetStatus(api.GetStatusRequest()).frames < number * rate_hz * seconds / (len(changes) + 1.5):
                        time.sleep(0.05)
                    change(stub)
            next(line for line in service.stdout if "ended" in line)
        finally:
            service.terminate()
            service.communicate(timeout=60)


def fingerprint(command: str, session: Path, profile: str) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        results, signal = Path(scratch, "results"), Path(scratch, "denoised.f32")
        subprocess.run([command, "process", session, "--profile", profile, "--no-report", "--out", results], check=True)
        subprocess.run([command, "export", session, "--profile", profile, "--signal", "denoised", "--out", signal], check=True)
        with open(results / "spikes.csv") as table:
            events = "".join(f"{row['sample']},{row['channel']},{row['verdict']}\n" for row in csv.DictReader(table))
        return {"changes": profile, "events": hashlib.sha256(events.encode()).hexdigest(), "signal": hashlib.sha256(signal.read_bytes()).hexdigest()}


def main(command: str, folder: Path) -> None:
    changes: list[Change] = [
        lambda stub: stub.UpdateProfile(api.UpdateProfileRequest(changes_json='{"detection": {"thresholdSigma": 5}}')),
        lambda stub: stub.OverruleChannels(api.OverruleChannelsRequest(channels=[1], overrule=types_pb2.OVERRULE_BAD)),
        lambda stub: stub.UpdateProfile(api.UpdateProfileRequest(name="classic")),
        lambda stub: stub.UpdateProfile(api.UpdateProfileRequest(name="closed-loop")),
        lambda stub: stub.UpdateProfile(api.UpdateProfileRequest(name="default")),
        lambda stub: stub.FreezeThresholds(api.FreezeThresholdsRequest(frozen=True)),
    ]
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        sessions = Path(scratch)
        record(command, sessions / "default", "default", 18, 24414.0625, 1.1, [])
        record(command, sessions / "closed-loop", "closed-loop", 6, 30000, 1, [])
        record(command, sessions / "classic", "classic", 8, 20000, 1, [])
        record(command, sessions / "changes", "default", 7, 15000, 2.8, changes)
        for name in "default", "closed-loop", "classic", "changes":
            shutil.make_archive(str(folder / name), "zip", sessions / name)
        fingerprints = [fingerprint(command, sessions / "default", variant) for variant in VARIANTS]
        (folder / "fingerprints.json").write_text(json.dumps(fingerprints, indent=2) + "\n")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
