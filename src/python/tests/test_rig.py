import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from conftest import EXAMPLES, PATIENCE_S, RATE_HZ, Cable, first, wait_until

import neurostream
from neurostream.v1 import service_pb2, service_pb2_grpc


def test_status_and_description_are_plain_values(rig):
    status = rig.status()
    assert (status.state, status.channels, status.sample_rate_hz, status.recording) == ("running", 16, RATE_HZ, None)
    assert [channel.index for channel in rig.describe().channels] == list(range(16))


def test_spikes_are_a_structured_array(rig):
    spikes = rig.spikes()
    batch = first(spikes, len)
    assert batch.dtype.names == ("sample", "channel", "amplitude_uv", "unit")
    assert (batch["amplitude_uv"] < 0).all()
    assert batch["sample"].max() < spikes.settled_sample


def test_a_spike_has_the_waveform_of_the_denoised_signal(rig):
    signal = rig.signal("denoised", [5, "CH4"])
    blocks = [first(signal)]
    start = blocks[0].first_sample
    batch = first(rig.spikes(np.int64(3), waveforms=True, rejected=True), lambda batch: len(batch) and batch["sample"][0] > start + 100)
    spike = batch[0]
    while blocks[-1].samples[-1] < spike["sample"] + 100:
        blocks.append(first(signal))

    samples = np.concatenate([block.samples for block in blocks])
    begin = np.searchsorted(samples, spike["sample"] - spike["trough_index"])
    trace = np.concatenate([block.microvolts for block in blocks])[begin:begin + len(spike["waveform_uv"]), 1]
    assert spike["channel"] == 3 and spike["verdict"].isalpha()
    assert spike["waveform_uv"][spike["trough_index"]] == spike["amplitude_uv"]
    np.testing.assert_array_equal(spike["waveform_uv"], trace)


def test_empty_batches_join_those_with_waveforms(rig):
    broken = first(rig.rates(bin_ms=10), lambda rates: (rates.usable_s == 0).sum() == 1).usable_s.argmin()
    empty = first(rig.spikes(broken, waveforms=True))
    full = first(rig.spikes(waveforms=True), len)
    assert len(empty) == 0 and np.concatenate([empty, full]).tobytes() == full.tobytes()


def test_rates_are_spikes_over_usable_time(rig):
    rates = first(rig.rates(range(4), bin_ms=200), lambda rates: rates.spikes.all())
    assert abs(rates.end_sample - rates.start_sample - 0.2 * RATE_HZ) < 1
    np.testing.assert_allclose(rates.rate_hz, rates.spikes / rates.usable_s)


def test_the_lfp_is_numbered_in_samples_of_the_source(rig):
    block = first(rig.signal("lfp", interval_ms=50), lambda block: len(block.microvolts) > 1)
    assert block.microvolts.shape[1] == 16 and block.microvolts.flags.writeable
    assert set(np.diff(block.samples)) == {block.sample_step} and 900 < RATE_HZ / block.sample_step < 1300


def test_a_trial_comes_back_with_its_numbers_as_text(rig):
    trials = rig.trials()
    sample = rig.mark_trial(
        {"name": "Zoë", "Target level": np.float32(0.1)}, name="mine", level=60, same=60.0, index=np.int64(2 ** 60 + 1), tiny=-2.5e-7,
        cell=np.array([3]), exact=Decimal("1.50"), licked=np.True_, unknown=float("nan"), silent=-np.inf, absent=None,
    )
    trial = first(trials, lambda trial: trial.name == "mine")
    assert trial.sample == sample and trial.rates.spikes.shape == (16,)
    assert trial.attributes == {
        "name": "Zoë", "Target level": "0.1", "level": "60", "same": "60", "index": str(2 ** 60 + 1), "tiny": "-2.5e-07",
        "cell": "3", "exact": "1.5", "licked": "true", "unknown": "NaN", "silent": "-Infinity",
    }


def test_an_event_says_what_it_is(rig):
    events = rig.events()
    sample = rig.mark("lick", kind="ttl_rise", sample=float(rig.status().next_sample), spout=2)
    event = first(events, lambda event: event.what == "marker" and event.marker.name == "lick")
    assert (event.sample, event.marker.kind, event.marker.attributes, event.gap) == (sample, "ttl_rise", {"spout": "2"}, None)


def test_a_threshold_that_is_not_known_is_none(rig):
    rig.reset_answers()
    answers = rig.answers(target_interval_db=3)
    rig.mark_trial(level=10, masker="only once")
    answer = first(answers, lambda answer: any(each.masker == "only once" and each.spikes for each in answer.conditions))
    condition = next(each for each in answer.conditions if each.masker == "only once")
    assert answer.target_interval_db == 3
    assert (condition.spikes.status, condition.spikes.threshold_db, condition.frequency_hz) == ("too_few_trials", None, None)


def test_the_denoiser_can_be_changed(rig):
    before = rig.profile()["detection"]["thresholdSigma"]
    rig.update_profile({"detection": {"thresholdSigma": np.float32(5.5)}})
    assert rig.profile()["detection"]["thresholdSigma"] == 5.5
    rig.update_profile("default")
    assert rig.profile()["detection"]["thresholdSigma"] == before

    for word in "bad", "automatic":
        rig.overrule_channels(np.array([14, 15]), word)
        wait_until(lambda: rig.describe().channels[15].overrule == word)
    for frozen in True, False:
        rig.freeze_thresholds(frozen)
        wait_until(lambda: rig.status().thresholds_frozen == frozen)


def test_a_stopped_rig_is_quiet_and_a_read_can_time_out(rig):
    sample = rig.stop_acquisition()
    try:
        assert rig.status().state == "stopped"
        with rig.rates(bin_ms=3_600_000) as rates:
            assert rates.poll() == [] and rates.read(timeout_s=0.05) is None and not rates.ended
        assert rates.ended and list(rates) == []
    finally:
        assert rig.start_acquisition() == sample


def test_a_recording_begun_mid_stream_opens_from_zero_with_what_was_served(rig):
    signal = rig.signal("raw")
    rig.start_recording("day 1", {"depth in mm": 1.2}, subject="G14")
    sample = rig.mark("grooming")
    block = first(signal, lambda block: block.first_sample > sample)
    recording = rig.stop_recording()

    session = neurostream.open_session(recording.folder)
    assert session.metadata == {"depth in mm": "1.2", "subject": "G14"}
    assert session.first_sample == recording.first_sample > 0 and len(session.raw) == recording.frames
    assert session.markers[session.markers["name"] == "grooming"]["sample"].tolist() == [sample - session.first_sample]
    start = block.first_sample - session.first_sample
    np.testing.assert_allclose(session.signal(start, start + len(block.microvolts)), block.microvolts, 1e-6)


def test_a_stream_that_is_left_is_closed(rig):
    wait_until(lambda: rig.status().clients == 0)
    for _ in rig.spikes():
        assert rig.status().clients == 1
        break
    wait_until(lambda: rig.status().clients == 0)


def test_closing_ends_streams_and_refuses_calls(booth):
    with booth.connect() as rig:
        spikes = rig.spikes()
    assert list(spikes) == []
    with pytest.raises(neurostream.StateError, match="closed"):
        rig.status()


def test_a_broken_connection_is_an_error_and_not_an_end(booth):
    cable = Cable(booth)
    with neurostream.connect(cable.address) as rig:
        spikes = rig.spikes()
        cable.pull()
        with pytest.raises(neurostream.UnavailableError, match="was lost"):
            list(spikes)


@pytest.mark.parametrize("call, cause", [
    (lambda rig: rig.spikes([16]), "16"),
    (lambda rig: rig.spikes("CH0"), "'CH1' to 'CH16'"),
    (lambda rig: rig.spikes([]), "empty"),
    (lambda rig: rig.spikes(np.ones(16, bool)), "whole number"),
    (lambda rig: rig.spikes(-1), "whole number"),
    (lambda rig: rig.rates(bin_ms=0.1), "0.1 ms"),
    (lambda rig: rig.signal("clean"), "'denoised'"),
    (lambda rig: rig.mark_trial(sample=1.5), "whole number"),
    (lambda rig: rig.mark_trial(level=[1, 2]), "'level'"),
    (lambda rig: rig.mark_trial("go"), "dictionary"),
    (lambda rig: rig.mark_trial(attach_to="first"), "'next'"),
    (lambda rig: rig.mark("x" * 9000), "8192"),
    (lambda rig: rig.update_profile({"detection": {"sigma": 5}}), "sigma"),
    (lambda rig: rig.start_recording("a/b"), "name"),
])
def test_a_wrong_request_names_its_cause(rig, call, cause):
    with pytest.raises(neurostream.RequestError, match=cause):
        call(rig)


def test_a_request_that_does_not_fit_says_so(rig):
    with pytest.raises(neurostream.StateError, match="--source push://"):
        rig.push(channels=16, sample_rate_hz=RATE_HZ, dtype="int16", uv_per_step=1)


def test_the_generated_stubs_share_the_connection(rig):
    stub = service_pb2_grpc.NeuroStreamServiceStub(rig.grpc_channel)
    assert stub.GetStatus(service_pb2.GetStatusRequest(), metadata=rig.grpc_metadata).channels == 16


def test_the_rate_monitor_prints_rates_and_its_trial(booth):
    command = [sys.executable, "-u", EXAMPLES / "rate_monitor.py", "--server", booth.address, "--seconds", "100", "--trial-every-s", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as monitor:
        try:
            assert next(monitor.stdout).endswith(" Hz\n")
            assert next(line for line in monitor.stdout if not line.startswith("sample ")).startswith("trial at 20 dB: ")
        finally:
            monitor.terminate()
    done = subprocess.run([*command, "--seconds", "1", "--trial-every-s", "0"], capture_output=True, text=True, timeout=PATIENCE_S)
    assert (done.returncode, done.stdout.count("sample "), done.stderr) == (0, 1, "")
