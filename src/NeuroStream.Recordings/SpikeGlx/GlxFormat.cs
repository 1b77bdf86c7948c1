using System.Text.RegularExpressions;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>A SpikeGLX run: .bin and .meta pairs in one folder, or with a subfolder for each probe.</summary>
internal sealed partial class GlxFormat : IRecordingFormat
{
    public bool Recognises(string path) => Directory.Exists(path)
        ? MetasIn(path).Any()
        : (Folder.HasEnding(path, ".bin") || Folder.HasEnding(path, ".meta")) && IsMeta(Path.ChangeExtension(path, ".meta"));

    /// <summary>Each probe of each trigger is a recording of its own.</summary>
    public IEnumerable<string> RecordingsIn(string folder) => Folder.Files(folder, ".meta").Where(IsMeta).Where(StandsAlone)
        .Select(meta => File.Exists(Path.ChangeExtension(meta, ".bin")) ? Path.ChangeExtension(meta, ".bin") : meta);

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("SpikeGLX", path, options);
        string folder = Path.GetFullPath(Folder.Of(path));
        string? named = File.Exists(path) ? Path.GetFullPath(Path.ChangeExtension(path, ".meta")) : null;
        string[] opened = named is null ? [.. MetasIn(folder)] : [named];
        var runs = opened.Select(meta => SplitName(meta).Run).ToHashSet();
        List<GlxMeta> metas = [];
        var siblings = MetasIn(IsProbeFolder(folder) ? Folder.Parent(folder) : folder).Where(meta => runs.Contains(SplitName(meta).Run));
        foreach (string file in opened.Union(siblings))
        {
            if (opened.Contains(file))
            {
                metas.Add(new(file));
            }
            else
            {
                catalog.Optional(() => metas.Add(new(file)));
            }
        }

        foreach (var meta in metas)
        {
            AddStreams(catalog, meta, metas, hasSeveralRuns: runs.Count > 1);
        }

        if (named is not null || IsProbeFolder(folder))
        {
            catalog.Prefers = stream =>
                opened.Any(meta => stream.FullName.StartsWith($"{SplitName(meta).Run}/{SplitName(meta).Stream}", StringComparison.Ordinal));
        }

        return catalog.Open();
    }

    private static bool IsMeta(string path) => DataFile.Peek(path, 1 << 16).AsSpan().IndexOf("nSavedChans="u8) >= 0;

    private static bool IsProbe(string meta) => SplitName(meta).Stream.StartsWith("imec", StringComparison.Ordinal);

    /// <summary>False for an LF or NI file that only accompanies a probe's.</summary>
    private static bool StandsAlone(string meta) => Folder.HasEnding(meta, ".lf.meta")
        ? !File.Exists($"{meta[..^".lf.meta".Length]}.ap.meta")
        : IsProbe(meta) || !MetasIn(Folder.Parent(meta)).Any(other => IsProbe(other) && SplitName(other).Run == SplitName(meta).Run);

    private static bool IsProbeFolder(string folder) => ProbeFolder().IsMatch(folder);

    private static IEnumerable<string> MetasIn(string folder) =>
        Folder.Subfolders(folder).Where(IsProbeFolder).Prepend(folder).SelectMany(each => Folder.Files(each, ".meta")).Where(IsMeta);

    /// <summary>Splits run_g0_t0.imec0.ap.meta into run_g0_t0 and imec0.ap.</summary>
    private static (string Run, string Stream) SplitName(string meta)
    {
        string stem = Path.GetFileNameWithoutExtension(meta);
        return StreamName().Match(stem) is { Success: true } match ? (stem[..match.Index], match.Groups[1].Value) : (stem, stem);
    }

    private static void AddStreams(StreamCatalog catalog, GlxMeta meta, List<GlxMeta> all, bool hasSeveralRuns)
    {
        var (run, device) = SplitName(meta.Path);
        var groups = meta.Columns.GroupBy(column => column.Kind).ToList();
        foreach (var group in groups)
        {
            string name = device + (group == groups[0] ? "" : group.Key == GlxKind.Analog ? ".analog" : meta.Device == "imec" ? ".sync" : ".digital");
            GlxColumn[] columns = [.. group];
            catalog.Streams.Add(new(hasSeveralRuns ? $"{run}/{name}" : name, columns.Length, meta.FrameCount, meta.SampleRateHz, () => Load(columns))
            {
                IsElectrodes = group.Key == GlxKind.Electrode,
                FullName = $"{run}/{name}",
            });
        }

        if (!File.Exists(meta.DataPath))
        {
            catalog.Warnings.Add($"{Path.GetFileName(meta.DataPath)} is missing.");
        }

        StreamContent Load(GlxColumn[] columns)
        {
            if (!File.Exists(meta.DataPath))
            {
                throw new InputException($"{meta.DataPath} is missing; put it beside its .meta file, decompressed if it is a .cbin.");
            }

            if (meta.IsCutShort)
            {
                catalog.Warnings.Add(Wording.CutShort(meta.DataPath, meta.FrameCount));
            }

            foreach (var board in all.Where(other => other.Device != "imec" && other.FrameCount > 0 && SplitName(other.Path).Run == run))
            {
                AddEdges(catalog, board, meta);
            }

            ChannelInfo[] channels = [.. columns.Select(column => new ChannelInfo(column.Name, catalog.StoredScale(column.MicrovoltsPerStep, column.Name)))];
            bool isProbe = meta.Device == "imec" && columns[0].Kind == GlxKind.Electrode;
            return new(
                isProbe ? new GlxGeometry(meta.Values).Place(channels, meta.Path, catalog.WarnOfGeometry) : channels,
                SampleFormat.Integer16,
                Timeline.Unbroken(meta.FrameCount),
                () => new InterleavedReader(meta.DataPath, 0, StoredType.Int16, meta.Columns.Count, columns.Select(column => column.Index)));
        }
    }

    /// <summary>The digital lines of an NI or OneBox file. A probe's sync word is not scanned, since that would read the whole recording.</summary>
    private static void AddEdges(StreamCatalog catalog, GlxMeta board, GlxMeta chosen)
    {
        string prefix = board.Device == "nidq" ? "" : $"{SplitName(board.Path).Stream}/";
        foreach (var (word, column) in board.Columns.Where(column => column.Name.StartsWith("XD", StringComparison.Ordinal)).Index())
        {
            using var words = new InterleavedReader(board.DataPath, 0, StoredType.Int16, board.Columns.Count, [column.Index]);
            bool hasEdges = false;
            catalog.Markers.AddEdges(words, board.FrameCount, [.. Enumerable.Range(16 * word, 16).Select(line => $"{prefix}XD{line}")], frame =>
            {
                hasEdges = true;
                return MarkerList.SampleAt(board.StartS - chosen.StartS + (frame / board.SampleRateHz), chosen.SampleRateHz) ?? -1;
            });
            if (hasEdges && board != chosen)
            {
                catalog.Warnings.Add(
                    $"The digital lines of {SplitName(board.Path).Stream} are placed by the files' start times and rates, not by the sync pulse.");
            }
        }
    }

    [GeneratedRegex(@"imec[0-9]*$")]
    private static partial Regex ProbeFolder();

    [GeneratedRegex(@"\.(imec[0-9]*\.(?:ap|lf)|nidq|obx[0-9]*\.obx)$")]
    private static partial Regex StreamName();
}
