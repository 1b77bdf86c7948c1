using System.CommandLine;
using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Averages a recording's trials for each stimulus polarity, and holds the options for that.</summary>
internal sealed class SweepAverager
{
    private const double LongestMs = 60_000;

    private readonly Option<string[]> _channel = new("--channel")
    {
        Description = "A recording's channels to average, by name or index from 0. [default: all]",
        HelpName = "A,B",
    };

    private readonly Option<string[]> _reference = new("--reference") { Description = "Channels whose mean is subtracted.", HelpName = "A,B" };
    private readonly Option<double?> _onset = new("--onset-ms") { Description = "From a trial's start to the stimulus. [default: 0]", HelpName = "MS" };

    private readonly Option<double?> _reject = new("--reject-uv")
    {
        Description = "Leave out trials that pass this size within the band.",
        HelpName = "UV",
    };

    private readonly Option<bool> _alternating = new("--alternating") { Description = "The polarity flips with every trial, and no column says so." };

    public SweepAverager(Command command) => Array.ForEach(All, command.Options.Add);

    private Option[] All => [_channel, _reference, _onset, _reject, _alternating];

    public bool AreGiven(ParseResult parsed) => All.Any(option => parsed.GetResult(option) is { Implicit: false });

    /// <summary>The pre-stimulus interval is by default as long as the response, or as the pause between stimuli allows.</summary>
    public AveragedResponse Average(
        ParseResult parsed, Recording recording, string path, Marker[] trials, FfrDetector detector, double? preMs, CancellationToken cancellation)
    {
        var info = recording.Info;
        double onsetMs = parsed.GetValue(_onset) ?? 0, rejectUv = parsed.GetValue(_reject) ?? double.PositiveInfinity;
        if (!(Math.Abs(onsetMs) <= LongestMs && rejectUv > 0 && !(preMs > LongestMs)))
        {
            throw new InputException($"--onset-ms and --pre-ms must be within {LongestMs} ms, and --reject-uv above 0; correct them.");
        }

        int[] reference = RecordingEpochs.Channels(info, path, parsed.GetValue(_reference) ?? []);
        int[] active = RecordingEpochs.Channels(info, path, parsed.GetValue(_channel) ?? []) is { Length: > 0 } chosen
            ? chosen
            : [.. Enumerable.Range(0, info.ChannelCount).Except(reference)];
        if (active.Length == 0)
        {
            throw new InputException($"{path}: --reference takes every channel; leave one to record from.");
        }

        var (polarities, warnings) = Polarities(path, trials, parsed.GetValue(_alternating));
        int preFrames = preMs is { } ms ? info.FramesIn(ms) : PauseFrames(trials, detector.ResponseFrames);
        var sums = new PolaritySums(preFrames + detector.ResponseFrames);
        var epochs = new RecordingEpochs(recording, asFieldPotential: false);
        long[] onsets = [.. trials.Select(trial => trial.Sample + info.FramesIn(onsetMs))];
        var leftOut = new List<string>();
        foreach (var epoch in epochs.Cut(onsets, [.. active, .. reference], -preFrames, sums.Frames, cancellation))
        {
            double[] sweep = Montage(epoch, active.Length);
            string? problem = Unwanted(trials[epoch.Tag], polarities[epoch.Tag]) ?? epochs.Problem(epoch)
                ?? (double.IsFinite(rejectUv) && detector.PeakUv(sweep) > rejectUv ? $"passes {rejectUv} µV" : null);
            if (problem is null)
            {
                sums.Add(polarities[epoch.Tag], sweep);
            }
            else
            {
                leftOut.Add(problem);
            }
        }

        string reasons = leftOut.Count == 0
            ? ""
            : $" Left out: {string.Join(", ", leftOut.CountBy(problem => problem).Select(kind => $"{kind.Value} ({kind.Key})"))}.";
        double[] average = sums.Average(needsBoth: polarities.Contains(-1))
            ?? throw new InputException($"{path}: a polarity has no usable trial; check the trials.{reasons}");
        string montage = Names(info, active) + (reference.Length > 0 ? $" minus {Names(info, reference)}" : "");
        return new(average, info.SampleRateHz, preFrames, $"{sums}, on {montage}.{reasons}")
        {
            TrialsUsed = trials.Length - leftOut.Count,
            TrialsLeftOut = leftOut.Count,
            Warnings = warnings,
        };
    }

    private static string Names(StreamInfo info, int[] channels) =>
        channels is [var only] ? info.Channels[only].Name : $"the mean of {channels.Length} channels";

    private static string? Unwanted(Marker trial, int polarity) =>
        trial.IsNoGo() == true ? "no stimulus" : trial.IsContaminated() == true ? "labelled contaminated" : polarity == 0 ? "no polarity" : null;

    private static double[] Montage(Epoch<int> epoch, int activeCount)
    {
        double[] sweep = epoch.Mean([.. Enumerable.Range(0, activeCount)]);
        return activeCount == epoch.ChannelCount
            ? sweep
            : [.. sweep.Zip(
                epoch.Mean([.. Enumerable.Range(activeCount, epoch.ChannelCount - activeCount)]), (active, reference) => active - reference)];
    }

    /// <summary>Nearly the shortest pause, since one doubled trigger should not cost every trial its baseline.</summary>
    private static int PauseFrames(Marker[] trials, int responseFrames)
    {
        long[] pauses = [.. trials.Zip(trials.Skip(1), (trial, next) => next.Sample - trial.Sample - responseFrames).Order()];
        return pauses.Length == 0 ? 0 : (int)Math.Clamp(pauses[pauses.Length / 20], 0, responseFrames);
    }

    /// <summary>1 or -1 for each trial, or 0 where it is blank. Which is which does not matter, so any two labels will do.</summary>
    private static (int[] Signs, string[] Warnings) Polarities(string path, Marker[] trials, bool alternating)
    {
        if (alternating)
        {
            int presented = 0;
            return ([.. trials.Select(trial => trial.IsNoGo() == true ? 0 : presented++ % 2 == 0 ? 1 : -1)], []);
        }

        string?[] labels =
        [
            .. trials.Select(trial =>
                trial.IsNoGo() == true ? null : trial.PolaritySign() is { } sign ? $"{sign}" : trial.Text(TrialAttributes.Polarity)?.ToLowerInvariant()),
        ];
        string[] kinds = [.. labels.OfType<string>().Distinct().OrderByDescending(label => label == "1")];
        return kinds.Length switch
        {
            < 2 => ([.. trials.Select(_ => 1)],
                ["The trials have one polarity or none given, so they are simply averaged; "
                    + "if it alternates the response cancels, so add a polarity column or --alternating."]),
            2 => ([.. labels.Select(label => label is null ? 0 : label == kinds[0] ? 1 : -1)], []),
            _ => throw new InputException($"{path}: the trials have {kinds.Length} polarities ({Wording.List(kinds, 5)}); label them 1 and -1."),
        };
    }

    /// <summary>Each polarity is averaged alone, so that unequal counts still cancel what does not follow the polarity.</summary>
    private sealed class PolaritySums(int frames)
    {
        private readonly double[][] _sums = [new double[frames], new double[frames]];
        private readonly int[] _counts = [0, 0];

        public int Frames => frames;

        public void Add(int polarity, double[] sweep)
        {
            int side = polarity > 0 ? 0 : 1;
            _counts[side]++;
            for (int frame = 0; frame < frames; frame++)
            {
                _sums[side][frame] += sweep[frame];
            }
        }

        public double[]? Average(bool needsBoth) =>
            _counts[0] == 0 || (needsBoth && _counts[1] == 0) ? null : needsBoth ? FfrDetector.PolarityDifference(Mean(0), Mean(1)) : Mean(0);

        public override string ToString() =>
            _counts[1] == 0 ? $"The mean of {Wording.Count(_counts[0], "trial")}" : $"The polarity difference of {_counts[0]} and {_counts[1]} trials";

        private double[] Mean(int side) => Array.ConvertAll(_sums[side], sum => sum / _counts[side]);
    }
}
