using NeuroStream.Recordings.Exports;
using NeuroStream.Recordings.Nwb;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

/// <summary>Adds trials, notes, digital edges and spoilt spans to an NWB file. A table with no rows is left out, as archives ask.</summary>
internal sealed class NwbIntervalTables(NwbDocument file, double rateHz)
{
    private const string Measured = NwbTable.MeasuredDescription;

    public void AddTrials(IEnumerable<ScoredTrial> unordered, bool areScored)
    {
        ScoredTrial[] trials = [.. unordered.OrderBy(trial => trial.Trial.Sample)];
        if (trials.Length == 0)
        {
            return;
        }

        const string Description = "A trial stops where the experiment said, or else at the end of the window in which it was scored.";
        var table = NwbTable.Intervals(Description, rateHz, trials.Select(trial => (trial.Trial.Sample, EndOf(trial))));
        if (trials.Any(trial => trial.Trial.Name != "trial"))
        {
            table.Texts(OwnNwb.Label, "What the recording calls the trial.", trials.Select(trial => trial.Trial.Name));
        }

        if (areScored)
        {
            table.Numbers("scored_from_s", $"{Measured}where the window starts.", trials.Select(trial => trial.WindowStartSample / rateHz))
                .Numbers("scored_to_s", $"{Measured}where the window ends.", trials.Select(trial => trial.WindowEndSample / rateHz))
                .Texts("signal_quality", $"{Measured}clean, or why the window is not.", trials.Select(trial => trial.Quality.Label()))
                .Numbers("artifact_score", $"{Measured}common noise in the window; higher is dirtier.", trials.Select(trial => trial.ArtifactScore))
                .Numbers("spike_count", $"{Measured}all channels' spikes in the window.", trials.Select(trial => trial.Spikes))
                .Numbers("spike_rate_hz", $"{Measured}those spikes over all channels' usable time.", trials.Select(trial => trial.SpikeRateHz));
        }

        Add(OwnNwb.Trials, table.Attributes([.. trials.Select(trial => trial.Trial)]));
    }

    public void AddEvents(IReadOnlyList<Marker> markers)
    {
        Marker[] notes = [.. markers.Where(marker => marker.Kind == MarkerKind.Note).OrderBy(marker => marker.Sample)];
        if (notes.Length > 0)
        {
            Add(OwnNwb.Notes, Moments("Notes and messages.", notes, "The text.").Attributes(notes));
        }

        Marker[] edges = [.. markers.Where(marker => marker.IsEdge()).OrderBy(marker => marker.Sample)];
        if (edges.Length > 0)
        {
            Add(OwnNwb.Edges, Moments("Changes of digital lines.", edges, "The line.")
                .Numbers(OwnNwb.IsRising, "1 where the line went high, and 0 where it went low.", edges.Select(edge => edge.Kind == MarkerKind.TtlRise))
                .Attributes(edges));
        }
    }

    /// <summary>NWB's invalid times hold for every electrode, so what single channels lost has a table of its own.</summary>
    public void AddSpans(IEnumerable<SpoiltSpan> spans)
    {
        var byReach = spans.ToLookup(span => span.Cause == Findings.GapCause || span.Cause == Findings.ArtifactCause);
        if (byReach.Contains(true))
        {
            Add(OwnNwb.Invalid, Spans("Lost samples, which the series fill with zeros, and loud noise common to the channels.", byReach[true])
                .Texts("tags", "gap or artifact.", byReach[true].Select(span => span.Cause))
                .Ragged(byReach[true].Select(_ => 1L)));
        }

        if (byReach.Contains(false))
        {
            Add(OwnNwb.Unusable, Spans("Times in which some channels could not detect spikes.", byReach[false])
                .Texts("cause", "Why not.", byReach[false].Select(span => span.Cause))
                .Texts("channels", "Rows of the table of electrodes, such as 3,8-11.", byReach[false].Select(span => span.Channels)));
        }
    }

    private long EndOf(ScoredTrial scored)
    {
        var trial = scored.Trial;
        double? Seconds(string key) => Recordings.MarkerList.Number(trial.Attributes.GetValueOrDefault(key));

        // Another NWB file's times may be on another clock than ours, so only their difference counts.
        return (trial.Number(TrialLengths.Duration) ?? Seconds("stop_time") - Seconds("start_time")) is > 0 and < 1e9 and var lengthS
            ? trial.Sample + Math.Max(1, (long)Math.Round(lengthS * rateHz))
            : Math.Max(trial.Sample + 1, scored.WindowEndSample);
    }

    private NwbTable Moments(string description, Marker[] markers, string ofName) =>
        NwbTable.Intervals($"{description} Each is given the length of one sample.", rateHz, markers.Select(marker => (marker.Sample, marker.Sample + 1)))
            .Texts(OwnNwb.Label, ofName, markers.Select(marker => marker.Name));

    private NwbTable Spans(string description, IEnumerable<SpoiltSpan> spans) =>
        NwbTable.Intervals(description, rateHz, spans.Select(span => (span.Start, span.End)));

    private void Add(string name, NwbTable table) => file.Add($"intervals/{name}", table.Group);
}
