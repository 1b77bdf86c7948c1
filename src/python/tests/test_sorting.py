import numpy as np
import pytest
from conftest import FORMAT, RATE_HZ, Service, first, planted, wait_until

import neurostream

SECOND = round(RATE_HZ)


def test_units_are_learnt_followed_edited_and_read_back(tmp_path):
    random = np.random.default_rng(2)
    troughs = [(int(sample), channel) for channel in (1, 3, 4) for sample in 500 + np.cumsum(random.integers(300, 1500, 200))]
    signal = planted(10 * SECOND, troughs)
    with Service("--source", "push://", "--record", tmp_path / "session") as service, service.connect() as rig:
        with rig.push(**FORMAT) as pusher:
            def play(seconds):
                for second in range(seconds):
                    pusher.send(signal[second * SECOND:(second + 1) * SECOND])
                    wait_until(lambda: rig.status().settled_sample > pusher.next_sample - 500)

            play(1)
            assert rig.sorting.units() == [] and rig.sorting.learning() is None
            rig.sorting.start_learning(7)
            play(8)
            wait_until(lambda: rig.sorting.learning().stage == "done")
            numbers = {unit.channel: unit.number for unit in rig.sorting.units()}
            assert sorted(numbers) == [1, 3, 4]

            rig.sorting.save(tmp_path / "units.json")
            with pytest.raises(FileExistsError):
                rig.sorting.save(tmp_path / "units.json")
            with pytest.raises(neurostream.RequestError, match="no unit 99"):
                rig.sorting.drop(99)
            events = rig.events()
            merged_from = rig.sorting.merge([numbers[1], numbers[3]])
            assert first(events, lambda event: event.what == "units").sample == merged_from
            rig.sorting.stop()
            rig.sorting.load(tmp_path / "units.json")

            spikes = rig.spikes(units=numbers[4])
            rates = rig.rates(channels=4, bin_ms=500)
            play(2)
            assert set(first(spikes, len)[["channel", "unit"]].tolist()) == {(4, numbers[4])}
            rate = first(rates)
            assert (rate.units.tolist(), rate.unit_rates.spikes.tolist()) == ([numbers[4]], rate.spikes.tolist())
        service.stop()

    session = neurostream.open_session(tmp_path / "session")
    assert [units and len(units["units"]) for units in session.unit_sets["units"]] == [3, 2, None, 3]
    assert set(session.sorted_spikes()[["channel", "unit"]].tolist()) == set(numbers.items())
    assert len(session.unit_states) == 0


def test_learning_that_fails_raises_its_cause():
    with Service("--speed", 4, "--profile", '{"detection": {"enabled": false}}', "--bad-channels", "0-15") as service, service.connect() as rig:
        with pytest.raises(neurostream.StateError, match="Learning failed"):
            rig.sorting.learn(5)
