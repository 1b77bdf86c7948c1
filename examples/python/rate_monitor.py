"""Prints each channel's spike rate, marks a trial now and then, and prints what the service found in it.

Run generate.sh once and `neurostream serve` beside it. If the service has tokens, set NEUROSTREAM_CONTROL_TOKEN.
"""

import argparse
import itertools
import os
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

import grpc

from neurostream.v1 import service_pb2 as api
from neurostream.v1 import service_pb2_grpc, types_pb2

LEVELS_DB = (20, 40, 60)
TRIAL_NAME = "rate_monitor"


def show_trials(results: Iterable[api.StreamTrialsResponse]) -> None:
    try:
        for trial in (result.trial for result in results if result.trial.name == TRIAL_NAME):
            verdict = "contaminated, so repeat it" if trial.contaminated else "clean"
            sys.stdout.write(f"trial at {trial.attributes['level']} dB: {sum(trial.rates.spikes)} spikes, {verdict}\n")
    except grpc.RpcError:
        pass  # The stream of rates ends for the same reason, and reports it.


def monitor(channel: grpc.Channel, seconds: int | None, trial_every_s: int) -> None:
    service = service_pb2_grpc.NeuroStreamServiceStub(channel)
    token = os.environ.get("NEUROSTREAM_CONTROL_TOKEN")
    metadata = [("authorization", f"Bearer {token}")] if token else []

    trials = service.StreamTrials(api.StreamTrialsRequest(), metadata=metadata)
    trials.initial_metadata()  # It arrives once we are subscribed, so no result is missed.
    threading.Thread(target=show_trials, args=(trials,), daemon=True).start()

    levels = itertools.cycle(LEVELS_DB)
    bins: Iterable[api.StreamRatesResponse] = service.StreamRates(api.StreamRatesRequest(bin_ms=1000), metadata=metadata)
    for second, update in enumerate(itertools.islice(bins, seconds)):
        # A channel that could not detect, such as a broken one, has no rate.
        rates = (f"{rate:4.0f}" if usable_s > 0 else "   -" for rate, usable_s in zip(update.rates.rate_hz, update.rates.usable_s))
        missed = f" ({update.missed} bins missed)" if update.missed else ""
        sys.stdout.write(f"sample {update.end_sample:>9}: {''.join(rates)} Hz{missed}\n")
        if trial_every_s and second % trial_every_s == 0:
            # With no sample, the trial starts now. A rig would play its sound here.
            attributes = {"level": str(next(levels)), "type": "go"}
            service.Mark(api.MarkRequest(kind=types_pb2.MARKER_KIND_TRIAL, name=TRIAL_NAME, attributes=attributes), metadata=metadata)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="http://127.0.0.1:50051", help="as serve prints it")
    parser.add_argument("--ca-cert", type=Path, help="the PEM certificate to trust for https")
    parser.add_argument("--seconds", type=int, help="stop after this much signal")
    parser.add_argument("--trial-every-s", type=int, default=3, help="0 marks none")
    args = parser.parse_args()

    scheme, _, address = args.server.rstrip("/").rpartition("://")
    credentials = grpc.ssl_channel_credentials(args.ca_cert.read_bytes() if args.ca_cert else None)
    with grpc.secure_channel(address, credentials) if scheme == "https" else grpc.insecure_channel(address) as channel:
        try:
            monitor(channel, args.seconds, args.trial_every_s)
        except grpc.RpcError as error:
            sys.exit(f"error: {args.server}: {error.details()}")
        except KeyboardInterrupt:
            pass


if __name__ == "__main__":
    main()
