using NeuroStream.Analysis;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

internal sealed record RecordedFfrSettings
{
    /// <summary>Names or indices; none for all but the reference.</summary>
    public IReadOnlyList<string> Channels { get; init; } = [];

    /// <summary>Channels whose mean is subtracted.</summary>
    public IReadOnlyList<string> Reference { get; init; } = [];

    /// <summary>Is told which names the channels' numbers stand for.</summary>
    public Action<string>? Echo { get; init; }

    /// <summary>From a trial's start to the stimulus.</summary>
    public double OnsetMs { get; init; }

    /// <summary>By default as long as the response, or as the pause between stimuli allows.</summary>
    public double? PreMs { get; init; }

    public double RejectUv { get; init; } = double.PositiveInfinity;

    /// <summary>The polarity flips with every trial but the no-go ones, whatever their labels.</summary>
    public bool Alternates { get; init; }
}

/// <summary>Cuts a recording's sweeps for a <see cref="SweepAverager"/>.</summary>
internal sealed class RecordedFfr(Recording recording, string path, RecordedFfrSettings settings)
{
    private const string OnePolarity = "The trials have one polarity or none given, so they are simply averaged; "
        + "if it alternates the response cancels, so add a polarity column or --alternating.";

    /// <param name="trials">In order of time.</param>
    /// <param name="detector">Says how long a sweep is.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public AveragedResponse Average(Marker[] trials, FfrDetector detector, CancellationToken cancellation)
    {
        var info = recording.Info;
        var (active, reference) = ChooseChannels();
        trials = WithoutEmptyLevels(settings.Alternates ? Alternated(trials) : trials);
        InputErrors.About(path, () => SweepAverager.Check(trials));
        int preFrames = settings.PreMs is { } ms ? info.FramesIn(ms) : PauseFrames(trials, detector.ResponseFrames);
        int frames = preFrames + detector.ResponseFrames;
        var averager = new SweepAverager(frames);
        var epochs = new RecordingEpochs(recording, asFieldPotential: false);
        long[] onsets = [.. trials.Select(trial => trial.Sample + info.FramesIn(settings.OnsetMs))];
        foreach (var epoch in epochs.Cut(onsets, [.. active, .. reference], -preFrames, frames, cancellation))
        {
            double[] sweep = Montage(epoch, active.Length);
            averager.Add(trials[epoch.Tag], sweep, epochs.Problem(epoch) ?? Rejection(sweep, detector));
        }

        string counts = string.Join(", ", averager.LeftOut.Select(reason => $"{reason.Value} ({reason.Key})"));
        string leftOut = counts.Length == 0 ? "" : $" Left out: {counts}.";
        if (averager.Average() is not { } average || (averager.HasTwoPolarities && !average.IsDifference))
        {
            throw new InputException($"{path}: a polarity has no usable trial; check the trials.{leftOut}");
        }

        string method = average.IsDifference
            ? $"The polarity difference of {average.PositiveTrials} and {average.NegativeTrials} trials"
            : $"The mean of {Wording.Count(average.Trials, "trial")}";
        string montage = Names(active) + (reference.Length > 0 ? $" minus {Names(reference)}" : "");
        return new(average.Microvolts, info.SampleRateHz, preFrames, $"{method}, on {montage}.{leftOut}")
        {
            TrialsUsed = (int)average.Trials,
            TrialsLeftOut = trials.Length - (int)average.Trials,
            Warnings = average.IsDifference || settings.Alternates ? [] : [OnePolarity],
        };
    }

    private static Marker[] Alternated(Marker[] trials)
    {
        int presented = 0;
        string Next() => presented++ % 2 == 0 ? PolarityLabels.Positive : PolarityLabels.Negative;
        return Array.ConvertAll(trials, trial => trial.IsNoGo() == true ? trial : trial with
        {
            Attributes = new Dictionary<string, string>(trial.Attributes) { [TrialAttributes.Polarity.Key] = Next() },
        });
    }

    /// <summary>A level column that is blank throughout was not filled in; it does not say that nothing was ever played.</summary>
    private static Marker[] WithoutEmptyLevels(Marker[] trials)
    {
        if (!trials.All(trial => TrialAttributes.IsMissing(trial.Text(TrialAttributes.Level) ?? "")))
        {
            return trials;
        }

        return Array.ConvertAll(trials, trial => trial with
        {
            Attributes = trial.Attributes.Where(pair => TrialAttributes.Level.Match(pair.Key) is null).ToDictionary(),
        });
    }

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

    private (int[] Active, int[] Reference) ChooseChannels()
    {
        int[] reference = RecordingEpochs.Channels(recording.Info, path, settings.Reference, settings.Echo);
        int[] active = RecordingEpochs.Channels(recording.Info, path, settings.Channels, settings.Echo) is { Length: > 0 } chosen
            ? chosen
            : [.. Enumerable.Range(0, recording.Info.ChannelCount).Except(reference)];
        return active.Length > 0
            ? (active, reference)
            : throw new InputException($"{path}: --reference takes every channel; leave one to record from.");
    }

    private string? Rejection(double[] sweep, FfrDetector detector) =>
        double.IsFinite(settings.RejectUv) && detector.PeakUv(sweep) > settings.RejectUv ? $"passes {settings.RejectUv} µV" : null;

    private string Names(int[] channels) =>
        channels is [var only] ? recording.Info.Channels[only].Name : $"the mean of {channels.Length} channels";
}
