using System.Runtime.InteropServices;
using NeuroStream.Analysis.Quality;
using NeuroStream.Recordings.Exports;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Experiments.Exports;

/// <summary>NWB's table of units, with one for each channel's spikes.</summary>
internal sealed class NwbUnits
{
    private readonly IChunkedArray _times;
    private readonly IChunkedArray _amplitudes;
    private readonly SpikeSpool _spool;
    private readonly int[] _channels;
    private readonly double _rateHz;

    /// <summary>Adds the table to the file. There must be a spike.</summary>
    public NwbUnits(NwbDocument file, IReadOnlyList<ChannelSummary> units, SpikeSpool spool, double rateHz)
    {
        _spool = spool;
        _rateHz = rateHz;
        _channels = [.. units.Select(unit => unit.Channel)];
        long[] counts = Array.ConvertAll(_channels, spool.CountOf);
        _times = file.Expect(new ChunkedArray<double>(counts.Sum()));
        _amplitudes = file.Expect(new ChunkedArray<float>(counts.Sum()));
        const string Description = "Threshold crossings of the denoised signal that NeuroStream accepted as spikes. They are not sorted: "
            + "a unit is all the spikes of one channel, and its id is that channel's row in the table of electrodes.";
        var table = new NwbTable("Units", Description, _channels)
            .Column("spike_times", "Seconds from the first sample to each spike's peak.", _times.Dataset.With("resolution", 1 / rateHz))
            .Ragged(counts)
            .Column("spike_amplitudes_uv", "Each spike's peak in the denoised signal, in microvolts.", _amplitudes.Dataset)
            .Ragged(counts)
            .Add("electrodes", NwbNode.Region(_channels, file.Electrodes.Group, "The unit's electrode."))
            .Ragged(_channels.Select(_ => 1L))
            .Texts("quality", "mua on a good channel, and noise on a bad one.", units.Select(QualityOf))
            .Numbers("usable_s", "Seconds in which the channel could detect spikes.", units.Select(unit => unit.UsableS))
            .Numbers("spike_rate_hz", "Spikes over the usable seconds.", units.Select(unit => unit.SpikeRateHz));
        file.Add("units", table.Group);
    }

    /// <summary>Phy's word for a unit that is all of a channel's spikes.</summary>
    public static string QualityOf(ChannelSummary unit) => unit.Health == ChannelHealth.Good ? "mua" : "noise";

    public void Fill(H5NativeWriter writer)
    {
        foreach (int channel in _channels)
        {
            _spool.Read(channel, spikes =>
            {
                foreach (var spike in spikes)
                {
                    _times.Append(writer, MemoryMarshal.AsBytes([spike.Sample / _rateHz]));
                    _amplitudes.Append(writer, MemoryMarshal.AsBytes([spike.AmplitudeUv]));
                }
            });
        }
    }
}
