using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tdt;

/// <summary>A TDT block: a .tsq index with its .tev payload, SEV files, or both.</summary>
internal sealed class TdtFormat : IRecordingFormat
{
    /// <summary>A store stops a moment before its block is closed.</summary>
    private const double MostLagS = 5;

    private static readonly string[] BlockEndings = [".tsq", ".tev", ".tbk"];

    public bool Recognises(string path) => Directory.Exists(path)
        ? Folder.Files(path, ".tsq").Length switch { 0 => Folder.Files(path, ".sev").Any(SevHeader.IsSev), var count => count == 1 }
        : Folder.HasEnding(path, ".sev") ? SevHeader.IsSev(path) : BlockEndings.Any(ending => Folder.HasEnding(path, ending));

    public IEnumerable<string> RecordingsIn(string folder) => Recognises(folder) ? [folder] : Folder.Files(folder, ".tsq");

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("TDT", path, options);
        var (tsq, sevs) = FindFiles(path);
        var index = tsq is null ? null : new TsqIndex(tsq, catalog.Warnings);
        if (tsq is null && BlockEndings.Any(ending => Folder.Files(Folder.Of(path), ending).Length > 0))
        {
            catalog.Warnings.Add("The block's .tsq index is missing, and with it the epocs.");
        }

        var headers = ReadHeaders(sevs, catalog.Warnings).ToLookup(header => header.Store);
        foreach (var store in (index?.Stores ?? []).Where(store => !headers.Contains(store.Name)))
        {
            // A store whose files are missing keeps its listed length, so that it is chosen and refused rather than passed over.
            long frames = store.First.IsInSevFiles || index!.TevPath is null ? store.ListedFrames : store.WholeFrames;
            catalog.Streams.Add(new(store.Name, store.Channels.Count, frames, store.First.RateHz, () => LoadTev(catalog, index!, store)));
        }

        foreach (var files in headers)
        {
            var store = new SevStore([.. files], index?.Stores.FirstOrDefault(indexed => indexed.Name == files.Key));
            catalog.Streams.Add(new(store.Name, store.Channels.Length, store.FrameCount, store.SampleRateHz, () =>
            {
                var (timeline, openReader) = store.Load(catalog.Warnings);
                if (index?.LengthS - (timeline.EndSample / store.SampleRateHz) is > MostLagS and var shortS)
                {
                    catalog.Warnings.Add($"The SEV files of {store.Name} end {shortS:0} s before the block does; check that all were copied.");
                }

                index?.AddEvents(catalog.Markers, timeline, store.SampleRateHz);
                return new(Describe(catalog, store.Name, store.Type, store.Channels), store.Type.Format, timeline, openReader);
            }));
        }

        catalog.Prefers = stream => headers[stream.Name].Any(header => Path.GetFileName(header.Path) == Path.GetFileName(path));
        return catalog.Open();
    }

    private static (string? Tsq, string[] Sevs) FindFiles(string path)
    {
        string folder = Folder.Of(path);
        string[] indexes = Folder.Files(folder, ".tsq"), sevs = Folder.Files(folder, ".sev");
        static bool IsOf(string tsq, string file) =>
            Path.GetFileNameWithoutExtension(file) is var stem && Path.GetFileNameWithoutExtension(tsq) is var block
            && (stem.Equals(block, StringComparison.OrdinalIgnoreCase) || stem.StartsWith($"{block}_", StringComparison.OrdinalIgnoreCase));
        if (indexes.Length == 1 && !Folder.HasEnding(path, ".tev"))
        {
            return (indexes[0], sevs);
        }

        // Where several blocks share a folder, their files are told apart by name.
        string? own = indexes.Where(tsq => IsOf(tsq, path)).MaxBy(tsq => tsq.Length);
        return own is null && Folder.HasEnding(path, ".tev") && sevs.Length == 0
            ? throw new InputException($"{path} cannot be read without its index; put the .tsq file of the same name beside it.")
            : (own, indexes.Length > 1 ? [.. sevs.Where(sev => indexes.Where(tsq => IsOf(tsq, sev)).MaxBy(tsq => tsq.Length) == own)] : sevs);
    }

    private static List<SevHeader> ReadHeaders(string[] files, List<string> warnings)
    {
        List<SevHeader> headers = [];
        foreach (string file in files)
        {
            // A crash just after the hour leaves files with no header yet.
            if (DataFile.LengthOf(file) < SevHeader.Bytes)
            {
                warnings.Add("Ignoring SEV files that end within their header.");
            }
            else
            {
                headers.Add(SevHeader.Read(file));
            }
        }

        return headers;
    }

    private static StreamContent LoadTev(StreamCatalog catalog, TsqIndex index, TsqStore store)
    {
        if (store.First.IsInSevFiles || index.TevPath is null)
        {
            throw new InputException($"{index.Path}: the {(store.First.IsInSevFiles ? "SEV files" : ".tev file")} with the samples of {store.Name} "
                + "cannot be found; copy the whole block, or pick another --stream.");
        }

        var type = store.Type
            ?? throw new InputException($"{index.Path}: {store.Name} has the unknown sample type {store.First.SampleType}; pick another --stream.");
        long frames = Math.Min(store.WholeFrames, store.FramesInStep());
        if (frames < store.WholeFrames)
        {
            catalog.Warnings.Add(
                $"Channels of {store.Name} have lost records and fall out of step; reading only the first {frames} of {store.ListedFrames} frames.");
        }
        else if (frames < store.ListedFrames)
        {
            catalog.Warnings.Add(
                $"{store.Name} is cut short; reading the {Wording.Count(frames, "whole frame")} of the {store.ListedFrames} that the index lists.");
        }

        var timeline = Timeline.FromStarts(frames, store.Starts, store.First.RateHz, catalog.Warnings);
        index.AddEvents(catalog.Markers, timeline, store.First.RateHz);
        return new(Describe(catalog, store.Name, type, store.Channels.Keys.Order()), type.Format, timeline, () => new TevReader(index, store, frames));
    }

    private static ChannelInfo[] Describe(StreamCatalog catalog, string store, StoredType type, IEnumerable<int> channels)
    {
        double scale = type.IsFloat ? catalog.AssumeScale(1e6, "volts") : catalog.AskScale($"{store} holds integers, and TDT stores no gain");
        return [.. channels.Select(number => new ChannelInfo($"CH{number}", scale))];
    }
}
