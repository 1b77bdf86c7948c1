"""The tests run against the installed package, and the command that NEUROSTREAM names or else the Release build."""

import os
import socket
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import neurostream

ROOT = Path(__file__).resolve().parents[3]
COMMAND = os.environ.get("NEUROSTREAM", str(ROOT / "src/NeuroStream.Cli/bin/Release/net10.0/neurostream"))
EXAMPLES = Path(os.environ.get("NEUROSTREAM_EXAMPLES", ROOT / "examples/python"))
PATIENCE_S = 120
RATE_HZ = 24414.0625
FORMAT = {"channels": 6, "sample_rate_hz": RATE_HZ, "dtype": "int16", "uv_per_step": 0.25}

for variable in "NEUROSTREAM_TOKEN", "NEUROSTREAM_READ_TOKEN", "NEUROSTREAM_CONTROL_TOKEN":
    os.environ.pop(variable, None)


def run(*arguments):
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def first(stream, wanted=lambda item: True):
    deadline = time.monotonic() + PATIENCE_S
    while (item := stream.read(max(0, deadline - time.monotonic()))) is not None:
        if wanted(item):
            return item
    raise AssertionError("it never came")


def planted(frames, troughs=()):
    """Noise of 10 µV, with a spike of 200 µV at each sample and channel given."""
    steps = np.random.default_rng(1).normal(0, 40, (frames, FORMAT["channels"]))
    ms = np.arange(-20, 40) / RATE_HZ * 1000
    for sample, channel in troughs:
        steps[sample - 20:sample + 40, channel] += 280 * np.exp(-0.5 * ((ms - 0.5) / 0.25) ** 2) - 800 * np.exp(-0.5 * (ms / 0.12) ** 2)
    return steps.round().astype(np.int16)


class Service:
    def __init__(self, *options):
        command = [COMMAND, "serve", "--grpc-port", "0", "--web-port", "0", *map(str, options)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.lines = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with self.process.stdout as lines:
            for line in lines:
                self.lines.append(line)

    def printed(self, label):
        wait_until(lambda: any(line.startswith(label) for line in self.lines) or self.process.poll() is not None)
        assert self.process.poll() is None, self.lines
        return next(line for line in self.lines if line.startswith(label)).split()[1]

    @property
    def address(self):
        return self.printed("gRPC:")

    @property
    def port(self):
        return int(self.address.rstrip("/").rpartition(":")[2])

    def connect(self, **options):
        return neurostream.connect(self.address, **{"timeout_s": PATIENCE_S, **options})

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE_S) == 0, self.lines

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


class Cable:
    """Passes connections on to a service, until it is pulled."""

    def __init__(self, service):
        self._port = service.port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends = []
        self._lock = threading.Lock()
        self.plugged = True
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def pull(self):
        with self._lock:
            self.plugged = False
            while self._ends:
                self._shut(self._ends.pop())

    def _accept(self):
        while True:
            near = self._listener.accept()[0]
            with self._lock:
                if not self.plugged:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._port))
                self._ends += [near, far]
            for ends in (near, far), (far, near):
                threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, target):
        try:
            while data := source.recv(1 << 16):
                target.sendall(data)
        except OSError:
            pass
        self._shut(target)

    @staticmethod
    def _shut(end):
        try:
            end.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass


@pytest.fixture(scope="session")
def booth(tmp_path_factory):
    # Trials that tests mark overlap the booth's own. The service would then fit another window, and forget its answers in mid-test.
    with Service("--record-root", tmp_path_factory.mktemp("recordings"), "--window-ms", "300-1300") as service:
        with service.connect() as rig:
            rig.describe()
        yield service


@pytest.fixture
def rig(booth):
    with booth.connect() as rig:
        yield rig
