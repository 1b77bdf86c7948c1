namespace NeuroStream.Recordings;

/// <summary>Carries a moment from one clock to another, between moments that are known on both.</summary>
/// <param name="pairs">At least two, rising on both clocks.</param>
internal sealed class ClockMap(IReadOnlyList<(double From, double To)> pairs)
{
    public double Convert(double moment)
    {
        int index = Bisection.LastAtMost(pairs, moment, pair => pair.From);
        var near = pairs[index];

        // Beyond either end, the rate over all the pairs is the surest.
        bool isBetween = moment >= near.From && index + 1 < pairs.Count;
        var (first, last) = isBetween ? (near, pairs[index + 1]) : (pairs[0], pairs[^1]);
        return near.To + ((moment - near.From) * (last.To - first.To) / (last.From - first.From));
    }

    public ClockMap Inverse() => new([.. pairs.Select(pair => (pair.To, pair.From))]);
}
