using NeuroStream.Signals;

namespace NeuroStream.Recordings.SpikeGlx;

internal enum GlxKind
{
    Electrode,
    Analog,
    Digital,
}

/// <summary>One column of a .bin file. The scale is null where the metadata does not give it.</summary>
internal sealed record GlxColumn(int Index, string Name, GlxKind Kind, double? MicrovoltsPerStep);

/// <summary>A SpikeGLX .meta file, which describes the .bin file of the same stem.</summary>
internal sealed class GlxMeta
{
    private readonly Dictionary<string, string> _values = [];

    public GlxMeta(string path)
    {
        Path = path;
        var lines = DataFile.ReadText(path).Split('\n').Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries));
        foreach (string[] pair in lines.Where(pair => pair.Length == 2))
        {
            _values[pair[0].TrimStart('~')] = pair[1];
        }

        SampleRateHz = Number(Device switch { "imec" => "imSampRate", "obx" => "obSampRate", _ => "niSampRate" }) ?? throw Lacks("sample rate");
        double saved = Number("nSavedChans") ?? throw Lacks("nSavedChans");
        StreamInfo.CheckLimits(path, (long)saved, SampleRateHz);
        Columns = [.. (Device == "imec" ? ProbeColumns((int)saved) : BoardColumns((int)saved)).Select((column, index) => column with { Index = index })];
    }

    public string Path { get; }

    public IReadOnlyDictionary<string, string> Values => _values;

    public string DataPath => field ??= Folder.Sibling(Path, ".bin");

    /// <summary>imec, nidq or obx.</summary>
    public string Device => _values.GetValueOrDefault("typeThis") ?? (_values.ContainsKey("imSampRate") ? "imec" : "nidq");

    public double SampleRateHz { get; }

    public IReadOnlyList<GlxColumn> Columns { get; }

    /// <summary>The number of the file's first frame in the run.</summary>
    public long FirstSample => (long)(Number("firstSample") ?? 0);

    /// <summary>Seconds from the start of the run to the file's first frame.</summary>
    public double StartS => FirstSample / SampleRateHz;

    public long DataBytes => File.Exists(DataPath) ? DataFile.LengthOf(DataPath) : 0;

    public long FrameCount => DataBytes / (Columns.Count * sizeof(short));

    /// <summary>The first Neuropixels system, which had options where later ones have types.</summary>
    public bool IsPhase3A => _values.ContainsKey("imProbeOpt") || _values.ContainsKey("typeEnabled");

    public bool HadNiDevice => Number("typeNiEnabled") > 0
        || _values.GetValueOrDefault("typeEnabled", "").Contains("nidq", StringComparison.Ordinal);

    public bool HasSyncSource => Number("syncSourceIdx") > 0;

    public double SyncPeriodS => Number("syncSourcePeriod") is > 0.01 and < 100 and var periodS ? periodS : 1;

    /// <summary>The column that has the sync wave, and how to tell that it is high; null if it was not saved.</summary>
    public (int Column, Func<short, bool> IsHigh)? SyncInput()
    {
        if (Device != "nidq")
        {
            int bit = IsPhase3A ? (int)(Number("syncImChan") ?? 0) : SyncWave.Bit;
            return Columns.FirstOrDefault(column => column.Name.StartsWith("SY", StringComparison.Ordinal)) is { } word
                ? (word.Index, value => ((value >> bit) & 1) != 0)
                : null;
        }

        int channel = (int)(Number("syncNiChan") ?? 0);
        if (Number("syncNiChanType") is not 1)
        {
            return Columns.Where(column => column.Kind == GlxKind.Digital).ElementAtOrDefault(channel / 16) is { } word
                ? (word.Index, value => ((value >> (channel % 16)) & 1) != 0)
                : null;
        }

        double thresholdUv = 1e6 * (Number("syncNiThresh") ?? 1.1);
        return Columns.ElementAtOrDefault(Subset(Columns.Count)?.IndexOf(channel) ?? channel) is { Kind: GlxKind.Analog } input
            ? (input.Index, value => value * input.MicrovoltsPerStep > thresholdUv)
            : null;
    }

    /// <summary>The lengths are written when a recording ends, so they are absent after a crash and too large for a trimmed file.</summary>
    public void CheckLength(ICollection<string> warnings)
    {
        long timedFrames = (long)Math.Round((Number("fileTimeSecs") ?? 0) * SampleRateHz);
        LayoutCheck.Compare(DataPath, Columns.Count, timedFrames, "its .meta file's fileTimeSecs", warnings);
        if (DataBytes % (Columns.Count * sizeof(short)) != 0 || Number("fileSizeBytes") > DataBytes)
        {
            warnings.Add(Wording.CutShort(DataPath, FrameCount));
        }
        else if (Number("fileSizeBytes") is > 0 and var statedBytes && statedBytes < DataBytes)
        {
            warnings.Add($"{System.IO.Path.GetFileName(DataPath)} has {DataBytes} bytes and its .meta file says {statedBytes}; reading them all.");
        }

        if (_values.Any(pair => pair.Key.StartsWith("imErrFlags", StringComparison.Ordinal)
            && pair.Value.Any(digit => digit is > '0' and <= '9')))
        {
            warnings.Add("SpikeGLX counted errors in a probe's link during this run, and fills the samples that it loses with zeros.");
        }
    }

    private static double? Parse(string? text) => MarkerList.Number(text);

    private double? Number(string key) => Parse(_values.GetValueOrDefault(key));

    private InputException Lacks(string what) => new($"{Path} has no usable {what}; restore the file.");

    /// <summary>The number of saved columns of each kind, which must add up to all of them.</summary>
    private int[] Counts(string key, int kinds, int saved)
    {
        int[] counts = [.. _values.GetValueOrDefault(key, "").Split(',')
            .Select(text => Parse(text) is >= 0 and <= StreamInfo.MaxChannels and var count ? (int)count : -1)];
        return counts.Length == kinds && counts.All(count => count >= 0) && counts.Sum() == saved
            ? counts
            : throw Lacks($"{key} for its {saved} columns");
    }

    /// <summary>The acquired channel behind each saved column, or null if all were saved.</summary>
    private List<int>? Subset(int saved)
    {
        string subset = _values.GetValueOrDefault("snsSaveChanSubset", "all");
        if (subset is "all" or "*")
        {
            return null;
        }

        List<int> channels = [];
        foreach (string[] range in subset.Split([',', ';'], StringSplitOptions.RemoveEmptyEntries).Select(range => range.Split(':', '-')))
        {
            if (Parse(range[0]) is not (>= 0 and < 1e6 and var first) || Parse(range[^1]) is not { } last
                || !(last >= first && last - first < saved - channels.Count))
            {
                throw Lacks($"snsSaveChanSubset for its {saved} columns");
            }

            channels.AddRange(Enumerable.Range((int)first, (int)(last - first) + 1));
        }

        // Some tools drop the sync column and leave the list as it was, or the reverse; the electrodes come first either way.
        channels.Sort();
        return channels;
    }

    private IEnumerable<GlxColumn> ProbeColumns(int saved)
    {
        int[] counts = Counts("snsApLfSy", 3, saved);
        var subset = Subset(saved + counts[0] + counts[1] + 8);
        if (subset?.Count < counts[0] + counts[1])
        {
            throw Lacks($"snsSaveChanSubset for its {saved} columns");
        }

        int acquiredAp = (int)(Parse(_values.GetValueOrDefault("acqApLfSy")?.Split(',')[0]) ?? 384);
        string[][] imro = [.. _values.GetValueOrDefault("imroTbl", "").Split(['(', ')'], StringSplitOptions.RemoveEmptyEntries)
            .Select(entry => entry.Split(' ', ','))];
        for (int column = 0; column < counts[0] + counts[1]; column++)
        {
            bool isLf = column >= counts[0];
            int channel = subset is null ? column - (isLf ? counts[0] : 0) : subset[column] - (isLf && subset[column] >= acquiredAp ? acquiredAp : 0);
            yield return new(0, $"{(isLf ? "LF" : "AP")}{channel}", GlxKind.Electrode, ProbeScale(imro, channel, isLf));
        }

        for (int word = 0; word < counts[2]; word++)
        {
            yield return new(0, $"SY{word}", GlxKind.Digital, 1);
        }
    }

    /// <summary>1.0 probes are known by the shape of their table and not by a list of types, which would go out of date.</summary>
    private double? ProbeScale(string[][] imro, int channel, bool isLf)
    {
        double? type = Number("imDatPrb_type");
        string[] entry = channel >= 0 && channel + 1 < imro.Length ? imro[channel + 1] : [];
        bool hasOwnGains = entry.Length == 6 || (entry.Length == 5 && type is null or 0);
        string[]? gains = hasOwnGains ? entry : type == 1110 && imro is [{ Length: 6 } header, ..] ? header : null;
        double? gain = gains is not null ? Parse(gains[isLf ? 4 : 3])
            : (isLf ? Number("imChan0lfGain") : null) ?? Number("imChan0apGain") ?? type switch { 21 or 24 => 80, >= 2003 and < 3000 => 100, _ => null };
        return 1e6 * Number("imAiRangeMax") / (Number("imMaxInt") ?? (type is 21 or 24 or >= 2000 ? 8192 : 512)) / gain;
    }

    private IEnumerable<GlxColumn> BoardColumns(int saved)
    {
        bool isOneBox = Device == "obx";
        double? step = 1e6 * Number(isOneBox ? "obAiRangeMax" : "niAiRangeMax") / (Number(isOneBox ? "obMaxInt" : "niMaxInt") ?? 32768);
        GlxColumn analog = new(0, "XA", GlxKind.Analog, step), digital = new(0, "XD", GlxKind.Digital, 1);
        GlxColumn[] kinds = isOneBox
            ? [analog, digital, digital with { Name = "SY" }]
            : [new(0, "MN", GlxKind.Electrode, step / Number("niMNGain")), new(0, "MA", GlxKind.Analog, step / Number("niMAGain")), analog, digital];
        int[] counts = Counts(isOneBox ? "snsXaDwSy" : "snsMnMaXaDw", kinds.Length, saved);
        string[] names =
            [.. _values.GetValueOrDefault("snsChanMap", "").Split('(').Where(entry => entry.Contains(';')).Select(entry => entry.Split(';')[0])];
        return kinds.SelectMany((kind, index) => Enumerable.Range(0, counts[index]).Select(number => kind with { Name = $"{kind.Name}{number}" }))
            .Select((column, index) => names.Length == saved ? column with { Name = names[index] } : column);
    }
}
