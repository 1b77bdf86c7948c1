using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Experiments.Exports;

/// <summary>What NWB and Phy call a unit: a sorted one, or else the spikes of one channel that belong to none.</summary>
/// <param name="Id">Its number in the export.</param>
/// <param name="Channel">Where its spikes are largest.</param>
/// <param name="Quality">In Phy's words.</param>
/// <param name="UsableS">How long it could have been seen.</param>
/// <param name="SpikeRateHz">Over that time.</param>
/// <param name="Unit">Null for unsorted spikes.</param>
internal sealed record SpikeTrain(int Id, int Channel, string Quality, double UsableS, double SpikeRateHz, UnitSummary? Unit = null);

/// <summary>Gives every spike one train. Units keep their numbers, and each channel's unsorted spikes follow the last of them.</summary>
internal sealed class SpikeTrains(IReadOnlyList<SortedUnit> units, int channels)
{
    private readonly Dictionary<int, int> _mainChannels = units.ToDictionary(unit => unit.Number, unit => unit.MainChannel);

    public bool AreSorted => units.Count > 0;

    /// <summary>The id of the first channel's unsorted spikes. Without units it is 0, so that ids are channels.</summary>
    public int FirstUnsortedId { get; } = units.Count > 0 ? units[^1].Number + 1 : 0;

    public int EndId => FirstUnsortedId + channels;

    public int IdOf(in SpikeEvent spike) => spike.Unit ?? (FirstUnsortedId + spike.Channel);

    /// <summary>A number that no unit has gets the first channel.</summary>
    public int ChannelOf(int id) => id >= FirstUnsortedId ? id - FirstUnsortedId : _mainChannels.GetValueOrDefault(id);

    /// <summary>The trains that an export lists, by id. A unit with no spikes is a finding, and so is a good channel where nothing is sorted.</summary>
    public SpikeTrain[] In(SessionSummary session)
    {
        var sorted = (session.ByUnit ?? []).Select(unit =>
            new SpikeTrain(unit.Unit, unit.Channel, unit.IsSingle ? "good" : "mua", unit.UsableS, unit.SpikeRateHz, unit));
        var listed = session.ByChannel.Where(channel => AreSorted ? channel.UnsortedSpikes > 0 : channel.Spikes > 0 || channel.Health == ChannelHealth.Good);
        return [.. sorted, .. listed.Select(Unsorted)];
    }

    private SpikeTrain Unsorted(ChannelSummary channel)
    {
        string ofGoodChannel = AreSorted ? "unsorted" : "mua";
        return new(
            FirstUnsortedId + channel.Channel,
            channel.Channel,
            channel.Health == ChannelHealth.Good ? ofGoodChannel : "noise",
            channel.UsableS,
            channel.UnsortedSpikes / channel.UsableS ?? channel.SpikeRateHz);
    }
}
