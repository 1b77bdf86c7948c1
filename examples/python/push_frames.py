"""Sends a rig's frames to `neurostream serve --source push://`.

Here the rig is a file of interleaved int16, played in real time. Replace `read_rig` with your own rig's calls.
Run generate.sh once, and then:

    python3 push_frames.py raw.dat --channels 16 --rate 24414.0625 --uv-per-step 0.195

If the service has tokens, put the control token in NEUROSTREAM_CONTROL_TOKEN.
"""

import argparse
import contextlib
import os
import queue
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import grpc

from neurostream.v1 import push_pb2, push_pb2_grpc, types_pb2

MESSAGE_MS = 5
QUEUED_MESSAGES = 2000
RETRY_S = 0.5
PATIENCE_S = 30


class Pusher:
    """Never makes the rig wait. Frames are queued while the service is away; those that do not fit become a gap."""

    def __init__(self, channel: grpc.Channel, stream_format: push_pb2.PushFormat, token: str | None) -> None:
        self._stub = push_pb2_grpc.PushServiceStub(channel)
        self._format = stream_format
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._begin_call()

    def send(self, first_sample: int, frames: bytes, markers: Sequence[push_pb2.PushMarker] = ()) -> None:
        """Takes whole frames, little-endian and interleaved. Raises grpc.RpcError if the service has refused them."""
        if self._call.done():
            if self._call.code() != grpc.StatusCode.UNAVAILABLE:
                self._call.result()
            if time.monotonic() < self._began + RETRY_S:
                return
            print("The call broke; calling again.", file=sys.stderr)
            self._messages.put(None)
            self._begin_call()
        if self._messages.qsize() < QUEUED_MESSAGES:
            self._messages.put(push_pb2.PushFramesRequest(first_sample=first_sample, samples=frames, markers=markers))

    def close(self) -> int:
        """Waits until everything is sent, and returns how many frames the last call delivered."""
        self._messages.put(None)
        return int(self._call.result(timeout=PATIENCE_S).frame_count)

    def _begin_call(self) -> None:
        self._messages: queue.Queue[push_pb2.PushFramesRequest | None] = queue.Queue()
        self._messages.put(push_pb2.PushFramesRequest(format=self._format))
        self._call = self._stub.PushFrames.future(iter(self._messages.get, None), metadata=self._metadata, wait_for_ready=True)
        self._began = time.monotonic()


def read_rig(path: Path, channels: int, rate_hz: float) -> Iterator[tuple[int, bytes]]:
    """Yields frames as they become available, each batch with the rig's own number for its first frame."""
    frame_bytes, batch_frames = 2 * channels, max(1, round(rate_hz * MESSAGE_MS / 1000))
    began, first_sample = time.monotonic(), 0
    with path.open("rb") as file:
        while frames := file.read(batch_frames * frame_bytes):
            end_sample = first_sample + len(frames) // frame_bytes
            time.sleep(max(0, began + end_sample / rate_hz - time.monotonic()))
            yield first_sample, frames
            first_sample = end_sample


def trial(sample: int, **attributes: str) -> push_pb2.PushMarker:
    """A trial that starts at one of the rig's own samples."""
    return push_pb2.PushMarker(sample=sample, marker=types_pb2.Marker(kind=types_pb2.MARKER_KIND_TRIAL, attributes=attributes))


def connect(server: str, certificate: Path | None) -> grpc.Channel:
    # Pusher calls again by itself, so gRPC need not hold and replay messages.
    options = [("grpc.enable_http_proxy", 0), ("grpc.enable_retries", 0), ("grpc.max_reconnect_backoff_ms", 1000)]
    if server.startswith("https://"):
        trusted = certificate.read_bytes() if certificate else None
        return grpc.secure_channel(server.removeprefix("https://"), grpc.ssl_channel_credentials(trusted), options)
    return grpc.insecure_channel(server.removeprefix("http://"), options)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path, help="interleaved little-endian int16")
    parser.add_argument("--channels", type=int, required=True)
    parser.add_argument("--rate", type=float, required=True, help="in Hz")
    parser.add_argument("--uv-per-step", type=float, required=True)
    parser.add_argument("--trial", type=int, action="append", default=[], metavar="SAMPLE", help="mark a trial here; may be repeated")
    parser.add_argument("--server", default="http://127.0.0.1:50051", help="as serve prints it")
    parser.add_argument("--ca-cert", type=Path, metavar="FILE", help="the PEM certificate to trust for https")
    return parser.parse_args()


def push(args: argparse.Namespace) -> int:
    stream_format = push_pb2.PushFormat(
        channel_count=args.channels,
        sample_rate_hz=args.rate,
        sample_type=push_pb2.PUSH_SAMPLE_TYPE_INT16,
        microvolts_per_step=args.uv_per_step,
    )
    with contextlib.closing(connect(args.server, args.ca_cert)) as channel:
        grpc.channel_ready_future(channel).result(timeout=PATIENCE_S)
        pusher = Pusher(channel, stream_format, os.environ.get("NEUROSTREAM_CONTROL_TOKEN"))
        for first_sample, frames in read_rig(args.file, args.channels, args.rate):
            samples = range(first_sample, first_sample + len(frames) // (2 * args.channels))
            pusher.send(first_sample, frames, [trial(sample, type="go") for sample in args.trial if sample in samples])
        return pusher.close()


def main() -> None:
    args = parse_arguments()
    try:
        print(f"Sent {push(args)} frames.")
    except grpc.FutureTimeoutError:
        sys.exit(f"error: {args.server} does not answer; start `neurostream serve --source push://`.")
    except grpc.RpcError as error:
        sys.exit(f"error: {error.details()}")
    except OSError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
