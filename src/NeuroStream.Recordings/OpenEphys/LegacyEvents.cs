using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The TTL edges and text messages beside a legacy recording.</summary>
internal static partial class LegacyEvents
{
    private const int RecordBytes = 16;
    private const int ComparedBytes = 64 * RecordBytes;
    private const byte TtlType = 3;

    public static void Read(ContinuousFile channel, Timeline timeline, StreamCatalog catalog)
    {
        string folder = Folder.Parent(channel.Path), ending = channel.Start > 1 ? $"_{channel.Start}.events" : ".events";
        string? edges = Folder.Find(folder, channel.Source + ending) ?? Folder.Find(folder, "all_channels" + ending);
        if (edges is not null)
        {
            ReadEdges(edges, timeline, catalog);
        }

        WarnOfOtherEdges(channel, edges, catalog.Warnings);

        if (Folder.Find(folder, "messages" + ending) is { } messages)
        {
            foreach (Match line in Message().Matches(DataFile.ReadText(messages)))
            {
                long sample = timeline.SampleOfCounter(long.Parse(line.Groups[1].Value, CultureInfo.InvariantCulture));
                catalog.Markers.Add(new(sample, MarkerKind.Note, line.Groups[2].Value.Trim('\0', '\r', ' ')));
            }
        }
    }

    /// <summary>Other streams' edges count on clocks that this format does not tie to ours.</summary>
    private static void WarnOfOtherEdges(ContinuousFile channel, string? own, List<string> warnings)
    {
        string folder = Folder.Parent(channel.Path);
        byte[] ownEdges = own is null ? [] : DataFile.Peek(own, ComparedBytes, ContinuousFile.HeaderBytes);
        bool HasOtherEdges(string file) => ContinuousFile.HasHeader(file)
            && (LaterStart().Match(file) is { Success: true } start ? start.Groups[1].Value : "1") == $"{channel.Start}"
            && DataFile.Peek(file, ComparedBytes, ContinuousFile.HeaderBytes) is [_, ..] edges
            && !edges.SequenceEqual(ownEdges);
        string[] others = [.. RecordNodes.Beside(folder).Prepend(folder)
            .SelectMany(node => Folder.Files(node, ".events")).Where(HasOtherEdges)];
        if (others.Length > 0)
        {
            warnings.Add("The edges of other streams are on clocks of their own, and are not used: "
                + $"{Wording.List(others.Select(file => Path.GetRelativePath(folder, file)))}.");
        }

        RecordNodes.WarnOfOtherFormats(folder, node => Folder.Files(node, ".events").Length > 0, warnings);
    }

    private static void ReadEdges(string path, Timeline timeline, StreamCatalog catalog)
    {
        using var records = new RecordFile(path, ContinuousFile.HeaderBytes, RecordBytes);
        if (records.IsCutShort)
        {
            catalog.Warnings.Add(Wording.EventsCutShort(Path.GetFileName(path)));
        }

        for (long i = 0; i < records.Count; i++)
        {
            var record = records[i];
            if (record[10] == TtlType)
            {
                catalog.Markers.AddEdge(timeline.SampleOfCounter(BitConverter.ToInt64(record)), $"TTL{record[13] + 1}", isRise: record[12] != 0);
            }
        }
    }

    [GeneratedRegex(@"_([0-9]{1,2})\.events$", RegexOptions.IgnoreCase)]
    private static partial Regex LaterStart();

    // The lines that give the wall clock and each processor's start are not events.
    [GeneratedRegex(
        @"^\0?([0-9]{1,18}),? (?!Software time|Start time for|Processor: .*start time)(.*)$", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Message();
}
