using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The files that make a 16-bit session an Open Ephys binary recording. NeuroStream itself reads none of them.</summary>
internal static class OpenEphysView
{
    private const string FirstMessageFolder = "MessageCenter";
    private const string MarkersFolder = "Markers";
    private const int MaxMessageBytes = 512;
    private const int MaxMessages = 200_000;

    public static IEnumerable<string> EventFiles { get; } = [.. FilesOf(FirstMessageFolder), .. FilesOf(MarkersFolder), .. OpenEphysEdges.Files];

    /// <summary>Readers look for the structure file, so it comes last. Neo needs a sample number and a message by then.</summary>
    public static void Begin(SessionFolder folder, StreamInfo info, long firstSample)
    {
        WriteMessages(folder, FirstMessageFolder, info, [(firstSample, "Recorded by NeuroStream")]);
        folder.WriteWhole(SessionLayout.Structure, Structure(info, [DescribeMessages(info, FirstMessageFolder)]));
    }

    /// <summary>
    /// An event stream is three arrays, which cannot grow as one, and Neo fails when their lengths differ.
    /// So the markers are copied from the logs when the recording ends.
    /// </summary>
    public static void AddMarkers(SessionFolder folder, StreamInfo info, IReadOnlyList<Marker> markers)
    {
        List<object> events = [DescribeMessages(info, FirstMessageFolder)];
        if (markers.Count is > 0 and <= MaxMessages)
        {
            WriteMessages(folder, MarkersFolder, info, [.. markers.Select(marker => (marker.Sample, Message(marker)))]);
            events.Add(DescribeMessages(info, MarkersFolder));
        }

        if (new OpenEphysEdges(markers) is { IsEmpty: false } edges)
        {
            edges.Write(folder, info);
            events.Add(edges.Describe(info, name => Ascii(name, MaxMessageBytes)));
        }

        if (events.Count > 1)
        {
            folder.WriteWhole(SessionLayout.Structure, Structure(info, events));
        }
    }

    /// <summary>Neo needs short, distinct names, and takes a channel with SYNC, ADC or AUX in its name for something else.</summary>
    private static IEnumerable<string> ChannelNames(StreamInfo info)
    {
        var used = new HashSet<string>();
        foreach (var (index, channel) in info.Channels.Index())
        {
            string name = Ascii(channel.Name, 48).Trim();
            name = name.Length == 0 ? $"CH{index + 1}" : name.Replace("SYNC", "Sync").Replace("ADC", "Adc").Replace("AUX", "Aux");
            string distinct = name;
            for (int copy = index + 1; !used.Add(distinct); copy++)
            {
                distinct = $"{name}_{copy}";
            }

            yield return distinct;
        }
    }

    private static string[] FilesOf(string stream) =>
        [.. "text sample_numbers timestamps".Split(' ').Select(array => $"{SessionLayout.OpenEphys}events/{stream}/{array}.npy")];

    private static string Message(Marker marker) =>
        string.Join(' ', marker.Attributes.Select(pair => $"{pair.Key}={pair.Value}").Prepend(marker.Name).Prepend($"{marker.Kind.Label()}:"));

    // Neo decodes messages as ASCII.
    private static string Ascii(string text, int maxLength) => string.Concat(text.Take(maxLength).Select(letter => letter is >= ' ' and <= '~' ? letter : '?'));

    private static void WriteMessages(SessionFolder folder, string stream, StreamInfo info, (long Sample, string Text)[] messages)
    {
        int width = Math.Min(MaxMessageBytes, messages.Max(message => message.Text.Length));
        byte[] text = new byte[messages.Length * width];
        foreach (var (index, message) in messages.Index())
        {
            Encoding.ASCII.GetBytes(Ascii(message.Text, width), text.AsSpan(index * width));
        }

        long[] samples = [.. messages.Select(message => message.Sample)];
        double[] seconds = [.. samples.Select(sample => sample / info.SampleRateHz)];
        string[] files = FilesOf(stream);
        folder.WriteWhole(files[0], [.. NpyHeaderBlock.Of($"|S{width}", messages.Length), .. text]);
        folder.WriteWhole(files[1], [.. NpyHeaderBlock.Of(NpyHeaderBlock.Int64, messages.Length), .. MemoryMarshal.AsBytes(samples.AsSpan())]);
        folder.WriteWhole(files[2], [.. NpyHeaderBlock.Of(NpyHeaderBlock.Float64, messages.Length), .. MemoryMarshal.AsBytes(seconds.AsSpan())]);
    }

    private static object DescribeMessages(StreamInfo info, string stream) => new
    {
        folder_name = stream + "/",
        channel_name = stream == FirstMessageFolder ? "Messages" : stream,
        description = "Text events",
        identifier = "messagecenter.events",
        sample_rate = info.SampleRateHz,
        type = "string",
        source_processor = "Message Center",
        stream_name = "Raw",
    };

    private static byte[] Structure(StreamInfo info, List<object> events)
    {
        var channels = ChannelNames(info).Zip(info.Channels, (name, channel) => new
        {
            channel_name = name,
            description = channel.OffsetUv == 0 ? "Electrode" : FormattableString.Invariant($"Electrode; add {channel.OffsetUv} uV after scaling"),
            identifier = "genericdata.continuous",
            history = "NeuroStream",
            bit_volts = channel.MicrovoltsPerStep,
            units = "uV",
        });
        var continuous = new
        {
            folder_name = SessionLayout.StreamFolder,
            sample_rate = info.SampleRateHz,
            source_processor_name = "NeuroStream",
            source_processor_id = 100,
            stream_name = "Raw",
            recorded_processor = "NeuroStream",
            recorded_processor_id = 100,
            num_channels = info.ChannelCount,
            channels,
        };

        // The version tells readers which of the format's two layouts this is.
        var structure = new Dictionary<string, object>
        {
            ["GUI version"] = "0.6.0",
            ["continuous"] = new[] { continuous },
            ["events"] = events,
            ["spikes"] = Array.Empty<object>(),
        };
        return JsonSerializer.SerializeToUtf8Bytes(structure, JsonText.Indented);
    }
}
