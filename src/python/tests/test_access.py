import socket
import subprocess

import pytest
from conftest import Service, first

import neurostream
from neurostream._connection import Address, token_metadata

CONTROL = "a-control-token-for-this-test"
READ = "a-read-token-for-this-test"


def make_certificate(folder, name):
    subprocess.run([
        "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2", "-subj", f"/CN={name}",
        "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", folder / f"{name}.key", "-out", folder / f"{name}.pem",
    ], check=True, capture_output=True)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_certificate(folder, "rig")
    make_certificate(folder, "other")
    (folder / "control").write_text(CONTROL)
    (folder / "read").write_text(READ)
    return folder


@pytest.fixture(scope="module")
def guarded(keys):
    tokens = ["--control-token-file", keys / "control", "--read-token-file", keys / "read"]
    with Service("--source", "push://", "--tls-cert", keys / "rig.pem", "--tls-key", keys / "rig.key", *tokens) as service:
        yield service


def test_the_control_token_pushes_and_the_read_token_only_reads(guarded, keys, monkeypatch):
    monkeypatch.setenv("NEUROSTREAM_TOKEN", READ)
    with guarded.connect(ca_cert=keys / "rig.pem") as reader, guarded.connect(ca_cert=keys / "rig.pem", token=CONTROL) as controller:
        signal = reader.signal("raw", interval_ms=0)
        layout = {"channels": 1, "sample_rate_hz": 30000, "dtype": "float32", "uv_per_step": 1e6}
        for refused in reader.mark_trial, lambda: reader.push(**layout):
            with pytest.raises(neurostream.AccessError, match="control token"):
                refused()
        with controller.push(**layout) as pusher:
            pusher.send([25e-6, -50e-6])
        assert first(signal).microvolts[0, 0] == pytest.approx(25)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_windows(guarded, keys, tmp_path, encoding):
    (tmp_path / "token").write_bytes(f"{READ}\r\n".encode(encoding))
    with neurostream.connect(f"127.0.0.1:{guarded.port}", ca_cert=keys / "rig.pem", token_file=tmp_path / "token") as rig:
        assert rig.status().version


@pytest.mark.parametrize("token, cause", [(None, "needs a token"), ("not-the-right-token", "refused the token"), ("two\nlines", "one line")])
def test_a_bad_token_is_named_and_never_shown(guarded, keys, token, cause):
    with pytest.raises(neurostream.AccessError, match=cause) as caught:
        guarded.connect(ca_cert=keys / "rig.pem", token=token)
    assert str(token) not in str(caught.value)


def test_each_mistake_with_tls_is_told_apart(guarded, booth, keys):
    for address, certificate, cause in [
        (f"127.0.0.1:{guarded.port}", None, "it uses TLS"),
        (guarded.address, None, "certificate is not trusted"),
        (guarded.address, keys / "other.pem", "certificate is not trusted"),
        (f"https://127.0.0.1:{booth.port}", None, "does not speak TLS"),
        (booth.address, keys / "rig.pem", "certificate would not be used"),
        (guarded.address, keys / "rig.key", "no PEM certificate"),
        (booth.printed("Monitor:"), None, "not the monitor's"),
    ]:
        with pytest.raises(neurostream.NeuroStreamError, match=cause):
            neurostream.connect(address, ca_cert=certificate)


def test_a_service_that_is_not_running_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="nothing listens there; start `neurostream serve`"):
            neurostream.connect(f"127.0.0.1:{unused.getsockname()[1]}", wait_s=0.2)


# The tests below only read an address, and open no connection.

@pytest.mark.parametrize("text, target", [("localhost", "localhost:50051"), ("http://[::1]:7/", "[::1]:7"), (" 127.0.0.2:9 ", "127.0.0.2:9")])
def test_a_token_may_stay_on_this_machine_unencrypted(text, target):
    address = Address.parse(text, has_certificate=False)
    assert str(address) == target
    assert token_metadata(address, READ, None, send_unencrypted=False) == (("authorization", f"Bearer {READ}"),)


def test_a_token_leaves_this_machine_unencrypted_only_when_told_to():
    plain = Address("rig.invalid", 1, tls=False)
    with pytest.raises(neurostream.AccessError, match="unencrypted"):
        token_metadata(plain, READ, None, send_unencrypted=False)
    assert token_metadata(plain, READ, None, send_unencrypted=True)
    assert token_metadata(Address("rig.invalid", 1, tls=True), READ, None, send_unencrypted=False)


@pytest.mark.parametrize("text", ["", "50051", "localhost:port", "localhost:0", "localhost:70000", "tcp://localhost:1", "localhost:1/path", "[::1"])
def test_an_address_that_is_not_valid_is_refused(text):
    with pytest.raises(neurostream.RequestError, match="not valid"):
        Address.parse(text, has_certificate=False)
