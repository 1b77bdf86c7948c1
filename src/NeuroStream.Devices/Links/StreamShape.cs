using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>A session has one shape from start to end, or its recording and its filters would mean two things.</summary>
internal static class StreamShape
{
    /// <summary>How a stream differs from the session's, or null when it is the same.</summary>
    public static string? Difference(StreamInfo session, StreamInfo offered)
    {
        if (SizeDifference(session, offered) is { } size)
        {
            return size;
        }

        if (offered.Format != session.Format || offered.Name != session.Name)
        {
            return $"{Describe(offered)}, but this session has {Describe(session)}";
        }

        return session.Channels.Zip(offered.Channels).Where(pair => pair.First != pair.Second)
            .Select(pair => ChannelDifference(pair.First, pair.Second)).FirstOrDefault();
    }

    /// <summary>As <see cref="Difference"/>, for the channel count and the rate alone.</summary>
    public static string? SizeDifference(StreamInfo session, StreamInfo offered) =>
        offered.ChannelCount == session.ChannelCount && offered.SampleRateHz == session.SampleRateHz
            ? null
            : $"{offered.ChannelCount} channels at {offered.SampleRateHz} Hz, but this session has {session.ChannelCount} at {session.SampleRateHz} Hz";

    private static string ChannelDifference(ChannelInfo session, ChannelInfo offered) => Describe(session) == Describe(offered)
        ? $"{offered.Name} from another site, or with another calibration, than in this session"
        : $"{Describe(offered)} where this session has {Describe(session)}";

    private static string Describe(StreamInfo info) => $"the {info.Format.TypeName()} stream {info.Name}";

    private static string Describe(ChannelInfo channel) => $"{channel.Name} at {channel.MicrovoltsPerStep} µV a step";
}
