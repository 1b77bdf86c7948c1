namespace NeuroStream.Analysis.Quality;

/// <summary>How well a second clock was tied to a stream, by the sync edges that both saw.</summary>
internal sealed record ClockFit
{
    public long Pairs { get; init; }

    /// <summary>1, unless a clock jumped and the two had to be tied afresh.</summary>
    public int Stretches { get; init; }

    /// <summary>The RMS distance of the edges from where the pairs before them put them.</summary>
    public double ResidualUs { get; init; }

    public double WorstResidualUs { get; init; }

    /// <summary>From the last pair to the present, or to the end of the recording.</summary>
    public double LastPairAgeS { get; init; }

    /// <summary>Between two pairs.</summary>
    public double LongestPauseS { get; init; }

    /// <summary>How much faster the other clock last ran than the stream's stated rate.</summary>
    public double DriftPpm { get; init; }
}
