using NeuroStream.Analysis.Quality;

namespace NeuroStream.Pipeline.Clocks;

internal static class ClockFits
{
    /// <summary>How good some pairs are, as seen from a later sample; null if there are none.</summary>
    public static ClockFit? Of(IReadOnlyList<ClockPair> pairs, long atSample, double rateHz) => pairs.Count == 0 ? null : new()
    {
        Pairs = pairs.Count,
        Stretches = pairs.DistinctBy(pair => pair.Stretch).Count(),
        ResidualUs = Math.Round(Math.Sqrt(pairs.Average(pair => pair.ResidualUs * pair.ResidualUs)), 1),
        WorstResidualUs = pairs.Max(pair => Math.Abs(pair.ResidualUs)),
        LastPairAgeS = Math.Round((atSample - pairs[^1].Sample) / rateHz, 3),
        LongestPauseS = Math.Round(pairs.Zip(pairs.Skip(1), (earlier, later) => later.Sample - earlier.Sample).DefaultIfEmpty().Max() / rateHz, 3),
        DriftPpm = Math.Round(1e6 * ((rateHz / pairs[^1].SamplesPerS) - 1), 2),
    };
}
