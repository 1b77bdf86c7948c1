using System.Runtime.InteropServices;
using NeuroStream.Analysis.Quality;
using NeuroStream.Recordings.Exports;
using NeuroStream.Signals.Sorting;
using PureHDF;

namespace NeuroStream.Experiments.Exports;

/// <summary>NWB's table of units, with a row for each spike train.</summary>
internal sealed class NwbUnits
{
    private const string OfChannels = "Threshold crossings of the denoised signal that NeuroStream accepted as spikes. They are not sorted: "
        + "a unit is all the spikes of one channel, and its id is that channel's row in the table of electrodes.";

    private const string OfUnits = "Spikes of the denoised signal, as NeuroStream sorted them. A row with is_sorted 1 is a unit, and its id is "
        + "the unit's number. Each other row holds the spikes of one electrode that fit no unit.";

    private readonly IChunkedArray _times;
    private readonly IChunkedArray _amplitudes;
    private readonly SpikeSpool _spool;
    private readonly SpikeTrain[] _trains;
    private readonly double _rateHz;

    /// <summary>Adds the table to the file. There must be a spike.</summary>
    /// <param name="file">Has its electrodes already.</param>
    /// <param name="trains">The rows.</param>
    /// <param name="spool">Their spikes.</param>
    /// <param name="waveforms">Their means; null unless the spikes are sorted.</param>
    /// <param name="session">Gives the rate and the length.</param>
    public NwbUnits(NwbDocument file, SpikeTrain[] trains, SpikeSpool spool, TemplateAverager? waveforms, SessionSummary session)
    {
        _spool = spool;
        _trains = trains;
        _rateHz = session.SampleRateHz;
        long[] counts = Array.ConvertAll(trains, train => spool.CountOf(train.Id));
        _times = file.Expect(new ChunkedArray<double>(counts.Sum()));
        _amplitudes = file.Expect(new ChunkedArray<float>(counts.Sum()));

        int[][] electrodes = Array.ConvertAll(trains, train => waveforms?.ChannelsOf(train.Id) ?? [train.Channel]);
        var (description, ofElectrodes, ofQuality) = waveforms is null
            ? (OfChannels, "The unit's electrode.", "mua on a good channel, and noise on a bad one.")
            : (OfUnits, "The electrodes of waveform_mean, the main one first.",
                "good for a single unit and mua for a mixture; for other spikes, unsorted on a good channel and noise on a bad one.");
        var table = new NwbTable("Units", description, trains.Select(train => train.Id))
            .Column("spike_times", "Seconds from the first sample to each spike's peak.", _times.Dataset.With("resolution", 1 / _rateHz))
            .Ragged(counts)
            .Column("spike_amplitudes_uv", "Each spike's peak in the denoised signal, in microvolts.", _amplitudes.Dataset)
            .Ragged(counts)
            .Add("electrodes", NwbNode.Region(electrodes.SelectMany(row => row), file.Electrodes.Group, ofElectrodes))
            .Ragged(electrodes.Select(row => (long)row.Length))
            .Texts("quality", ofQuality, trains.Select(train => train.Quality))
            .Numbers("usable_s", "Seconds in which the channel could detect spikes.", trains.Select(train => train.UsableS))
            .Numbers("spike_rate_hz", "Spikes over the usable seconds.", trains.Select(train => train.SpikeRateHz));
        if (waveforms is not null)
        {
            AddMeasures(table);
            AddTimesInUse(table, session.DurationS);
            AddWaveforms(table, waveforms, electrodes.Max(row => row.Length));
        }

        file.Add("units", table.Group);
    }

    public void Fill(H5NativeWriter writer)
    {
        foreach (var train in _trains)
        {
            _spool.Read(train.Id, spikes =>
            {
                foreach (var spike in spikes)
                {
                    _times.Append(writer, MemoryMarshal.AsBytes([spike.Sample / _rateHz]));
                    _amplitudes.Append(writer, MemoryMarshal.AsBytes([spike.AmplitudeUv]));
                }
            });
        }
    }

    private void AddMeasures(NwbTable table)
    {
        IEnumerable<double> Each(Func<UnitSummary, double> measure) => _trains.Select(train => train.Unit is null ? double.NaN : measure(train.Unit));
        table.Numbers("is_sorted", "1 for a unit, and 0 for spikes that fit none.", _trains.Select(train => train.Unit is not null))
            .Numbers("main_electrode", "The row of the electrode where its spikes are largest.", _trains.Select(train => train.Channel))
            .Texts("mixture_reason", "Why a unit is not taken for one neuron.", _trains.Select(train => train.Unit?.MixtureReason ?? ""))
            .Numbers("refractory_violations", $"The share of its intervals under {SortedUnit.RefractoryMs} ms.", Each(unit => unit.RefractoryViolations))
            .Numbers("isolation", "d' from the nearest other unit or the noise, when it was learnt.", Each(unit => unit.LearntIsolation))
            .Numbers("snr", "Its size over the noise of its main electrode, when it was learnt.", Each(unit => unit.LearntSignalToNoise));
    }

    private void AddTimesInUse(NwbTable table, double durationS)
    {
        var spans = Array.ConvertAll(_trains, train => train.Unit?.InUseS ?? [[0, durationS]]);
        double[] ends = [.. spans.SelectMany(row => row).SelectMany(span => span)];
        table.Column("obs_intervals", "When the unit was being matched.", new H5Dataset(ends, fileDims: [(ulong)ends.Length / 2, 2]))
            .Ragged(spans.Select(row => (long)row.Count));
    }

    private void AddWaveforms(NwbTable table, TemplateAverager waveforms, int electrodes)
    {
        float[] volts = new float[_trains.Length * waveforms.Frames * electrodes];
        Array.Fill(volts, float.NaN);
        foreach (var (row, train) in _trains.Index())
        {
            foreach (var (frame, _, rank, uv) in waveforms.MeanOf(train.Id))
            {
                volts[(((row * waveforms.Frames) + frame) * electrodes) + rank] = uv * 1e-6f;
            }
        }

        var means = new H5Dataset(volts, fileDims: [(ulong)_trains.Length, (ulong)waveforms.Frames, (ulong)electrodes]);
        table.Column(
            "waveform_mean",
            $"The mean denoised signal on the unit's electrodes, with the spike at sample {waveforms.Frames / 2}; NaN where there is none.",
            means.With("sampling_rate", (float)_rateHz).With("unit", "volts"));
    }
}
