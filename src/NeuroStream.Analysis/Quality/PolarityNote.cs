using NeuroStream.Signals;

namespace NeuroStream.Analysis.Quality;

/// <summary>What the user is told, live and in a replay, when spikes point the way that the detector leaves out.</summary>
internal static class PolarityNote
{
    private const int NamesListed = 8;

    /// <returns>Null if no channel's spikes do.</returns>
    public static string? Of(StreamInfo stream, ReadOnlySpan<ChannelStatus> channels, DetectionSettings detection)
    {
        List<(int, string)> found = [];
        for (int channel = 0; channel < channels.Length; channel++)
        {
            if (Applies(channels[channel]))
            {
                found.Add((channel, stream.Channels[channel].Name));
            }
        }

        return found.Count == 0 ? null : Of(found, detection);
    }

    public static bool Applies(ChannelStatus channel) => channel is { PointsOtherWay: true, Health: ChannelHealth.Good };

    public static string Of(IReadOnlyList<(int Channel, string Name)> channels, DetectionSettings detection)
    {
        string names = Phrases.Some([.. channels.Select(each => $"{each.Name} (channel {each.Channel})")], NamesListed);
        string other = detection.Polarity == Polarity.Positive ? "negative" : "positive";
        return $"Most large spikes on {names} are {other}, and are being missed; "
            + $"set detection.polarity to \"{other}\" or \"both\" in a --profile file.";
    }
}
