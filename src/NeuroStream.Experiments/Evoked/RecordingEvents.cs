using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>The moments to cut epochs around, where no table gives them.</summary>
internal static class RecordingEvents
{
    public static List<Marker> Triggered(Recording recording, TrialTriggerSettings trigger, CancellationToken cancellation)
    {
        var trials = new TrialList();
        using var source = recording.OpenSource();
        using var replay = new Replay(source, profile: null, new ReplayOptions { Trigger = trigger });
        replay.Run([trials], cancellation);
        return trials.All;
    }

    /// <summary>The events of a name, or else the trials, or else the only kind of event there is.</summary>
    public static List<Marker> Stored(Recording recording, string path, string? name, Action<string> note)
    {
        var kinds = recording.Markers.Where(marker => marker.Kind != MarkerKind.TtlFall)
            .GroupBy(marker => marker.Name, StringComparer.OrdinalIgnoreCase).ToList();
        var chosen = name is null
            ? recording.OwnTrials()
            : kinds.Where(kind => kind.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).SelectMany(kind => kind).ToList();
        if (chosen.Count == 0 && name is null && kinds is [var only])
        {
            note($"{path}: using the {Wording.Count(only.Count(), "event")} named {only.Key}.");
            return [.. only];
        }

        return chosen.Count > 0 ? chosen : throw new InputException(kinds.Count == 0
            ? $"{path} has no trials or events of its own; give their times with --trials FILE."
            : $"{path} has no {(name is null ? "trials" : $"event named \"{name}\"")}; "
                + $"give --trials FILE, or --event with one of {Wording.List(kinds.Select(kind => kind.Key))}.");
    }

    private sealed class TrialList : IStreamObserver
    {
        public List<Marker> All { get; } = [];

        public void OnMarker(Marker marker)
        {
            if (marker.Kind == MarkerKind.Trial)
            {
                All.Add(marker);
            }
        }
    }
}
