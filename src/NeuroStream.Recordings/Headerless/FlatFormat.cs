using NeuroStream.Signals;

namespace NeuroStream.Recordings.Headerless;

/// <summary>A flat file that a params.py or binary.json describes. It is opened by its own name or by theirs.</summary>
/// <param name="formatOf">The other reader that claims a file, as when a sorter was run on a SpikeGLX file.</param>
internal sealed class FlatFormat(Func<string, IRecordingFormat?> formatOf) : IRecordingFormat
{
    public bool Recognises(string path) => File.Exists(path) && LayoutOf(path) is not null;

    public IEnumerable<string> RecordingsIn(string folder)
    {
        var firsts = FlatLayout.Near(folder)
            .SelectMany(layout => layout.Files.Take(layout.IsOneSignal ? 1 : int.MaxValue).Select(layout.Locate))
            .ToHashSet();
        return Folder.Files(folder).Where(file => firsts.Contains(Path.GetFullPath(file)) && formatOf(file) is null);
    }

    public IEnumerable<string> FilesOf(string path) => LayoutOf(path) is { } layout
        ? layout.Files.Select(layout.Locate).OfType<string>().Append(layout.Path)
        : [];

    public Recording Open(string path, RecordingOptions options)
    {
        var layout = LayoutOf(path)!;
        if (layout.Fault is not null && options is not { Channels: not null, SampleRateHz: not null })
        {
            throw new InputException($"{layout.Path}: {layout.Fault}; correct it, or give --channels and --rate.");
        }

        if (IsLayout(layout, path))
        {
            return layout.Files is [var first, ..]
                ? OpenNamed(layout, Locate(layout, first), options)
                : throw new InputException($"{path} names no data file; open that file itself, with --channels and --rate.");
        }

        return OpenDescribed(layout, path, options);
    }

    private Recording OpenNamed(FlatLayout layout, string file, RecordingOptions options)
    {
        if (formatOf(file) is not { } own)
        {
            return OpenDescribed(layout, file, options);
        }

        return layout.Files.Length == 1
            ? own.Open(file, options)
            : throw new InputException(
                $"{layout.Path} names {layout.Files.Length} recordings that have a format of their own; open one of those.");
    }

    private static Recording OpenDescribed(FlatLayout layout, string file, RecordingOptions options)
    {
        bool isSeries = layout.IsOneSignal && layout.Files.Length > 1;
        string[] files = isSeries ? [.. layout.Files.Select(each => Locate(layout, each))] : [file];
        return files.Distinct().Count() == files.Length
            ? HeaderlessFile.Open(files, layout, options)
            : throw new InputException($"{layout.Path} names several files that lead to the same one here; correct its paths.");
    }

    private static string Locate(FlatLayout layout, string stated) => layout.Locate(stated)
        ?? throw new InputException($"{layout.Path} names {stated}, which cannot be found; put that file beside it.");

    private static bool IsLayout(FlatLayout layout, string path) => Path.GetFullPath(layout.Path) == Path.GetFullPath(path);

    private static FlatLayout? LayoutOf(string path) =>
        FlatLayout.Near(Folder.Parent(path)).FirstOrDefault(layout => IsLayout(layout, path) || layout.Describes(path));
}
