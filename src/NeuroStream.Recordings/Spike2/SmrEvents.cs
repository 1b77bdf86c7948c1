using NeuroStream.Signals;

namespace NeuroStream.Recordings.Spike2;

/// <summary>The event and marker channels of a Spike2 file.</summary>
internal static class SmrEvents
{
    public static void Read(SmrFile file, Func<long, long> sampleOfTick, StreamCatalog catalog)
    {
        foreach (var channel in file.Channels.Where(channel => !channel.IsWaveform && channel.Kind != SmrKind.WaveMark))
        {
            catalog.Optional(() => Read(file, channel, sampleOfTick, catalog));
        }
    }

    private static void Read(SmrFile file, SmrChannel channel, Func<long, long> sampleOfTick, StreamCatalog catalog)
    {
        if (!Enum.IsDefined(channel.Kind))
        {
            throw new InputException(
                $"{file.Path}: {channel.Name} is of the unknown kind {channel.Kind}; repair a copy with CED's SonFix.");
        }

        var (blocks, isCutShort) = file.Blocks(channel);
        if (isCutShort)
        {
            catalog.Warnings.Add(Wording.EventsCutShort(channel.Name));
        }

        bool isHigh = !channel.StartsLow;
        foreach (byte[] item in blocks.SelectMany(block => file.Items(channel, block).Chunk(channel.ItemBytes)))
        {
            isHigh = !isHigh;
            catalog.Markers.Add(Describe(channel, item, sampleOfTick(Fields.At<int>(item, 0)), isHigh));
        }
    }

    /// <summary>An event channel keeps only the edge that the lab chose to trigger on, so either kind is a rise here.</summary>
    private static Marker Describe(SmrChannel channel, ReadOnlySpan<byte> item, long sample, bool isHigh) => channel.Kind switch
    {
        SmrKind.EventFalling or SmrKind.EventRising => new(sample, MarkerKind.TtlRise, channel.Name),
        SmrKind.Level => new(sample, isHigh ? MarkerKind.TtlRise : MarkerKind.TtlFall, channel.Name),
        SmrKind.TextMark =>
            new(sample, MarkerKind.Note, item.Text(8, item.Length - 8)) { Attributes = MarkerList.Value(item[4]) },
        SmrKind.RealMark when item.Length >= 12 =>
            new(sample, MarkerKind.Note, channel.Name) { Attributes = MarkerList.Value(item.At<float>(8)) },
        _ when channel.Name == "Keyboard" && item[4] is > 32 and < 127 =>
            new(sample, MarkerKind.Note, $"{(char)item[4]}") { Attributes = MarkerList.Value(item[4]) },
        _ => new(sample, MarkerKind.TtlRise, channel.Name) { Attributes = MarkerList.Value(item[4]) },
    };
}
