using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

/// <summary>Finds what differs between two runs over one recording.</summary>
internal static class BaselineComparison
{
    // A count of rare things moves by a large share of itself when next to nothing has changed.
    private const double FewEvents = 100;

    /// <summary>
    /// Counts and noise may change by the share <paramref name="tolerance"/> of their old value, and shares of time or of the trials by that much of the whole.
    /// With 0, every event must be the same.
    /// </summary>
    public static IEnumerable<string> Changes(ArchiveEntry before, ArchiveEntry after, double tolerance)
    {
        if (before.Verdict != after.Verdict)
        {
            yield return $"verdict {before.Verdict} → {after.Verdict}";
        }

        if (before.Summary is not { } old || after.Summary is not { } now)
        {
            yield break;
        }

        foreach (var (name, from, to, scale) in Figures(old, now).Where(figure => Differs(figure.From, figure.To, tolerance * figure.Scale)))
        {
            yield return $"{name} {from:0.####} → {to:0.####}";
        }

        var channels = old.ByChannel.Zip(now.ByChannel, (from, to) => Change(from, to, tolerance)).OfType<string>().ToList();
        if (channels.Count > 0)
        {
            yield return Phrases.Some(channels, 3, "channels");
        }

        if (tolerance == 0 && old.EventsChecksum != now.EventsChecksum)
        {
            yield return "the events differ";
        }
    }

    private static (string Name, double From, double To, double Scale)[] Figures(SessionSummary old, SessionSummary now) =>
    [
        ("channels", old.Channels, now.Channels, 0),
        ("frames", old.Frames, now.Frames, 0),
        ("sample rate", old.SampleRateHz, now.SampleRateHz, 0),
        ("gaps", old.GapCount, now.GapCount, 0),
        ("trials", old.Trials.Total, now.Trials.Total, 0),
        ("spikes", old.Spikes, now.Spikes, Math.Max(FewEvents, old.Spikes)),
        ("copies", old.Copies, now.Copies, Math.Max(FewEvents, old.Spikes + old.Copies)),
        ("rejected events", old.Rejected, now.Rejected, Math.Max(FewEvents, old.Spikes + old.Rejected)),
        ("clean trials", old.Trials.Clean, now.Trials.Clean, old.Trials.Total),
        ("median noise", old.MedianNoiseUv, now.MedianNoiseUv, old.MedianNoiseUv),
        ("artifact share", old.ArtifactShare, now.ArtifactShare, 1),
        ("lost share", old.LostShare, now.LostShare, 1),
    ];

    private static string? Change(ChannelSummary old, ChannelSummary now, double tolerance)
    {
        if (old.Health != now.Health)
        {
            return $"{old.Name} {old.Health.Label()} → {now.Health.Label()}";
        }

        if (Differs(old.Spikes, now.Spikes, tolerance * Math.Max(FewEvents, old.Spikes)))
        {
            return $"{old.Name} spikes {old.Spikes} → {now.Spikes}";
        }

        return old.Health == ChannelHealth.Good && Differs(old.NoiseUv, now.NoiseUv, tolerance * old.NoiseUv)
            ? $"{old.Name} noise {old.NoiseUv:0.##} → {now.NoiseUv:0.##}"
            : null;
    }

    private static bool Differs(double from, double to, double allowed) => double.IsNaN(from) != double.IsNaN(to) || Math.Abs(to - from) > allowed;
}
