using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>A run of licks. Its times are the onsets of its first and last lick; the mean contact time is null without offsets.</summary>
public sealed record LickBout(double StartS, double EndS, int Licks, double? MeanContactS)
{
    internal const int DefaultMinLicks = 20;
    internal const double DefaultMaxGapS = 60;

    // Times written in decimals are not exact in binary, and a gap of just the limit must not split a bout.
    private const double ToleranceS = 1e-7;

    public double DurationS => EndS - StartS;

    /// <summary>Splits licks wherever two onsets lie more than <paramref name="maxGapS"/> apart, and keeps the runs that are long enough.</summary>
    /// <param name="onsetsS">When each lick began, in any order.</param>
    /// <param name="offsetsS">When each of those licks ended (NaN where unknown), or null.</param>
    /// <param name="minLicks">The fewest licks that make a bout.</param>
    /// <param name="maxGapS">The longest pause within a bout.</param>
    /// <exception cref="InputException">An onset is missing, or the offsets do not pair with the onsets.</exception>
    public static IReadOnlyList<LickBout> Find(
        IReadOnlyList<double> onsetsS, IReadOnlyList<double>? offsetsS = null, int minLicks = DefaultMinLicks, double maxGapS = DefaultMaxGapS)
    {
        if (minLicks < 1 || !(maxGapS > 0))
        {
            throw new InputException(
                $"A bout of {minLicks} licks with gaps up to {maxGapS} s makes no sense; give at least 1 lick and a positive gap.");
        }

        double[] onsets = [.. onsetsS];
        Waveforms.CheckFinite(onsets, "The list of lick onsets");
        double[] contacts = Contacts(onsets, offsetsS);
        Array.Sort(onsets, contacts);
        var bouts = new List<LickBout>();
        for (int first = 0, next = 1; next <= onsets.Length; next++)
        {
            if (next == onsets.Length || onsets[next] - onsets[next - 1] > maxGapS + ToleranceS)
            {
                if (next - first >= minLicks)
                {
                    double? contactS = contacts[first..next].Average(contact => double.IsFinite(contact) ? contact : (double?)null);
                    bouts.Add(new(onsets[first], onsets[next - 1], next - first, contactS));
                }

                first = next;
            }
        }

        return bouts;
    }

    private static double[] Contacts(double[] onsets, IReadOnlyList<double>? offsets)
    {
        if (offsets is not null && offsets.Count != onsets.Length)
        {
            throw new InputException($"There are {onsets.Length} lick onsets and {offsets.Count} offsets; give one offset for each onset, or none.");
        }

        double[] contacts = [.. onsets.Select((onset, lick) => offsets is null ? double.NaN : offsets[lick] - onset)];
        int backwards = Array.FindIndex(contacts, contact => contact < 0);
        return backwards < 0
            ? contacts
            : throw new InputException(
                $"Lick {backwards + 1} ends at {offsets![backwards]} s, before its onset at {onsets[backwards]} s; check which times are which.");
    }
}
