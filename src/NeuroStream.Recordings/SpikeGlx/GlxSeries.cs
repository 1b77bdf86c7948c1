using NeuroStream.Signals;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>One device's files for triggers that follow one another with no sample between, as when a long run is split by time.</summary>
internal sealed class GlxSeries
{
    private GlxSeries(List<GlxMeta> parts)
    {
        Parts = parts;
        Name = GlxName.Of(First.Path);
        FrameCount = parts.Sum(part => part.FrameCount);
    }

    public IReadOnlyList<GlxMeta> Parts { get; }

    public GlxMeta First => Parts[0];

    public GlxName Name { get; }

    public long FrameCount { get; }

    public double RateHz => First.SampleRateHz;

    public static GlxSeries Alone(string meta) => new([new(meta)]);

    /// <summary>The series that a file is part of.</summary>
    public static GlxSeries Around(string meta)
    {
        List<GlxMeta> parts = [new(meta)];
        while (Neighbour(parts[0].Path, -1) is { } earlier && Continues(earlier, parts[0]))
        {
            parts.Insert(0, earlier);
        }

        while (Neighbour(parts[^1].Path, 1) is { } later && Continues(parts[^1], later))
        {
            parts.Add(later);
        }

        return new(parts);
    }

    public static bool ContinuesAnother(string meta) =>
        Neighbour(meta, -1) is { } earlier && Neighbour(meta, 0) is { } own && Continues(earlier, own);

    public IFrameReader OpenReader(params int[] columns) => new JoinedReader(
    [
        .. Parts.Select(part => new StreamPart(
            part.FrameCount, () => new InterleavedReader(part.DataPath, 0, StoredType.Int16, part.Columns.Count, columns))),
    ]);

    private static bool Continues(GlxMeta earlier, GlxMeta later) => earlier.FrameCount > 0 && later.FrameCount > 0
        && earlier.FirstSample + earlier.FrameCount == later.FirstSample
        && earlier.SampleRateHz == later.SampleRateHz && earlier.Columns.SequenceEqual(later.Columns);

    /// <summary>Null if it is missing or damaged, which whoever opens it will hear.</summary>
    private static GlxMeta? Neighbour(string meta, int step)
    {
        var name = GlxName.Of(meta);
        try
        {
            return name.Trigger is { } trigger && Path.Combine(Folder.Parent(meta), name.MetaOf(trigger + step)) is var path && File.Exists(path)
                ? new(path)
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }
}
