using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>What happened in one trial's window.</summary>
internal sealed record TrialResult
{
    public required Marker Trial { get; init; }

    /// <summary>Counts the trials from 0 in the order they were added. Results come in order of their windows' ends.</summary>
    public required long Index { get; init; }

    public required long WindowStartSample { get; init; }

    public required long WindowEndSample { get; init; }

    /// <summary>Accepted spikes on each channel.</summary>
    public required IReadOnlyList<int> SpikeCounts { get; init; }

    /// <summary>How long each channel could detect spikes.</summary>
    public required IReadOnlyList<double> UsableS { get; init; }

    /// <summary>The units that were in use during the window, by number. Their spikes are among <see cref="SpikeCounts"/>.</summary>
    public IReadOnlyList<UnitCount> Units { get; init; } = [];

    /// <summary>The accepted spikes that belong to no unit.</summary>
    public int UnsortedSpikes => SpikeCounts.Sum() - Units.Sum(unit => unit.Spikes);

    /// <summary>Higher is dirtier; NaN when none of the window was seen.</summary>
    public required double ArtifactScore { get; init; }

    public required bool IsContaminated { get; init; }

    /// <summary>False when part of the window lay outside the signal, or the trial was marked too late to look back at all of it.</summary>
    public required bool IsComplete { get; init; }

    /// <summary>All channels' spikes over all their usable time; NaN when there was none.</summary>
    public double MeanRateHz => UsableS.Sum() is > 0 and var seconds ? SpikeCounts.Sum(count => (long)count) / seconds : double.NaN;

    /// <summary>Spikes over usable time; NaN when there was none.</summary>
    public double RateHz(int channel) => UsableS[channel] > 0 ? SpikeCounts[channel] / UsableS[channel] : double.NaN;
}
