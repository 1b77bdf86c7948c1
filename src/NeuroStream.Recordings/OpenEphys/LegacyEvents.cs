using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The TTL edges and text messages beside a legacy recording.</summary>
internal static partial class LegacyEvents
{
    private const int RecordBytes = 16;
    private const byte TtlType = 3;

    public static void Read(ContinuousFile channel, Timeline timeline, StreamCatalog catalog)
    {
        string folder = Folder.Parent(channel.Path), ending = channel.Start > 1 ? $"_{channel.Start}.events" : ".events";
        if ((Folder.Find(folder, channel.Source + ending) ?? Folder.Find(folder, "all_channels" + ending)) is { } edges)
        {
            ReadEdges(edges, timeline, catalog);
        }

        if (Folder.Find(folder, "messages" + ending) is { } messages)
        {
            foreach (Match line in Message().Matches(DataFile.ReadText(messages)))
            {
                long sample = timeline.SampleOfCounter(long.Parse(line.Groups[1].Value, CultureInfo.InvariantCulture));
                catalog.Markers.Add(new(sample, MarkerKind.Note, line.Groups[2].Value.Trim('\0', '\r', ' ')));
            }
        }
    }

    private static void ReadEdges(string path, Timeline timeline, StreamCatalog catalog)
    {
        using var file = new DataFile(path);
        long count = Math.DivRem(file.Length - ContinuousFile.HeaderBytes, RecordBytes, out long spare);
        if (spare != 0 || count < 0)
        {
            catalog.Warnings.Add($"{Path.GetFileName(path)} is cut short; reading its whole events.");
        }

        Span<byte> record = stackalloc byte[RecordBytes];
        for (long i = 0; i < count; i++)
        {
            file.Read(ContinuousFile.HeaderBytes + (i * RecordBytes), record);
            if (record[10] == TtlType)
            {
                catalog.Markers.AddEdge(timeline.SampleOfCounter(BitConverter.ToInt64(record)), $"TTL{record[13] + 1}", isRise: record[12] != 0);
            }
        }
    }

    // The lines that give the wall clock and each processor's start are not events.
    [GeneratedRegex(
        @"^\0?([0-9]{1,18}),? (?!Software time|Start time for|Processor: .*start time)(.*)$", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Message();
}
