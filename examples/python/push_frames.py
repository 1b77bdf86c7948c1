"""Sends a rig's frames to `neurostream serve --source push://`.

Here the rig is a file of interleaved int16, played in real time. Replace `read_rig` with your own rig's calls.
Install src/python with pip, and then:

    python3 push_frames.py raw.dat --channels 16 --rate 24414.0625 --uv-per-step 0.195

If the service has tokens, put the control token in NEUROSTREAM_CONTROL_TOKEN.
"""

import argparse
import os
import sys
import time
from collections.abc import Iterator

import neurostream

MESSAGE_MS = 5


def read_rig(path: str, channels: int, rate_hz: float) -> Iterator[tuple[int, bytes]]:
    """Yields frames as they become available, each batch with the rig's own number for its first frame."""
    frame_bytes = 2 * channels
    began = time.monotonic()
    first_sample = 0
    with open(path, "rb") as file:
        while frames := file.read(max(1, round(rate_hz * MESSAGE_MS / 1000)) * frame_bytes):
            end_sample = first_sample + len(frames) // frame_bytes
            time.sleep(max(0, began + end_sample / rate_hz - time.monotonic()))
            yield first_sample, frames
            first_sample = end_sample


def push(rig: neurostream.Rig, args: argparse.Namespace) -> int:
    # A rig cannot wait, so what does not fit in the queue becomes a gap.
    with rig.push(channels=args.channels, sample_rate_hz=args.rate, dtype="int16", uv_per_step=args.uv_per_step, when_full="drop") as pusher:
        for first_sample, frames in read_rig(args.file, args.channels, args.rate):
            for sample in args.trial:
                if first_sample <= sample < first_sample + len(frames) // (2 * args.channels):
                    pusher.mark_trial(sample=sample, type="go")
            pusher.send(frames, first_sample)  # An array of frames by channels will do too.
    return pusher.delivered_frames


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", help="interleaved little-endian int16")
    parser.add_argument("--channels", type=int, required=True)
    parser.add_argument("--rate", type=float, required=True, help="in Hz")
    parser.add_argument("--uv-per-step", type=float, required=True)
    parser.add_argument("--trial", type=int, action="append", default=[], metavar="SAMPLE", help="mark a trial here; may be repeated")
    parser.add_argument("--server", default="http://127.0.0.1:50051", help="as serve prints it; with http, a token is sent unencrypted")
    parser.add_argument("--ca-cert", metavar="FILE", help="the PEM certificate to trust for https")
    args = parser.parse_args()
    token = os.environ.get("NEUROSTREAM_CONTROL_TOKEN")
    ca_cert = args.ca_cert if args.server.startswith("https://") else None
    try:
        with neurostream.connect(args.server, token=token, ca_cert=ca_cert, wait_s=30, send_token_unencrypted=True) as rig:
            print(f"Sent {push(rig, args)} frames.")
    except (neurostream.NeuroStreamError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        pass
