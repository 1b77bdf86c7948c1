import json
import socket
import struct

import pytest
from conftest import PATIENCE_S, Service, first

import neurostream

TOKEN = "a-control-token-for-this-test"


def test_rules_are_set_armed_followed_and_read_back(tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "limits.json").write_text(json.dumps({"rules": [], "limits": {"maxAgeMs": 60000}}))
    options = "--control-token-file", tmp_path / "token", "--rules", tmp_path / "limits.json", "--record-root", tmp_path
    options += "--silence-ms", 60000  # A silence disarms, and a busy computer can cause one.
    with socket.socket(type=socket.SOCK_DGRAM) as receiver, Service(*options) as service, service.connect(token=TOKEN) as rig:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(PATIENCE_S)
        address = f"osc://127.0.0.1:{receiver.getsockname()[1]}/stim"
        rule = {"name": "stim", "when": {"spikes": 1, "channels": range(16)}, "blankMs": 0, "send": address}
        with pytest.raises(neurostream.RequestError, match="above the limit of 10"):
            rig.set_rules([{**rule, "pulseMs": 20}])
        assert rig.set_rules([rule]) == rig.rules()
        decisions = rig.decisions()
        first(decisions, lambda decision: decision.outcome == "disarmed")

        folder = rig.start_recording("session").folder
        first(rig.rates(bin_ms=100))
        assert rig.arm().armed
        fired = first(decisions, lambda decision: decision.outcome == "fired")
        assert struct.unpack_from(">q", receiver.recv(256), 16) == (fired.sample,)
        assert not rig.disarm().armed and rig.status().closed_loop.rules[0].fired >= 1
        rig.stop_recording()

    session = neurostream.open_session(folder)
    assert session.triggers[session.triggers["outcome"] == "fired"]["sample"][0] == fired.sample - session.first_sample


def test_a_service_without_a_token_cannot_be_armed(rig):
    assert rig.rules() is None and rig.status().closed_loop is None
    with pytest.raises(neurostream.AccessError, match="control token"):
        rig.arm()
