using System.CommandLine;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

/// <summary>Describes a recording's streams and events.</summary>
internal sealed class InfoCommand : ICliCommand
{
    private const int MostRows = 20;

    public Command Create()
    {
        var recording = new RecordingArguments();
        var json = new Option<bool>("--json") { Description = "Print one JSON object, with every channel, gap and event." };
        var command = new Command("info", "Describe a recording's streams and events.") { json };
        recording.AddTo(command);
        ProbeOption.AddTo(command);
        command.SetAction(parsed => (parsed.GetValue(json) ? (Action<Recording>)PrintJson : PrintText)(recording.Open(parsed)));
        return command;
    }

    private static void PrintJson(Recording recording)
    {
        var info = recording.Info;
        JsonOutput.Print(new
        {
            recording.Format,
            Stream = info.Name,
            Channels = info.ChannelCount,
            Frames = recording.FrameCount,
            info.SampleRateHz,
            DurationS = recording.EndSample / info.SampleRateHz,
            SampleFormat = info.Format.TypeName(),
            ChannelNames = info.Channels.Select(channel => channel.Name),
            UvPerStep = info.Channels.Select(channel => channel.MicrovoltsPerStep),
            OffsetUv = info.Channels.Select(channel => channel.OffsetUv),
            Sites = info.Channels.Any(channel => channel.Site is not null) ? info.Channels.Select(channel => channel.Site) : null,
            Connected = info.Channels.Select(channel => channel.IsConnected),
            SampleShifts = info.Channels.Select(channel => channel.SampleShift),
            Streams = recording.Streams.Select(stream => new
            {
                stream.Name,
                Channels = stream.ChannelCount,
                Frames = stream.FrameCount,
                stream.SampleRateHz,
            }),
            Gaps = recording.Gaps.Select(gap => new { gap.Sample, gap.Frames }),
            Events = recording.Markers.Select(marker => new
            {
                marker.Sample,
                TimeS = marker.Sample / info.SampleRateHz,
                marker.Kind,
                marker.Name,
                marker.Attributes,
            }),
            recording.Metadata,
            recording.Warnings,
        });
    }

    private static void PrintText(Recording recording)
    {
        var info = recording.Info;
        long missing = recording.EndSample - recording.FrameCount;
        var (least, most) = (info.Scales.Min(), info.Scales.Max());
        PrintRows(
        [
            ["Format", recording.Format],
            ["Stream", info.Name],
            ["Channels", $"{info.ChannelCount} ({info.Channels[0].Name}{(info.ChannelCount > 1 ? $" to {info.Channels[^1].Name}" : "")})"],
            ["Rate", $"{info.SampleRateHz:0.####} Hz"],
            ["Length", $"{recording.EndSample / info.SampleRateHz:0.###} s, {Wording.Count(recording.FrameCount, "frame")}"],
            ["Samples", $"{info.Format.TypeName()}, {least}{(most > least ? $" to {most}" : "")} µV a step"],
            ["Probe", Geometry.Describe(info.Channels)],
            ["Gaps", recording.Gaps.Count == 0 ? "none" : $"{recording.Gaps.Count}, {Wording.Count(missing, "frame")} in all"],
            ["Events", recording.Markers.Count == 0 ? "none" : $"{recording.Markers.Count}"],
            .. recording.Metadata.Select(field => new[] { field.Key, field.Value }),
        ]);
        if (recording.Streams.Count > 1)
        {
            Console.WriteLine();
            PrintRows(
            [
                ["Stream", "Channels", "Rate (Hz)", "Frames"],
                .. recording.Streams.Select(each => new[] { each.Name, $"{each.ChannelCount}", $"{each.SampleRateHz:0.####}", $"{each.FrameCount}" }),
            ]);
        }

        if (recording.Markers.Count > 0)
        {
            Console.WriteLine();
            PrintEvents(recording);
        }
    }

    private static void PrintEvents(Recording recording)
    {
        var groups = recording.Markers
            .Where(marker => marker.Kind != MarkerKind.TtlFall)
            .GroupBy(marker => marker.Kind switch { MarkerKind.Trial => " Trials", MarkerKind.Note => " Notes", _ => $"{marker.Name} rises" })
            .OrderBy(group => group.Key, Folder.NaturalOrder)
            .ToList();
        string Seconds(Marker marker) => $"{marker.Sample / recording.Info.SampleRateHz:0.####}";
        PrintRows(
        [
            ["Events", "Count", "First (s)", "Last (s)", "Attributes"],
            .. groups.Take(MostRows).Select(group => new[]
            {
                group.Key.Trim(), $"{group.Count()}", Seconds(group.First()), Seconds(group.Last()), Wording.List(group.First().Attributes.Keys, 8),
            }),
        ]);
        if (groups.Count > MostRows)
        {
            Console.WriteLine($"and {groups.Count - MostRows} more; --json lists every event");
        }
    }

    private static void PrintRows(string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            Console.WriteLine(Log.Printable(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
        }
    }
}
