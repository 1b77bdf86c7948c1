"""A known signal goes in through the pusher, and comes out live, as a session and as results."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import EXAMPLES, FORMAT, PATIENCE_S, RATE_HZ, Cable, Service, planted, run, wait_until

import neurostream

TROUGHS = [(30_000 + 1500 * number, number % 6) for number in range(30)]
STEPS = planted(100_000, TROUGHS)
ORIGIN = 5_000_000_000
GAP = slice(90_000, 90_500)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("played")
    with Service("--source", "push://", "--record", folder / "session") as service, service.connect() as rig:
        spikes = rig.spikes()
        trials = rig.trials()
        with rig.push(**FORMAT) as pusher:
            pusher.mark_trial(sample=ORIGIN + 25_000, level=-7.5, type="=go", subject="007", time_s=3)
            pusher.send(np.asfortranarray(STEPS[:40_000]).astype(">i2"), ORIGIN)
            pusher.send(STEPS[40_000:50_000].astype(float))
            pusher.send(STEPS[50_000:GAP.start].tobytes())
            pusher.send(STEPS[GAP.stop:], ORIGIN + GAP.stop)
            pusher.mark("after the last frames", sample=ORIGIN + 99_000, dose=0.5)
        service.stop()
        live = SimpleNamespace(spikes=np.concatenate(list(spikes)), trials=list(trials))
    run("process", folder / "session", "--no-report", "--out", folder / "results")
    session = neurostream.open_session(folder / "session")
    return SimpleNamespace(pusher=pusher, live=live, session=session, results=neurostream.open_results(folder / "results"))


@pytest.fixture(scope="module")
def inlet():
    with Service("--source", "push://") as service:
        yield service


def test_the_session_holds_every_frame_and_the_gap(played):
    session = played.session
    expected = STEPS * np.float32(0.25)
    expected[GAP] = np.nan
    assert played.pusher.delivered_frames == len(session.raw) == 99_500
    assert session.gaps[["start_sample", "end_sample"]].tolist() == [(GAP.start, GAP.stop)]
    np.testing.assert_array_equal(session.signal(), expected)
    np.testing.assert_array_equal(session.raw, STEPS[session.sample_numbers()])


def test_the_planted_spikes_are_the_same_live_recorded_and_replayed(played):
    large = played.live.spikes[played.live.spikes["amplitude_uv"] < -100]
    np.testing.assert_allclose(large[["sample", "channel"]].tolist(), TROUGHS, rtol=0, atol=1)
    assert large["channel"].tolist() == [channel for _, channel in TROUGHS]
    columns = ["sample", "channel", "amplitude_uv"]
    assert played.session.spikes()[columns].tolist() == played.live.spikes[columns].tolist()
    assert not played.live.spikes["unit"].any()
    replayed = played.results.spikes()
    assert replayed.dtype == played.session.spikes().dtype
    assert replayed[["sample", "channel"]].tolist() == played.live.spikes[["sample", "channel"]].tolist()
    np.testing.assert_allclose(replayed["time_s"], played.session.spikes()["time_s"], atol=1e-5)


def test_the_trial_is_the_same_live_recorded_and_replayed(played):
    (live,), (recorded,), (replayed,) = played.live.trials, played.session.trials, played.results.trials
    assert live.sample == recorded["sample"] == replayed["trial_sample"] == 25_000
    assert live.rates.spikes.sum() == recorded["spike_count"] == replayed["spike_count"] > 10
    for row in recorded, replayed:
        assert (row["level"], row["type"], row["subject"]) == (-7.5, "=go", "007")
        assert row["spike_rate_hz_ch2"] == pytest.approx(live.rates.rate_hz[2], rel=1e-3)
    assert recorded["spike_rate_hz"] == pytest.approx(replayed["spike_rate_hz"], rel=1e-3)
    assert (recorded["time_s"], recorded["recorded_time_s"]) == (25_000 / RATE_HZ, 3)


def test_a_marker_after_the_last_frames_is_kept_at_its_sample(played):
    assert played.session.markers[["sample", "name", "attributes"]].tolist() == [(99_000, "after the last frames", {"dose": "0.5"})]


def test_results_have_a_row_for_each_channel(played):
    results = played.results
    assert results.sample_rate_hz == RATE_HZ and results.summary["gap_count"] == 1
    np.testing.assert_allclose(results.channels["spikes"], np.bincount(results.spikes()["channel"]))
    assert set(results.channels["health"]) == {"good"}


def test_a_table_that_was_edited_says_so(played, tmp_path):
    edited = shutil.copytree(played.results.folder, tmp_path / "results") / "trials.csv"
    edited.write_text(edited.read_text().replace("-7.5", "(7.5)"))
    with pytest.warns(neurostream.DataWarning, match="edited"):
        assert neurostream.open_results(edited.parent).trials["level"].tolist() == ["(7.5)"]


def test_one_kind_of_folder_is_not_taken_for_the_other(played):
    with pytest.raises(neurostream.FileFormatError, match="open_results"):
        neurostream.open_session(played.results.folder)
    with pytest.raises(neurostream.FileFormatError, match="open_session"):
        neurostream.open_results(played.session.folder)


def test_frames_that_would_be_altered_are_refused_and_the_call_goes_on(inlet):
    with inlet.connect() as rig, rig.push(**FORMAT) as pusher:
        pusher.send(STEPS[:10], 100)
        for arguments, cause in [
            ([STEPS[:10].T], "transpose"),
            ([STEPS[:10].ravel()], r"\(frames, 6\)"),
            ([STEPS[:10] + 0.5], "alter"),
            ([np.full((1, 6), 40_000, np.uint16)], "alter"),
            ([np.full((1, 6), np.nan)], "alter"),
            ([b"12345"], "12-byte frames"),
            ([STEPS[:10], 109], "110 or later"),
        ]:
            with pytest.raises(neurostream.RequestError, match=cause):
                pusher.send(*arguments)
        pusher.send(STEPS[:0])
        pusher.send(STEPS[:10])
    assert pusher.delivered_frames == 20


def test_an_array_larger_than_a_message_is_delivered_when_the_rig_closes(inlet):
    with inlet.connect() as rig:
        pusher = rig.push(**FORMAT)
        pusher.send(np.tile(STEPS, (15, 1)))
    assert pusher.delivered_frames == 1_500_000


def test_a_stream_that_is_not_read_warns_and_counts_what_it_missed(inlet):
    with inlet.connect() as rig:
        signal = rig.signal("raw")
        with rig.push(**FORMAT) as pusher:
            pusher.send(np.tile(STEPS, (15, 1)))
            with pytest.warns(neurostream.DataWarning, match="dropped") as caught:
                wait_until(lambda: pusher.send(STEPS[:500]) or any(block.missed_frames for block in signal.poll()))
    assert signal.missed > 0 and caught[0].filename == __file__


def test_frames_wait_while_the_cable_is_pulled_and_those_that_do_not_fit_are_a_gap(tmp_path):
    with Service("--source", "push://", "--record", tmp_path / "session") as service, service.connect() as watcher:
        cable = Cable(service)
        with neurostream.connect(cable.address, timeout_s=PATIENCE_S) as rig, pytest.warns(neurostream.DataWarning) as caught:
            with rig.push(**FORMAT, when_full="drop") as pusher:
                pusher.send(STEPS[:1000])
                wait_until(lambda: watcher.status().frames == 1000)
                cable.pull()
                wait_until(lambda: pusher._sender.breaks)
                while not pusher.dropped_frames:
                    pusher.send(STEPS[:50_000])
                pusher.mark_trial(sample=260_000)
                pusher.send(STEPS[:50_000])
                cable.plugged = True
                wait_until(lambda: watcher.status().frames == 251_000)
                pusher.send(STEPS[:1000])
        service.stop()

    assert [word in str(warning.message) for word, warning in zip(["broke", "from sample 251000"], caught)] == [True, True]
    session = neurostream.open_session(tmp_path / "session")
    assert pusher.dropped_frames == 100_000
    assert session.gaps[["start_sample", "end_sample"]].tolist() == [(251_000, 351_000)]
    assert session.trials["sample"].tolist() == [260_000]
    np.testing.assert_array_equal(session.raw, np.concatenate([STEPS[:1000], *[STEPS[:50_000]] * 5, STEPS[:1000]]))


def test_closing_says_so_when_frames_were_not_delivered(inlet):
    cable = Cable(inlet)
    with neurostream.connect(cable.address, timeout_s=PATIENCE_S) as rig:
        pusher = rig.push(**FORMAT)
        rig._connection.timeout_s = 0.3
        cable.pull()
        wait_until(lambda: pusher._sender.breaks)
        with pytest.warns(neurostream.DataWarning, match="broke"):
            pusher.send(STEPS[:10])
        with pytest.raises(neurostream.UnavailableError, match="not delivered"):
            pusher.close()


def test_the_example_delivers_its_file_and_reports_a_refusal(tmp_path):
    STEPS[:5000].tofile(tmp_path / "raw.dat")
    with Service("--source", "push://", "--record", tmp_path / "session") as service:
        example = [sys.executable, EXAMPLES / "push_frames.py", tmp_path / "raw.dat", "--server", service.address,
                   "--channels", "6", "--rate", str(RATE_HZ), "--uv-per-step", "0.25"]
        sent = subprocess.run([*example, "--trial", "1234"], capture_output=True, text=True, timeout=PATIENCE_S)
        refused = subprocess.run([*example, "--channels", "2"], capture_output=True, text=True, timeout=PATIENCE_S)
        service.stop()
    assert (sent.stdout, sent.stderr) == ("Sent 5000 frames.\n", "")
    assert refused.returncode == 1 and refused.stderr.startswith("error: The sender has 2 channels")
    session = neurostream.open_session(tmp_path / "session")
    np.testing.assert_array_equal(session.raw, STEPS[:5000])
    assert session.trials[["sample", "type"]].tolist() == [(1234, "go")]
