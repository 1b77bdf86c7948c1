import json
import shutil
from datetime import datetime, timezone

import numpy as np
import pytest
from conftest import ROOT, run

import neurostream

RELEASED = ROOT / "tests/NeuroStream.Recordings.Tests/Fixtures/Sessions"
SAMPLES = "experiment1/recording1/continuous/NeuroStream-100.Raw/continuous.dat"
SPIKES = "sample,time_s,channel,amplitude_uv,verdict\n30,0.001,2,-81.5,spike\n60,0.002,0,-60,artifact\n"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(RELEASED / "v1-int16", tmp_path / "session")


def append(path, data):
    path.write_bytes(path.read_bytes() + data)


def keep_lines(path, count):
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:count]))


def results_with(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return neurostream.open_results(folder)


@pytest.mark.parametrize("name", ["v1-int16", "v1-float32"])
def test_a_released_session_has_the_microvolts_that_the_command_exports(name, tmp_path):
    run("export", RELEASED / name, "--signal", "raw", "--out", tmp_path / "raw.f32")
    session = neurostream.open_session(RELEASED / name)
    exported = np.fromfile(tmp_path / "raw.f32", "<f4").reshape(-1, 3)
    np.testing.assert_allclose(session.signal()[session.sample_numbers()], exported, rtol=1e-6, atol=1e-4)
    assert not session.raw.flags.writeable


def test_a_released_session_has_its_logs_as_tables():
    session = neurostream.open_session(RELEASED / "v1-int16/session.json")
    assert (session.first_sample, session.end_sample, session.closed) == (5_000_000_000, 350, True)
    assert session.start_time == datetime(2026, 12, 18, 20, 59, 43, 283574, timezone.utc)
    assert session.channels[["name", "offset_uv"]].tolist() == [("SYNC", 0), ("SYNC", -100), ("</b>\n=µ", 0)]
    assert session.spikes(rejected=True)[["sample", "channel", "verdict"]].tolist() == [(30, 2, "spike"), (40, 0, "artifact")]
    assert session.spikes()["amplitude_uv"].tolist() == [np.float32(-81.12346)]
    assert session.markers[["sample", "kind", "name"]].tolist() == [(10, "ttl_rise", "DIN1"), (260, "note", "grooming\nµ")]
    assert session.gaps.tolist() == [(200, 250, "cable pulled", True)]
    assert session.unusable.tolist() == [(0, 60, 1, "excluded")]
    assert session.health[["sample", "channel", "health"]].tolist() == [(50, 1, "marked_bad")]
    assert session.faults["message"].tolist() == ["the source was silent"]
    assert session.profiles["profile"][0]["name"] == "classic"
    (trial,) = session.trials
    assert trial[["sample", "Level", "window_start_sample", "spike_rate_hz", "spike_rate_hz_ch2"]].tolist() == (20, -7.5, 25, 500, 1000)
    assert np.isnan(trial["spike_rate_hz_ch1"]) and np.isnan(trial["artifact_score"])


def test_a_window_is_nan_where_nothing_was_recorded():
    session = neurostream.open_session(RELEASED / "v1-int16")
    window = session.signal(-5, 360, channels=[2, 0])
    assert np.flatnonzero(np.isnan(window[:, 0])).tolist() == [*range(5), *range(205, 255), *range(355, 365)]
    np.testing.assert_array_equal(session.signal(260, 262, 2)[:, 0], session.raw[210:212, 2] * -2.0)
    with pytest.raises(neurostream.RequestError, match="no channel 3"):
        session.signal(channels=3)
    with pytest.raises(neurostream.RequestError, match="Several channels"):
        session.signal(channels="SYNC")


def test_two_trials_at_one_sample_are_two(copy):
    trial = {"type": "marker", "sample": 5_000_000_100, "kind": "trial", "name": "trial", "replaces": False}
    append(copy / "trials.jsonl", f"{json.dumps(trial)}\n{json.dumps({**trial, 'attributes': {'Level': '3'}})}\n".encode())
    trials = neurostream.open_session(copy).trials
    np.testing.assert_array_equal(trials["Level"], [-7.5, np.nan, 3])
    np.testing.assert_array_equal(trials["spike_count"], [1, np.nan, np.nan])


def test_a_crashed_session_opens_as_the_command_opens_it(copy):
    keep_lines(copy / "checksums.jsonl", 3)
    append(copy / SAMPLES, b"\x01\x00" + bytes(5001))
    append(copy / "spikes.csv", b"5000000300,1,-70,spi")
    append(copy / "events.jsonl", b'{"type":"from_the_future"}\n{"type":"marker","sam')
    with pytest.warns(neurostream.DataWarning, match="not closed"):
        session = neurostream.open_session(copy)
    assert len(session.raw) == json.loads(run("info", copy, "--json"))["frames"] == 300
    assert (session.closed, len(session.spikes(rejected=True)), len(session.markers)) == (False, 2, 2)


@pytest.mark.parametrize("name", [SAMPLES, "trials.jsonl", "spikes.csv"])
def test_a_file_that_was_cut_short_is_named(copy, name):
    (copy / name).write_bytes((copy / name).read_bytes()[:40])
    with pytest.warns(neurostream.DataWarning, match=f"{name.rpartition('/')[2]} is cut short"):
        neurostream.open_session(copy)


def test_damaged_lines_are_left_out_with_a_warning(copy):
    append(copy / "spikes.csv", b"\0\0\xff\n5000000300,1,-70,spike\n")
    append(copy / "events.jsonl", b'{"type":"marker"}\n')
    session = neurostream.open_session(copy)
    with pytest.warns(neurostream.DataWarning, match="line 4"):
        assert session.spikes()["sample"].tolist() == [30, 300]
    with pytest.warns(neurostream.DataWarning, match="line 4"):
        assert len(session.markers) == 2


@pytest.mark.parametrize("lines", [0, 1])
def test_samples_are_never_given_times_from_a_damaged_log_of_gaps(copy, lines):
    keep_lines(copy / "gaps.jsonl", lines)
    with pytest.raises(neurostream.FileFormatError, match="gaps.jsonl is damaged"):
        neurostream.open_session(copy)


@pytest.mark.parametrize("old, new, cause", [
    ('"format_version": 1', '"format_version": 2', "install a newer"), ('"int16"', '"int24"', "damaged"), ("{", "[", "damaged"),
    ('"uv_per_step": 0.5', '"uv_per_step": null', "damaged"),
])
def test_a_manifest_that_is_not_understood_is_refused(copy, old, new, cause):
    (copy / "session.json").write_text((copy / "session.json").read_text().replace(old, new))
    with pytest.raises(neurostream.FileFormatError, match=cause):
        neurostream.open_session(copy)


def test_a_column_is_numbers_only_if_nothing_is_lost(tmp_path):
    text = '\ufeffn,level,id,long,note,note,\r\n1,-5,007,12345678901234567890,\'=1+1,"a,\n""b""",\r\n2,NA,8,1,\'tis,1_0,\r\n'
    trials = results_with(tmp_path, trials=text).trials
    assert trials.dtype.names == ("n", "level", "id", "long", "note", "note_2", "column_7")
    assert trials["n"].dtype == np.int64
    np.testing.assert_array_equal(trials["level"], [-5, np.nan])
    assert trials[["id", "long", "note", "note_2"]].tolist() == [("007", "12345678901234567890", "=1+1", 'a,\n"b"'), ("8", "1", "'tis", "1_0")]


def test_a_word_for_no_value_is_nan_only_among_numbers(tmp_path):
    trials = results_with(tmp_path, trials="level,masker\n-,none\n3,none\n").trials
    np.testing.assert_array_equal(trials["level"], [np.nan, 3])
    assert trials["masker"].tolist() == ["none", "none"]


@pytest.mark.parametrize("text, cause", [
    ("a;b\n1,5;2\n", "commas"), ("a,b\n1,2\n3\n", "line 3"), ("a\nµ\n".encode("cp1252"), "UTF-8"), ("", "no header"), ('a\n"1\n', "end of data"),
])
def test_a_table_that_was_saved_in_another_form_is_refused(tmp_path, text, cause):
    with pytest.raises(neurostream.FileFormatError, match=cause):
        results_with(tmp_path, trials=text).trials


def test_an_unsorted_spike_has_unit_0_and_added_columns_are_kept(tmp_path):
    spikes = results_with(tmp_path, spikes="sample,channel,amplitude_uv,verdict,unit,own\n1,0,-50,spike,4,2\n2,0,-50,spike,,\n").spikes()
    assert spikes["unit"].dtype == np.int32 and spikes["unit"].tolist() == [4, 0]
    np.testing.assert_array_equal(spikes["own"], [2, np.nan])
    assert results_with(tmp_path, spikes=SPIKES.splitlines()[0]).spikes()["sample"].tolist() == []


def test_units_are_a_table_and_unsorted_results_say_what_to_do(tmp_path):
    (tmp_path / "summary.json").write_text('{"by_channel": []}')
    with pytest.raises(neurostream.FileFormatError, match="--units"):
        neurostream.open_results(tmp_path).units
    (tmp_path / "summary.json").write_text('{"by_unit": [{"unit": 4, "is_single": true, "spike_rate_hz": null, "rate_by_level_hz": [1, 2]}]}')
    units = neurostream.open_results(tmp_path).units
    assert (units["unit"][0], units["is_single"][0], units["rate_by_level_hz"][0]) == (4, True, [1, 2])
    assert np.isnan(units["spike_rate_hz"][0])


def test_results_that_lack_spikes_say_so(tmp_path):
    with pytest.raises(neurostream.FileFormatError, match="line 4"):
        results_with(tmp_path, spikes=SPIKES + "90,0.0").spikes()
    (tmp_path / "summary.json").write_text('{"spikes": 2}')
    with pytest.warns(neurostream.DataWarning, match="holds 1 spikes"):
        results_with(tmp_path, spikes=SPIKES).spikes()
    with pytest.raises(FileNotFoundError, match="no trials.csv; its tables are: spikes"):
        neurostream.open_results(tmp_path).trials
