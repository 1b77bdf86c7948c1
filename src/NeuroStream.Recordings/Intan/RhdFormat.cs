using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Intan;

/// <summary>Intan RHD: one file, a series of files that continue one another, or a header beside .dat files.</summary>
internal sealed partial class RhdFormat : IRecordingFormat
{
    private const string InfoName = "info.rhd";

    public bool Recognises(string path) => Directory.Exists(path)
        ? InfoIn(path) is not null || SeriesIn(path) is not null
        : HasMagic(path) || (DataName().IsMatch(Path.GetFileName(path)) && InfoIn(Folder.Parent(path)) is not null);

    public IEnumerable<string> RecordingsIn(string folder)
    {
        var files = Folder.Files(folder).Where(HasMagic);
        return InfoIn(folder) is { } info ? files.Select(file => Path.GetFileName(file) == Path.GetFileName(info) ? folder : file)
            : SeriesIn(folder) is null ? files : [folder];
    }

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("Intan RHD", path, options);
        var headers = HasMagic(path) ? [RhdHeader.Read(path)] : InfoIn(Folder.Of(path)) is { } info ? [RhdHeader.Read(info)] : SeriesIn(path)!;
        if (headers is [{ DataBytes: 0 } header])
        {
            new RhdFolder(header, catalog).AddStreams(path);
        }
        else
        {
            new RhdSeries(headers, catalog).AddStreams();
        }

        if (headers[0].UnappliedNotchHz is > 0 and int notchHz)
        {
            catalog.Warnings.Add($"The {notchHz} Hz notch that was on while recording is not in the saved samples; a profile can apply one.");
        }

        return catalog.Open();
    }

    /// <summary>The name of each bit of a digital word.</summary>
    internal static string?[] Lines(RhdChannel[] channels) =>
        [.. Enumerable.Range(0, 16).Select(bit => channels.FirstOrDefault(channel => channel.Order == bit)?.Name)];

    /// <summary>The name of a signal's stream, and of its file in a folder.</summary>
    internal static string NameOf(RhdSignal signal) => signal.ToString().ToLowerInvariant();

    private static bool HasMagic(string path) =>
        DataFile.Peek(path, 4) is { Length: 4 } start && BitConverter.ToUInt32(start) is RhdHeader.Magic or RhdHeader.RhsMagic;

    private static string? InfoIn(string folder) => Folder.Find(folder, InfoName) is { } info && HasMagic(info) ? info : null;

    /// <summary>Intan's software starts a new file every few minutes. These are one recording if each takes up where the last stopped.</summary>
    private static RhdHeader[]? SeriesIn(string folder)
    {
        try
        {
            string[] files = [.. Folder.Files(folder, ".rhd").Where(HasMagic)];
            RhdHeader[] headers = files.Length > 1 ? [.. files.Select(RhdHeader.Read)] : [];
            return headers.Length > 1 && headers.Zip(headers.Skip(1)).All(pair => RhdSeries.Continues(pair.First, pair.Second)) ? headers : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"^(amplifier|auxiliary|supply|analogin|digitalin|digitalout|time|(amp|aux|vdd|board)-.*)\.dat$", RegexOptions.IgnoreCase)]
    private static partial Regex DataName();
}
