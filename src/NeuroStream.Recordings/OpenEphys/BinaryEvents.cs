using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>Places the TTL edges and messages of a binary recording on the chosen stream's clock, whichever stream stamped them.</summary>
internal sealed class BinaryEvents(BinaryStream chosen, Timeline timeline, StreamCatalog catalog)
{
    private const double MaxStartDifferenceS = 2;

    private bool _arePlainNamesTaken;

    private double RateHz => chosen.Entry.SampleRate;

    public void Read()
    {
        using var clock = BinaryStream.OpenSeconds(chosen.Folder);
        foreach (var group in (chosen.Structure.Events ?? []).OrderByDescending(group => group.Processor == chosen.Entry.Processor))
        {
            string folder = Path.Combine(chosen.RecordingFolder, "events", group.FolderName);
            using var counters = BinaryStream.OpenCounters(folder, catalog.Warnings);
            using var seconds = BinaryStream.OpenSeconds(folder);
            using var states = NpyFile.Open(folder, "i", catalog.Warnings, "states.npy", "channel_states.npy");
            using var texts = NpyFile.Open(folder, "SU", catalog.Warnings, "text.npy");
            var owner = OwnerOf(group);
            string prefix = states is null ? "" : PrefixOf(group, owner);
            long listed = (states ?? texts)?.Count ?? 0, count = Math.Min(listed, counters?.Count ?? 0);
            if (count < listed || (count < counters?.Count && (states ?? texts) is not null))
            {
                catalog.Warnings.Add($"The files of events/{group.FolderName} differ in length; reading the {Wording.Count(count, "whole event")}.");
            }

            var sampleOf = count == 0 ? null : Placement(group, owner, counters!, seconds, clock);
            for (long i = 0; i < count; i++)
            {
                if (states is null)
                {
                    catalog.Markers.Add(new(sampleOf!(i), MarkerKind.Note, texts!.Text(i)));
                }
                else if (states.Integer(i) is not 0 and var state)
                {
                    catalog.Markers.AddEdge(sampleOf!(i), $"{prefix}TTL{Int128.Abs(state)}", isRise: state > 0);
                }
            }
        }
    }

    /// <summary>The stream whose clock stamps a group. Before 0.6, a plugin's events name none and share that of the signal.</summary>
    private BinaryStream OwnerOf(BinaryEntry group)
    {
        var streams = chosen.Structure.Continuous!.OrderByDescending(entry => ReferenceEquals(entry, chosen.Entry)).ToList();
        var owner = streams.Find(entry => entry.Processor == group.Processor)
            ?? streams.Find(entry => entry.StreamName is not null && entry.StreamName == group.StreamName);
        return chosen with { Entry = owner ?? chosen.Entry };
    }

    /// <summary>The stream's own lines are TTL1, TTL2 and so on; all others carry their folder's name.</summary>
    private string PrefixOf(BinaryEntry group, BinaryStream owner)
    {
        if (owner == chosen && !_arePlainNamesTaken)
        {
            _arePlainNamesTaken = true;
            return "";
        }

        return chosen.Structure.Events!.Count(other => other.Processor == group.Processor) > 1 ? $"{group.FolderName}/" : $"{group.Processor}/";
    }

    private Func<long, long> Placement(BinaryEntry group, BinaryStream owner, NpyFile counters, NpyFile? seconds, NpyFile? clock)
    {
        if (owner == chosen)
        {
            double ratio = group.SampleRate > 0 && group.StreamName is null ? RateHz / group.SampleRate : 1;
            return index => timeline.SampleOfCounter(ratio == 1 ? counters.Integer(index) : (long)Math.Round(counters.Integer(index) * ratio));
        }

        if (seconds?.Count >= counters.Count && IsSynchronised(owner, clock) && seconds.Real(0) >= 0 && seconds.Real(counters.Count - 1) >= 0)
        {
            return index => SampleAt(seconds.Real(index), clock!);
        }

        catalog.Warnings.Add($"The events of {group.Processor} are on a clock that is not synchronised; assuming that the two streams began together.");
        using var ownerCounters = owner.OpenCounters([]);
        long first = ownerCounters?.Count > 0 ? ownerCounters.Integer(0) : 0;
        return index => MarkerList.SampleAt((counters.Integer(index) - first) / owner.Entry.SampleRate, RateHz) ?? -1;
    }

    /// <summary>Until the GUI has synchronised two streams their times are -1, or each counts from its own start.</summary>
    private bool IsSynchronised(BinaryStream owner, NpyFile? clock)
    {
        using var other = BinaryStream.OpenSeconds(owner.Folder);
        return clock?.Count > 0 && other?.Count > 0 && clock.Real(0) >= 0 && Math.Abs(clock.Real(0) - other.Real(0)) < MaxStartDifferenceS
            && clock.Real(Math.Clamp(timeline.FrameCount, 1, clock.Count) - 1) >= clock.Real(0);
    }

    private long SampleAt(double seconds, NpyFile clock)
    {
        long frame = Math.Max(0, Bisection.CountWhile(Math.Min(clock.Count, timeline.FrameCount), index => clock.Real(index) <= seconds) - 1);
        return timeline.SampleOfFrame(frame) + MarkerList.SampleAt(seconds - clock.Real(frame), RateHz) ?? -1;
    }
}
