using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The sites and sample shifts of a Neuropixels stream, from the settings.xml that Open Ephys saves with each experiment.</summary>
internal static partial class OpenEphysGeometry
{
    private const double LeastWideBandHz = 10_000;

    /// <param name="channels">The stream's electrodes.</param>
    /// <param name="recordingFolder">The one with structure.oebin.</param>
    /// <param name="folderName">The stream's, such as Neuropix-PXI-100.ProbeA-AP.</param>
    /// <param name="rateHz">Tells the LF band.</param>
    /// <param name="warn">Hears why a Neuropixels stream has no geometry.</param>
    public static ChannelInfo[] Place(ChannelInfo[] channels, string recordingFolder, string folderName, double rateHz, Action<string> warn)
    {
        if (ProbeStream().Match(folderName) is not { Success: true } stream)
        {
            return channels;
        }

        string path = SettingsOf(recordingFolder), name = Path.GetFileName(path);
        try
        {
            var settings = XDocument.Parse(DataFile.ReadText(path));
            var probe = FindProbe(settings, stream.Groups["node"].Value, stream.Groups["stream"].Value);
            int[] acquired = AcquiredChannels(channels, settings, probe);
            if (SlotsOf(probe) is { } slots)
            {
                channels = [.. channels.Zip(acquired, (channel, number) =>
                    channel with { SampleShift = Neuropixels.Shift(Neuropixels.UsualSlot(number, slots), slots, isLf: rateHz < LeastWideBandHz) })];
            }

            return Geometry.Checked([.. channels.Zip(Sites(probe, acquired), (channel, site) => channel with { Site = site })], name, warn);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or XmlException or InvalidDataException or InputException)
        {
            string cause = error is FileNotFoundException ? "it is missing" : error.Message.TrimEnd('.');
            warn($"{name} gives no positions for {folderName} ({cause}); give them with --probe.");
            return channels;
        }
    }

    private static int? SlotsOf(XElement probe) => Neuropixels.SlotsOf((string?)probe.Attribute("probe_part_number") ?? "");

    private static string SettingsOf(string recordingFolder)
    {
        string experiment = Folder.Parent(Path.GetFullPath(recordingFolder));
        string number = LastNumber().Match(Path.GetFileName(experiment)).Value;
        return Path.Combine(Folder.Parent(experiment), number is "" or "1" ? "settings.xml" : $"settings_{number}.xml");
    }

    /// <summary>Nothing links a stream to its probe but their order. An LF stream follows its probe's wide-band one.</summary>
    private static XElement FindProbe(XDocument settings, string node, string stream)
    {
        var processor = settings.Descendants("PROCESSOR").FirstOrDefault(each => (string?)(each.Attribute("nodeId") ?? each.Attribute("NodeId")) == node);
        var probes = processor?.Descendants("NP_PROBE").Where(probe => (string?)probe.Attribute("isEnabled") != "0").ToList() ?? [];
        var streams = processor?.Elements("STREAM")
            .Select(each => (
                Name: (string?)each.Attribute("name") ?? "",
                IsWideBand: !(MarkerList.Number((string?)each.Attribute("sample_rate")) < LeastWideBandHz)))
            .Where(each => !each.Name.Contains("ADC", StringComparison.Ordinal))
            .ToList() ?? [];
        if (streams.Count == 0)
        {
            // Before 0.6, streams were only numbered.
            var bands = probes.SelectMany(probe => Enumerable.Range(0, SlotsOf(probe) == Neuropixels.SlotsOfSecondGeneration ? 1 : 2));
            streams = [.. bands.Select((band, index) => ($"{index}", band == 0))];
        }

        int place = streams.Take(streams.FindIndex(each => each.Name == stream) + 1).Count(each => each.IsWideBand);
        return place > 0 && streams.Count(each => each.IsWideBand) == probes.Count
            ? probes[place - 1]
            : throw new InvalidDataException("its probes cannot be matched to the streams");
    }

    /// <summary>A channel keeps its name in a subset or after a channel map. Names count from 1 before version 1.0, and from 0 since.</summary>
    private static int[] AcquiredChannels(ChannelInfo[] channels, XDocument settings, XElement probe)
    {
        int[] numbers = [.. channels.Select(channel => ChannelName().Match(channel.Name) is { Success: true } match
            ? int.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture)
            : throw new InvalidDataException("the channels have been renamed"))];
        bool isOld = settings.Descendants("VERSION").FirstOrDefault()?.Value.StartsWith("0.", StringComparison.Ordinal) ?? false;
        int count = probe.Element("CHANNELS")?.Attributes().Count() ?? 0;
        int first = numbers.Min() > 0 && (isOld || numbers.Max() == count) ? 1 : 0;
        return [.. numbers.Select(number => number - first)];
    }

    private static ProbeSite[] Sites(XElement probe, int[] acquired)
    {
        var banks = ByChannel(probe, "CHANNELS");
        var xs = ByChannel(probe, "ELECTRODE_XPOS");
        var ys = ByChannel(probe, "ELECTRODE_YPOS");
        return [.. acquired.Select(channel => new ProbeSite(Position(xs, channel), Position(ys, channel), Shank(channel)))];

        static double Position(ILookup<string, XAttribute> positions, int channel) => positions[$"CH{channel}"].ToList() is [var only]
            ? MarkerList.Number(only.Value) ?? double.NaN
            : throw new InvalidDataException($"it has no position for channel {channel}");

        // The shank follows the bank, as in 0:2, or the channel's name, as in CH7_2.
        int Shank(int channel) => banks[$"CH{channel}"].FirstOrDefault() is { } bank
            && int.TryParse(bank.Value.Split(':').ElementAtOrDefault(1) ?? bank.Name.LocalName.Split('_').ElementAtOrDefault(1), out int shank)
            ? shank
            : 0;
    }

    private static ILookup<string, XAttribute> ByChannel(XElement probe, string child) =>
        (probe.Element(child)?.Attributes() ?? []).ToLookup(attribute => attribute.Name.LocalName.Split('_')[0]);

    [GeneratedRegex(@"^(Neuropix-PXI|OneBox)-(?<node>[0-9]+)\.(?<stream>(?!.*ADC).+)$")]
    private static partial Regex ProbeStream();

    [GeneratedRegex("^(AP|LFP|CH)(?<number>[0-9]{1,5})$")]
    private static partial Regex ChannelName();

    [GeneratedRegex("[0-9]+$")]
    private static partial Regex LastNumber();
}
