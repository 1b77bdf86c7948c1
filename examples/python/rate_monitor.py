"""Prints each channel's spike rate, marks a trial now and then, and prints what the service found in it.

Install src/python with pip, and run `neurostream serve`. If the service has tokens, set NEUROSTREAM_CONTROL_TOKEN.
"""

from __future__ import annotations

import argparse
import itertools
import math
import os
import sys

import neurostream


def monitor(rig: neurostream.Rig, seconds: int | None, trial_every_s: int) -> None:
    levels_db = itertools.cycle([20, 40, 60])
    trials = rig.trials()
    for second, rates in enumerate(itertools.islice(rig.rates(bin_ms=1000), seconds)):
        # A channel that could not detect, such as a broken one, has no rate.
        cells = "".join("   -" if math.isnan(rate) else f"{rate:4.0f}" for rate in rates.rate_hz)
        print(f"sample {rates.end_sample:>9}: {cells} Hz" + (f" ({rates.missed} bins missed)" if rates.missed else ""))
        for trial in trials.poll():
            if trial.name == "rate_monitor":
                verdict = "contaminated, so repeat it" if trial.contaminated else "clean"
                print(f"trial at {trial.attributes['level']} dB: {trial.rates.spikes.sum()} spikes, {verdict}")
        if trial_every_s and second % trial_every_s == 0:
            rig.mark_trial(name="rate_monitor", level=next(levels_db), type="go")  # A rig would play its sound here.


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="http://127.0.0.1:50051", help="as serve prints it; with http, a token is sent unencrypted")
    parser.add_argument("--ca-cert", help="the PEM certificate to trust for https")
    parser.add_argument("--seconds", type=int, help="stop after this much signal")
    parser.add_argument("--trial-every-s", type=int, default=3, help="0 marks none")
    args = parser.parse_args()
    token = os.environ.get("NEUROSTREAM_CONTROL_TOKEN")
    ca_cert = args.ca_cert if args.server.startswith("https://") else None
    try:
        with neurostream.connect(args.server, token=token, ca_cert=ca_cert, send_token_unencrypted=True) as rig:
            monitor(rig, args.seconds, args.trial_every_s)
    except (neurostream.NeuroStreamError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        pass
