using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Another device's clock, tied to a recording by the code that does it live.</summary>
internal sealed class OtherClock
{
    private readonly Recording _recording;
    private readonly EdgePairer _pairer;
    private readonly List<string> _notes = [];

    private OtherClock(Recording recording, SyncSettings settings, List<Gap> breaks)
    {
        _recording = recording;
        _pairer = new(recording.Info.SampleRateHz, settings) { OnTied = _notes.Add };
        breaks.ForEach(_pairer.Pairs.AddBreak);
    }

    public IReadOnlyList<ClockPair> Pairs => _pairer.Pairs.All;

    public ClockFit Fit => ClockFits.Of(Pairs, _recording.EndSample, _recording.Info.SampleRateHz)!;

    /// <summary>The other device's edges that found none in the recording, whether or not they fell inside it.</summary>
    public long MissedHere => _pairer.MissedHere;

    public long MissedThere => _pairer.MissedThere;

    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Matches the other device's edges with those of the recording's sync line.</summary>
    /// <param name="recording">Has the line that the settings name.</param>
    /// <param name="settings">How to match.</param>
    /// <param name="edgesS">In order, on the other clock.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InputException">The clocks cannot be tied beyond doubt.</exception>
    public static OtherClock Match(Recording recording, SyncSettings settings, IReadOnlyList<double> edgesS, CancellationToken cancellation)
    {
        var (own, breaks) = Scan(recording, settings.Line, "--sync", cancellation);
        var alignment = new OtherClock(recording, settings, breaks);
        var pairer = alignment._pairer;
        own.ForEach(pairer.AddOwn);
        pairer.Reach(long.MaxValue);
        string? ambiguity = null;
        foreach (double timeS in edgesS)
        {
            cancellation.ThrowIfCancellationRequested();
            pairer.AddReported(timeS, arrivedSample: null);
            ambiguity ??= pairer.IsRegular ? pairer.Trouble : null;
        }

        if (pairer.Pairs.Last is null)
        {
            double offsetS = (own[0] / recording.Info.SampleRateHz) - (edgesS.Count > 0 ? edgesS[0] : 0);
            string hint = ambiguity is null ? "" : $" If both devices' first edge is the same one, --sync-offset-s is {offsetS:0.###}.";
            throw new InputException($"The clocks cannot be tied by {own.Count} edges here and {edgesS.Count} there. {ambiguity ?? pairer.Trouble}{hint}");
        }

        if (pairer.IsRegular)
        {
            alignment._notes.Add("The sync wave repeats, so its edges were matched by where they were expected. "
                + "If --sync-offset-s or a gap's length is wrong by a whole period, so are the events.");
        }

        return alignment;
    }

    /// <summary>Takes the pairs that the service recorded.</summary>
    /// <exception cref="InputException">There are none, or they cannot place a time.</exception>
    public static OtherClock Recorded(Recording recording, string path, CancellationToken cancellation)
    {
        var pairs = ClockPair.In(recording.Markers);
        if (pairs.Count == 0)
        {
            throw new InputException($"{path} was not recorded with a second clock; give the other device's sync edges with --edges or --other.");
        }

        if (pairs.Zip(pairs.Skip(1)).FirstOrDefault(both => both.Second.TimeS <= both.First.TimeS) is { Second.Sample: > 0 } back)
        {
            throw new InputException($"{path}: the other clock started again before sample {back.Second.Sample}, so a time could mean "
                + "two moments; align each of its runs alone, with --edges.");
        }

        var alignment = new OtherClock(recording, new(), Scan(recording, null, "", cancellation).Breaks);
        pairs.ForEach(alignment._pairer.Pairs.Add);
        alignment._notes.Add("The pairs are those that were made live.");
        return alignment;
    }

    /// <summary>The times of the edges in another device's recording, each half a sample before its first high one.</summary>
    public static List<double> EdgesOf(Recording other, TrialTriggerSettings line, string option, CancellationToken cancellation) =>
        Scan(other, line, option, cancellation).Edges.ConvertAll(sample => (sample - 0.5) / other.Info.SampleRateHz);

    /// <summary>An event's sample, or why it has none.</summary>
    public (long? Sample, string? Reason) Place(double timeS)
    {
        long? sample = _pairer.Place(timeS);
        if (sample is null && _pairer.Pairs.Place(timeS) is { } guess && guess >= _recording.EndSample)
        {
            sample = guess;
        }

        return sample switch
        {
            null => (null, "the clocks were not tied then"),
            < 0 => (null, "before the recording"),
            _ when sample >= _recording.EndSample => (null, "after the recording"),
            _ => (sample, null),
        };
    }

    public bool IsFarFromAnyPair(double timeS) => _pairer.Pairs.DistanceS(timeS) > ClockPairs.StaleS;

    private static (List<long> Edges, List<Gap> Breaks) Scan(
        Recording recording, TrialTriggerSettings? line, string option, CancellationToken cancellation)
    {
        var finder = line is null ? null : new EdgeFinder(recording.Info, line, option);
        var block = new SignalBlock(recording.Info, BlockSize.CachedFrames(recording.Info));
        List<long> edges = [];
        List<Gap> breaks = [];
        if (line?.Channel is null && recording.Gaps.Count == 0)
        {
            // The events are known without reading the samples.
            recording.Markers.ToList().ForEach(block.Markers.Add);
            edges.AddRange(finder is null ? [] : finder.Find(block));
        }
        else
        {
            using var source = recording.OpenSource();
            for (long next = 0; source.Read(block, cancellation); next = block.EndSample)
            {
                cancellation.ThrowIfCancellationRequested();
                breaks.AddRange(Gap.Before(block, next) is { IsEstimate: true } gap ? [gap] : []);
                edges.AddRange(finder is null ? [] : finder.Find(block));
            }
        }

        return finder?.Doubt is { } doubt ? throw new InputException(doubt) : (edges, breaks);
    }
}
