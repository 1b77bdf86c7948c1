namespace NeuroStream.Analysis.Quality;

/// <summary>A unit in one session. Only the measures that say so are from when it was learnt.</summary>
internal sealed record UnitSummary
{
    public int Unit { get; init; }

    /// <summary>Where its spike is largest.</summary>
    public int Channel { get; init; }

    public bool IsSingle => MixtureReason is null;

    /// <summary>From its intervals in this session, or else from when it was learnt.</summary>
    public string? MixtureReason { get; init; }

    /// <summary>The start and end of each stretch in which it was being matched.</summary>
    public IReadOnlyList<double[]> InUseS { get; init; } = [];

    /// <summary>How much of that time its channel could detect spikes.</summary>
    public double UsableS { get; init; }

    public long Spikes { get; init; }

    public double SpikeRateHz { get; init; }

    /// <summary>The mean size of its spikes, without their sign.</summary>
    public double AmplitudeUv { get; init; }

    /// <summary>The share of its intervals that are shorter than a refractory period.</summary>
    public double RefractoryViolations { get; init; }

    /// <summary>Its rate in the clean trials at each of <see cref="TrialsSummary.ByLevel"/>.</summary>
    public IReadOnlyList<double> RateByLevelHz { get; init; } = [];

    public double LearntRateHz { get; init; }

    public double LearntAmplitudeUv { get; init; }

    public double LearntSignalToNoise { get; init; }

    public double LearntIsolation { get; init; }
}

/// <summary>The units in equal bins of time. Maps are [row of <see cref="SessionSummary.ByUnit"/>, bin], with NaN where nothing was measured.</summary>
internal sealed record UnitTimeline(double BinS, double[,] SpikeRateHz, double[,] AmplitudeUv);
