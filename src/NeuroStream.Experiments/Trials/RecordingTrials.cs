using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Puts a table's trials on a recording's clock, in the same way for every command.</summary>
internal static class RecordingTrials
{
    /// <summary>The trials that the recording itself holds.</summary>
    public static List<Marker> OwnTrials(this Recording recording) => [.. recording.Markers.Where(marker => marker.Kind == MarkerKind.Trial)];

    /// <summary>The events of a trigger, for <see cref="Read"/>; null for no trigger.</summary>
    public static Func<List<Marker>>? Edges(Recording recording, TrialTriggerSettings? trigger, CancellationToken cancellation) =>
        trigger is null ? null : () => RecordingEvents.Triggered(recording, trigger, cancellation);

    /// <param name="path">The table.</param>
    /// <param name="settings">How to read it.</param>
    /// <param name="recording">What it describes.</param>
    /// <param name="edges">The events that give the times; null for the table's own, or if it has none, the recording's.</param>
    /// <exception cref="InputException">The table cannot be read or joined.</exception>
    public static TrialTable Read(string path, TableSettings settings, Recording recording, Func<List<Marker>>? edges)
    {
        using var table = TableReader.Open(path, settings);
        var start = TrialTable.FindStart(table);
        double rateHz = recording.Info.SampleRateHz;
        if (edges is not null)
        {
            return TrialJoin.Join(StimulusLog.Read(table, start, rateHz), path, Samples(edges()), recording);
        }

        if (start is not null)
        {
            return TrialTable.Read(table, start, rateHz);
        }

        string lack = table.Lack(TrialAttributes.Start);
        if (OwnTriggers(recording) is not var (own, name))
        {
            throw new InputException($"{lack} If a trigger gives the times, add --trial-ttl or --trial-channel.");
        }

        var log = StimulusLog.Read(table, null, rateHz);
        try
        {
            var joined = TrialJoin.Join(log, path, Samples(own), recording);
            return joined with { Notes = [.. joined.Notes, $"The triggers are {name}."] };
        }
        catch (InputException error)
        {
            throw new InputException($"{lack} Without it, the triggers are {name}: {error.Message}", error);
        }
    }

    /// <summary>Why trials may lie outside the recording; null if none does.</summary>
    /// <returns>The message, and whether so much is wrong that no answer should be given.</returns>
    public static (string Text, bool IsFatal)? Outside(IReadOnlyList<Marker> trials, Recording recording)
    {
        long end = recording.EndSample;
        int outside = trials.Count(trial => trial.Sample < 0 || trial.Sample >= end);
        if (outside == 0)
        {
            return null;
        }

        string text = $"{outside} of {trials.Count} trials {(outside == 1 ? "is" : "are")} outside the recording, "
            + $"which lasts {end / recording.Info.SampleRateHz:0.#} s.";
        long last = trials.Max(trial => trial.Sample);
        double rateHz = recording.Info.SampleRateHz;
        (string Unit, string Header, double PerSecond)[] units = [("milliseconds", "start_ms", 1000), ("samples", "start_sample", rateHz)];
        foreach (var (unit, header, perSecond) in units)
        {
            if (2 * outside > trials.Count && last / perSecond < end && last / perSecond > end / 20.0)
            {
                return ($"{text} The times would fit as {unit}; if that is what they are, name the column {header}.", true);
            }
        }

        return ($"{text} Check that the table belongs to it and that its times are in seconds from the first sample; "
            + "for times on another clock, add --trial-ttl or --trial-channel.", outside == trials.Count);
    }

    private static long[] Samples(IEnumerable<Marker> events) => [.. events.Select(marker => marker.Sample).Order()];

    private static (List<Marker> Events, string Name)? OwnTriggers(Recording recording)
    {
        if (recording.OwnTrials() is { Count: > 0 } trials)
        {
            return (trials, "the recording's own trials");
        }

        var lines = recording.Markers.Where(marker => marker.Kind == MarkerKind.TtlRise).GroupBy(marker => marker.Name).ToList();
        return lines is [var only] ? ([.. only], $"the rises of {only.Key}, the recording's only line") : null;
    }
}
