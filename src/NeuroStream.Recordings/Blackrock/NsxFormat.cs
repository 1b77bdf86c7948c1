using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Blackrock;

/// <summary>Blackrock: the files of one name, .ns1 to .ns9 with a rate each, and a .nev with the events.</summary>
internal sealed partial class NsxFormat : IRecordingFormat
{
    private const double UsualStepUv = 0.25;

    public bool Recognises(string path) => NsxHeader.IsIn(path) || (NevFile.IsIn(path) && Siblings(path).Any());

    /// <summary>Each name once, by the file that has its fastest electrodes.</summary>
    public IEnumerable<string> RecordingsIn(string folder) => Folder.Files(folder).Where(NsxHeader.IsIn)
        .GroupBy(file => Path.GetFileNameWithoutExtension(file), StringComparer.OrdinalIgnoreCase)
        .Select(files => files.MaxBy(ElectrodeRateHz)!);

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("Blackrock NSx", path, options);
        string[] named = NsxHeader.IsIn(path) ? [path] : [];
        foreach (string file in named)
        {
            AddStreams(catalog, file);
            string[] own = [.. catalog.Streams.Select(stream => stream.Name)];
            catalog.Prefers = stream => own.Contains(stream.Name);
        }

        foreach (string file in Siblings(path).Where(file => Path.GetFileName(file) != Path.GetFileName(path)))
        {
            catalog.Optional(() => AddStreams(catalog, file));
        }

        return catalog.Open();
    }

    private static IEnumerable<string> Siblings(string path) => Enumerable.Range(1, 9)
        .Select(number => Folder.Sibling(path, $".ns{number}"))
        .Where(File.Exists);

    private static double ElectrodeRateHz(string file)
    {
        try
        {
            var header = new NsxHeader(file);
            return header.Channels.Any(channel => channel.IsElectrode) ? header.SampleRateHz : 0;
        }
        catch (InputException)
        {
            return -1;
        }
    }

    private static void AddStreams(StreamCatalog catalog, string file)
    {
        if (!NsxHeader.IsIn(file))
        {
            throw new InputException($"{file} has no NSx header; copy it again.");
        }

        var header = new NsxHeader(file);
        var packets = new NsxPackets(header);
        string name = Path.GetExtension(file).TrimStart('.').ToLowerInvariant() is { Length: > 0 } ending ? ending : "nsx";
        var groups = Enumerable.Range(0, header.Channels.Length).GroupBy(column => header.Channels[column].IsElectrode);
        foreach (var (index, group) in groups.OrderByDescending(group => group.Key).Index())
        {
            int[] wanted = [.. group];
            StreamContent Load() => NsxFormat.Load(catalog, header, packets, wanted);
            catalog.Streams.Add(new(index == 0 ? name : $"{name}.analog", wanted.Length, packets.FrameCount, header.SampleRateHz, Load)
            {
                IsElectrodes = group.Key,
            });
        }
    }

    private static StreamContent Load(StreamCatalog catalog, NsxHeader header, NsxPackets packets, int[] wanted)
    {
        if (packets.FrameCount == 0)
        {
            throw new InputException($"{header.Path} holds no whole frame; check that the recording was copied in full.");
        }

        if (packets.Fault is not null)
        {
            catalog.Warnings.Add(packets.Fault);
        }

        var clock = packets.Clock(catalog.Warnings);
        clock.Measure.WarnIfNot(header.SampleRateHz, catalog.Warnings);
        Dictionary<int, double> stepsUv = [];
        foreach (string path in EventFiles(header.Path))
        {
            catalog.Optional(() =>
            {
                var events = new NevFile(path);
                stepsUv = stepsUv.Count > 0 ? stepsUv : events.StepsUv;
                events.AddEvents(catalog, clock, header, packets.FirstTicks);
            });
        }

        return new([.. wanted.Select(column => Describe(header.Channels[column]))], SampleFormat.Integer16, clock.Timeline,
            () => packets.OpenReader(wanted));

        ChannelInfo Describe(NsxChannel channel)
        {
            double? storedUv = stepsUv.TryGetValue(channel.Id, out double listed) && header.TimeBytes == 0
                ? listed
                : channel.MicrovoltsPerStep;
            double stepUv = storedUv is null && header.TimeBytes == 0 && channel.IsElectrode
                ? catalog.AssumeScale(UsualStepUv, $"{UsualStepUv} µV a step")
                : catalog.StoredScale(storedUv, channel.Name);
            return new(channel.Name, stepUv, stepUv * (0 - channel.Zero));
        }
    }

    /// <summary>A Gemini hub's electrodes are in Hub1-NAME, and the digital inputs, on the same clock, in NSP-NAME.</summary>
    private static IEnumerable<string> EventFiles(string file)
    {
        string name = Path.GetFileName(file);
        string processor = Path.Combine(Folder.Parent(file), HubPrefix().Replace(name, "NSP-"));
        string[] stems = HubPrefix().IsMatch(name) ? [file, processor] : [file];
        return stems.Select(stem => Folder.Sibling(stem, NevFile.Ending)).Where(File.Exists);
    }

    [GeneratedRegex("^Hub[0-9]-", RegexOptions.IgnoreCase)]
    private static partial Regex HubPrefix();
}
