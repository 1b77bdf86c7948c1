namespace NeuroStream.Recordings.Intan;

/// <summary>Intan RHD and RHS: one file, a series of files that continue one another, or a header beside .dat files.</summary>
internal sealed class IntanFormat : IRecordingFormat
{
    private static readonly string[] InfoNames = ["info.rhd", "info.rhs"];

    private static readonly string[] DataNames =
    [
        "amplifier", "dcamplifier", "highpass", "lowpass", "stim", "spike", "auxiliary", "supply",
        "analogin", "analogout", "digitalin", "digitalout", "time",
    ];

    private static readonly string[] ChannelPrefixes = ["amp-", "high-", "low-", "dc-", "stim-", "spike-", "aux-", "vdd-", "board-"];

    public bool Recognises(string path) => Directory.Exists(path)
        ? InfoIn(path) is not null || OnlySeriesIn(path) is not null
        : IntanHeader.HasMagic(path) || (HasDataName(path) && InfoIn(Folder.Parent(path)) is not null);

    /// <summary>A series goes by its folder if it has that to itself, and otherwise by its first file.</summary>
    public IEnumerable<string> RecordingsIn(string folder)
    {
        string? info = InfoIn(folder);
        var all = FileSeries.In(folder);
        return info is null && all is [{ Length: > 1 }]
            ? [folder]
            : all.Select(series => info is not null && Folder.IsNamed(series[0], Path.GetFileName(info)) ? folder : series[0]);
    }

    public IEnumerable<string> FilesOf(string path) => IntanHeader.HasMagic(path) ? FileSeries.Of(path) : [];

    public Recording Open(string path, RecordingOptions options)
    {
        string[] files = Files(path);
        string? alone = Array.Find(files, file => Path.GetFileName(file) == options.Stream);
        IntanHeader[] headers = [.. (alone is null ? files : [alone]).Select(IntanHeader.Read)];
        var catalog = new StreamCatalog(
            headers[0].IsRhs ? "Intan RHS" : "Intan RHD", path, alone is null ? options : options with { Stream = null });
        if (headers is [{ DataBytes: 0 } header])
        {
            new IntanFolder(header, catalog).AddStreams(path);
        }
        else
        {
            new IntanSeries(headers, catalog).AddStreams();
            WarnOfOtherFiles(path, headers, isChosenAlone: alone is not null, catalog.Warnings);
        }

        if (headers[0].UnappliedNotchHz is > 0 and int notchHz)
        {
            catalog.Warnings.Add(
                $"The {notchHz} Hz notch that was on while recording is not in the saved samples; a profile can apply one.");
        }

        return catalog.Open();
    }

    /// <summary>The name of each bit of a digital word.</summary>
    internal static string?[] Lines(IntanChannel[] channels) =>
        [.. Enumerable.Range(0, 16).Select(bit => channels.FirstOrDefault(channel => channel.Order == bit)?.Name)];

    /// <summary>The name of a signal's stream, and of its file in a folder.</summary>
    internal static string NameOf(IntanSignal signal) => signal.ToString().ToLowerInvariant();

    private static string[] Files(string path)
    {
        if (IntanHeader.HasMagic(path))
        {
            return FileSeries.Of(path);
        }

        return InfoIn(Folder.Of(path)) is { } info ? [info] : OnlySeriesIn(path)!;
    }

    private static void WarnOfOtherFiles(string path, IntanHeader[] headers, bool isChosenAlone, List<string> warnings)
    {
        if (headers.Length > 1 && File.Exists(path))
        {
            warnings.Add($"Reading all {headers.Length} files of its series, from {Path.GetFileName(headers[0].Path)} to "
                + $"{Path.GetFileName(headers[^1].Path)}; --stream {Path.GetFileName(path)} reads this one alone.");
        }

        if (!isChosenAlone && headers[0].FirstCounter >= headers[0].BlockFrames)
        {
            warnings.Add($"{Path.GetFileName(headers[0].Path)} begins {headers[0].FirstCounter / headers[0].SampleRateHz:0.###} s "
                + "into its session; if there were earlier files, put them beside it.");
        }
    }

    private static string? InfoIn(string folder) =>
        InfoNames.Select(name => Folder.Find(folder, name))
            .FirstOrDefault(info => info is not null && IntanHeader.HasMagic(info));

    private static string[]? OnlySeriesIn(string folder) => FileSeries.In(folder) is [{ Length: > 1 } only] ? only : null;

    // Every headerless file comes past here, and a regular expression would be slow to load.
    private static bool HasDataName(string path)
    {
        string name = Path.GetFileNameWithoutExtension(path).ToLowerInvariant();
        return Folder.HasEnding(path, ".dat")
            && (DataNames.Contains(name) || ChannelPrefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)));
    }
}
