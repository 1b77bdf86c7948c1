using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>The polarity difference of some sweeps, or their plain mean where only one polarity has any.</summary>
internal sealed record SweepAverage(double[] Microvolts, long PositiveTrials, long NegativeTrials, bool IsDifference)
{
    public long Trials => PositiveTrials + NegativeTrials;
}

/// <summary>
/// Decides which trials make a frequency-following response, and averages them, live and from a recording alike.
/// Each polarity is averaged alone, so that unequal counts still cancel what does not follow the polarity.
/// </summary>
internal sealed class SweepAverager(int frames)
{
    public const string NoStimulus = "no stimulus";

    private const string Unlabelled = "";

    private readonly PolarityLabels _polarities = new();
    private readonly Dictionary<string, Pile> _piles = [];
    private readonly OrderedDictionary<string, long> _leftOut = [];

    /// <summary>Whether two polarities were played, even if one has no usable trial.</summary>
    public bool HasTwoPolarities => _polarities.Pair is not null;

    /// <summary>How many trials were left out for each reason.</summary>
    public IEnumerable<KeyValuePair<string, long>> LeftOut =>
        HasTwoPolarities && _piles.TryGetValue(Unlabelled, out var pile) ? _leftOut.Append(new("no polarity", pile.Count)) : _leftOut;

    public static bool IsSilent(Marker trial) => Stimulus.Of(trial) is { LevelDb: null };

    /// <param name="trial">Its attributes say whether it counts, and its polarity.</param>
    /// <param name="sweepUv">NaN where a sample is missing.</param>
    /// <param name="problem">The caller's own reason to leave it out.</param>
    public void Add(Marker trial, ReadOnlySpan<double> sweepUv, string? problem = null)
    {
        if (IsSilent(trial))
        {
            LeaveOut(NoStimulus);
            return;
        }

        string label = _polarities.Add(trial) ?? Unlabelled;
        if (trial.ContaminationLabel() == true)
        {
            LeaveOut("labelled contaminated");
        }
        else if (problem is not null || sweepUv.Contains(double.NaN))
        {
            LeaveOut(problem ?? RecordingEpochs.Incomplete);
        }
        else if (_polarities.Seen.Count <= 2)
        {
            PileOf(label).Add(sweepUv);
        }
    }

    /// <summary>Null while no trial is usable.</summary>
    /// <exception cref="InputException">The trials have more than two polarities.</exception>
    public SweepAverage? Average()
    {
        CheckPolarities(_polarities);
        Pile[] used = _polarities.Pair is var (positive, negative)
            ? [.. new[] { positive, negative }.Select(_piles.GetValueOrDefault).OfType<Pile>()]
            : [.. _piles.Values];
        if (used.Length == 0)
        {
            return null;
        }

        if (HasTwoPolarities && used is [var first, var second])
        {
            return new(FfrDetector.PolarityDifference(Mean(first), Mean(second)), first.Count, second.Count, IsDifference: true);
        }

        long negatives = _piles.GetValueOrDefault(_polarities.Pair?.Negative ?? PolarityLabels.Negative)?.Count ?? 0;
        return new(Mean(used), used.Sum(pile => pile.Count) - negatives, negatives, IsDifference: false);
    }

    /// <summary>Refuses what <see cref="Average"/> would, before any signal is read.</summary>
    public static void Check(IEnumerable<Marker> trials)
    {
        var polarities = new PolarityLabels();
        foreach (var trial in trials.Where(trial => !IsSilent(trial)))
        {
            polarities.Add(trial);
        }

        CheckPolarities(polarities);
    }

    private static void CheckPolarities(PolarityLabels polarities)
    {
        if (polarities.Seen.Count > 2)
        {
            throw new InputException($"the trials have more than two polarities ({Wording.List(polarities.Seen, 5)}); label them 1 and -1.");
        }
    }

    private void LeaveOut(string reason) => _leftOut[reason] = _leftOut.GetValueOrDefault(reason) + 1;

    private Pile PileOf(string label)
    {
        if (!_piles.TryGetValue(label, out var pile))
        {
            _piles[label] = pile = new(frames);
        }

        return pile;
    }

    private double[] Mean(params Pile[] piles)
    {
        long count = piles.Sum(pile => pile.Count);
        double[] total = new double[frames];
        Array.ForEach(piles, pile => Waveforms.AddScaled(total, pile.SumUv, 1));
        return Array.ConvertAll(total, sum => sum / count);
    }

    private sealed class Pile(int frames)
    {
        public double[] SumUv { get; } = new double[frames];

        public long Count { get; private set; }

        public void Add(ReadOnlySpan<double> sweepUv)
        {
            Waveforms.AddScaled(SumUv, sweepUv, 1);
            Count++;
        }
    }
}
