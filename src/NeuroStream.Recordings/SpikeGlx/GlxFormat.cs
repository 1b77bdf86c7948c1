using System.Text.RegularExpressions;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>A SpikeGLX run: .bin and .meta pairs in one folder, or with a subfolder for each probe.</summary>
internal sealed partial class GlxFormat : IRecordingFormat
{
    public bool Recognises(string path) => Directory.Exists(path)
        ? MetasIn(path).Any()
        : (Folder.HasEnding(path, ".bin") || Folder.HasEnding(path, ".meta")) && IsMeta(Folder.Sibling(path, ".meta"));

    /// <summary>Each probe of each trigger is a recording of its own, unless it continues the trigger before.</summary>
    public IEnumerable<string> RecordingsIn(string folder) => Folder.Files(folder, ".meta")
        .Where(meta => IsMeta(meta) && StandsAlone(meta) && !GlxSeries.ContinuesAnother(meta))
        .Select(meta => File.Exists(Folder.Sibling(meta, ".bin")) ? Folder.Sibling(meta, ".bin") : meta)
        .Where(file => Folder.HasEnding(file, ".bin") || !File.Exists(Folder.Sibling(file, ".cbin")));

    public IEnumerable<string> FilesOf(string path)
    {
        try
        {
            var runs = RunsOf([GlxSeries.Around(Folder.Sibling(path, ".meta"))]);
            string gate = GlxName.Of(path).Gate;
            var folders = FoldersOf(RunFolder(path));
            return
            [
                .. folders.SelectMany(folder => Folder.Files(folder, ".meta"))
                    .Where(meta => runs.Contains(GlxName.Of(meta).Run))
                    .Where(meta => !GlxName.Of(meta).IsProbe || GlxName.Of(meta).Stream == GlxName.Of(path).Stream)
                    .SelectMany(meta => new[] { meta, Folder.Sibling(meta, ".bin") }),
                .. folders.SelectMany(CatGtFile.In).Where(file => file.Name.Gate == gate).Select(file => file.Path),
            ];
        }
        catch (InputException)
        {
            return [];
        }
    }

    public Recording Open(string path, RecordingOptions options)
    {
        var catalog = new StreamCatalog("SpikeGLX", path, options);
        string folder = Path.GetFullPath(Folder.Of(path));
        string[] named = File.Exists(path) ? [Path.GetFullPath(Folder.Sibling(path, ".meta"))] : [.. MetasIn(folder)];
        string[] all = [.. MetasIn(RunFolder(path))];

        // A trigger that is asked for by name is read alone.
        bool joins = !all.Any(meta => options.Stream?.Split('/').Contains(GlxName.Of(meta).Run) ?? false);
        List<GlxSeries> found = [];
        HashSet<string> taken = [];
        void Add(string meta)
        {
            if (!taken.Contains(meta))
            {
                found.Add(joins ? GlxSeries.Around(meta) : GlxSeries.Alone(meta));
                taken.UnionWith(found[^1].Parts.Select(part => part.Path));
            }
        }

        Array.ForEach(named, Add);
        List<GlxSeries> opened = [.. found];
        var runs = RunsOf(opened);
        foreach (string meta in all.Where(meta => runs.Contains(GlxName.Of(meta).Run)))
        {
            catalog.Optional(() => Add(meta));
        }

        bool hasSeveralRuns = found.DistinctBy(series => series.Name.Run).Count() > 1;
        foreach (var series in found)
        {
            AddStreams(catalog, series, hasSeveralRuns, () => AddEvents(catalog, series, found, all));
        }

        if (File.Exists(path))
        {
            WarnOfOtherTriggers(opened[0], GlxName.Of(path), all, catalog.Warnings);
        }

        if (File.Exists(path) || IsProbeFolder(folder))
        {
            catalog.Prefers = stream =>
                opened.Exists(series =>
                    stream.FullName.StartsWith($"{series.Name.Run}/{series.Name.Stream}", StringComparison.Ordinal));
        }

        return catalog.Open();
    }

    private static bool IsMeta(string path) => DataFile.Peek(path, 1 << 16).AsSpan().IndexOf("nSavedChans="u8) >= 0;

    /// <summary>False for an LF or NI file that only accompanies a probe's.</summary>
    private static bool StandsAlone(string meta) => Folder.HasEnding(meta, ".lf.meta")
        ? !File.Exists($"{meta[..^".lf.meta".Length]}.ap.meta")
        : GlxName.Of(meta).IsProbe || !MetasIn(Folder.Parent(meta)).Select(GlxName.Of)
            .Any(other => other.IsProbe && other.Run == GlxName.Of(meta).Run);

    private static bool IsProbeFolder(string folder) => ProbeFolder().IsMatch(folder);

    private static string RunFolder(string path) =>
        Path.GetFullPath(Folder.Of(path)) is var folder && IsProbeFolder(folder) ? Folder.Parent(folder) : folder;

    private static string[] FoldersOf(string run) => [run, .. Folder.Subfolders(run).Where(IsProbeFolder)];

    private static IEnumerable<string> MetasIn(string folder) =>
        FoldersOf(folder).SelectMany(each => Folder.Files(each, ".meta")).Where(IsMeta);

    private static HashSet<string> RunsOf(IEnumerable<GlxSeries> all) =>
        [.. all.SelectMany(series => series.Parts).Select(part => GlxName.Of(part.Path).Run)];

    /// <summary>The triggers of a series' gate that its device saved.</summary>
    private static int TriggerCount(GlxSeries series, string[] metas) => metas.Select(GlxName.Of)
        .Count(name => name.Trigger is not null && name.Gate == series.Name.Gate && name.Stream == series.Name.Stream);

    private static void WarnOfOtherTriggers(GlxSeries series, GlxName named, string[] metas, List<string> warnings)
    {
        if (series.Parts.Count > 1)
        {
            warnings.Add($"Reading all {series.Parts.Count} triggers that continue one another from {series.Name.Run}; "
                + $"--stream {named.Run}/{named.Stream} reads this one alone.");
        }

        if (named.Trigger is not null && TriggerCount(series, metas) is var triggers && triggers > series.Parts.Count)
        {
            warnings.Add($"Reading {series.Parts.Count} of the {triggers} triggers of {named.Gate}; open the folder, and --stream picks another.");
        }
    }

    private static void AddEvents(StreamCatalog catalog, GlxSeries chosen, List<GlxSeries> found, string[] metas)
    {
        var runs = RunsOf([chosen]);
        List<CatGtFile> lists =
        [
            .. FoldersOf(RunFolder(chosen.First.Path)).SelectMany(CatGtFile.In)
                .Where(file => file.Name.Gate == chosen.Name.Gate
                    && (file.Name.Trigger is null || file.Name.Run == chosen.Name.Run)),
        ];
        bool isWholeGate = chosen.Name.Trigger is null || TriggerCount(chosen, metas) == chosen.Parts.Count;
        new GlxEvents(chosen, found.FindAll(series => RunsOf([series]).Overlaps(runs)), lists, catalog)
            .Read(ownsLists: isWholeGate);
    }

    private static void AddStreams(StreamCatalog catalog, GlxSeries series, bool hasSeveralRuns, Action addEvents)
    {
        var (run, device) = series.Name;
        var meta = series.First;
        var groups = meta.Columns.GroupBy(column => column.Kind).ToList();
        foreach (var group in groups)
        {
            string name = device + (group == groups[0] ? "" : group.Key == GlxKind.Analog ? ".analog" : meta.Device == "imec" ? ".sync" : ".digital");
            GlxColumn[] columns = [.. group];
            catalog.Streams.Add(new(hasSeveralRuns ? $"{run}/{name}" : name, columns.Length, series.FrameCount, meta.SampleRateHz, () => Load(columns))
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

            foreach (var part in series.Parts)
            {
                part.CheckLength(catalog.Warnings);
            }

            addEvents();
            ChannelInfo[] channels = [.. columns.Select(
                column => new ChannelInfo(column.Name, catalog.StoredScale(column.MicrovoltsPerStep, column.Name)))];
            bool isProbe = meta.Device == "imec" && columns[0].Kind == GlxKind.Electrode;
            return new(
                isProbe ? new GlxGeometry(meta.Values).Place(channels, meta.Path, catalog.WarnOfGeometry) : channels,
                SampleFormat.Integer16,
                Timeline.Unbroken(series.FrameCount),
                () => series.OpenReader([.. columns.Select(column => column.Index)]));
        }
    }

    [GeneratedRegex(@"imec[0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex ProbeFolder();
}
