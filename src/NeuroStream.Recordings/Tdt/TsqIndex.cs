using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tdt;

/// <summary>What one pass over a block's index tells of its stream stores. It keeps counts, and not the records.</summary>
internal sealed class TsqIndex
{
    private const int MaxStores = 1024;

    private readonly Dictionary<uint, TsqStore> _stores = [];

    public TsqIndex(string path, ICollection<string> warnings)
    {
        Path = path;
        TevPath = Folder.Find(Folder.Parent(path), $"{System.IO.Path.GetFileNameWithoutExtension(path)}.tev");
        long tevBytes = TevPath is null ? 0 : DataFile.LengthOf(TevPath), blanks = 0;
        var last = TsqRecord.ReadAll(path).FirstOrDefault();
        if (last is not { Type: TsqRecord.Mark, Store: 1 })
        {
            throw new InputException($"{path} has no start marker; it is empty or damaged, so copy it again.");
        }

        StartS = last.UnixTimeS;
        foreach (var record in TsqRecord.ReadAll(path))
        {
            last = record;
            blanks += record.Store == 0 ? 1 : 0;
            if (record is { Type: TsqRecord.Stream, Store: not 0 })
            {
                StoreOf(record).Add(record, record.UnixTimeS - StartS, tevBytes);
            }
        }

        LengthS = last.UnixTimeS - StartS;
        if (last is not { Type: TsqRecord.Mark, Store: 2 } || blanks > 0)
        {
            string detail = blanks > 0 ? $" and has {Wording.Count(blanks, "blank record")}" : "";
            warnings.Add($"The block was not closed cleanly{detail}; reading all that is whole.");
        }
    }

    public string Path { get; }

    public string? TevPath { get; }

    /// <summary>The block's start in Unix time.</summary>
    public double StartS { get; }

    /// <summary>From the start to the last record.</summary>
    public double LengthS { get; }

    public IEnumerable<TsqStore> Stores => _stores.Values;

    /// <summary>Epocs become edges of a line named after their store, and scalars become notes; both carry their value.</summary>
    public void AddEvents(MarkerList markers, Timeline timeline, double rateHz)
    {
        foreach (var record in TsqRecord.ReadAll(Path))
        {
            MarkerKind? kind = record.Type switch
            {
                _ when record.Store <= 2 => null,
                TsqRecord.EpocOnset or TsqRecord.Mark => MarkerKind.TtlRise,
                TsqRecord.EpocOffset => MarkerKind.TtlFall,
                TsqRecord.Scalar => MarkerKind.Note,
                _ => null,
            };
            if (kind is null)
            {
                continue;
            }

            long sample = MarkerList.SampleAt(record.UnixTimeS - StartS, rateHz) is { } counter ? timeline.SampleOfCounter(counter) : -1;
            if (kind == MarkerKind.TtlFall)
            {
                markers.AddEdge(sample, TsqRecord.NameOf(record.OnsetStore != 0 ? record.OnsetStore : record.Store), isRise: false);
                continue;
            }

            var attributes = MarkerList.Value(record.Value);
            if (kind == MarkerKind.Note)
            {
                attributes["channel"] = MarkerList.Text(record.Channel);
            }

            markers.Add(new(sample, kind.Value, TsqRecord.NameOf(record.Store)) { Attributes = attributes });
        }
    }

    private TsqStore StoreOf(TsqRecord record) => _stores.TryGetValue(record.Store, out var store) ? store
        : _stores.Count < MaxStores ? _stores[record.Store] = new(record)
        : throw new InputException($"{Path} lists more than the limit of {MaxStores} stores; it is damaged, so copy it again.");
}

/// <summary>One stream store, as described by its first record.</summary>
internal sealed class TsqStore(TsqRecord first)
{
    // Times are rounded to the processor's clock, so a smaller step is no gap.
    private const int ToleranceFrames = 2;

    private int _jumpCount;

    public TsqRecord First => first;

    public string Name => TsqRecord.NameOf(first.Store);

    public StoredType? Type { get; } = SevHeader.TypeOf(first.SampleType);

    public Dictionary<int, TsqChannel> Channels { get; } = [];

    /// <summary>The jumps of the lowest channel, which the others must share.</summary>
    public List<(long Frame, long Counter)> Starts => Channels[Channels.Keys.Min()].Starts;

    public long ListedFrames => Channels.Values.Max(channel => channel.ListedFrames);

    public long WholeFrames => Channels.Values.Min(channel => channel.WholeFrames);

    public void Add(TsqRecord record, double timeS, long tevBytes)
    {
        if (!Channels.TryGetValue(record.Channel, out var channel))
        {
            Channels[record.Channel] = channel = new();
        }

        long frames = Type is null ? 0 : Math.Max(0, record.DataBytes / Type.Size);
        double missing = channel.Starts.Count == 0 ? timeS * first.RateHz : (timeS - channel.EndS) * first.RateHz;
        if (channel.Starts.Count == 0 || (Math.Abs(missing) >= ToleranceFrames && _jumpCount++ < 4 * Timeline.MaxStretches))
        {
            channel.Starts.Add((channel.ListedFrames, (long)Math.Round(timeS * first.RateHz)));
        }

        bool isWhole = frames > 0 && record.SampleType == first.SampleType && frames * Type!.Size == record.DataBytes
            && record.Position >= 0 && record.Position <= tevBytes - record.DataBytes && channel.WholeFrames * Type.Size < tevBytes;
        channel.WholeFrames += isWhole && !channel.IsBroken ? frames : 0;
        channel.IsBroken |= !isWhole;
        channel.ListedFrames += frames;
        channel.EndS = timeS + (frames / (double)first.RateHz);
    }

    /// <summary>The first frame at which two channels disagree about the time, as they do when one has lost a record.</summary>
    public long FramesInStep()
    {
        static bool Agree((long Frame, long Counter) left, (long Frame, long Counter) right) =>
            left.Frame == right.Frame && Math.Abs((double)left.Counter - right.Counter) <= ToleranceFrames;
        static long FrameOf(List<(long Frame, long Counter)> starts, int index) => index < starts.Count ? starts[index].Frame : long.MaxValue;
        var lowest = Starts;
        return Channels.Values.Min(channel =>
        {
            int shared = lowest.Zip(channel.Starts, Agree).TakeWhile(agree => agree).Count();
            return Math.Min(FrameOf(lowest, shared), FrameOf(channel.Starts, shared));
        });
    }
}

internal sealed class TsqChannel
{
    public long ListedFrames { get; set; }

    /// <summary>Frames before the first record that is damaged or lies beyond the .tev file.</summary>
    public long WholeFrames { get; set; }

    public bool IsBroken { get; set; }

    public double EndS { get; set; }

    public List<(long Frame, long Counter)> Starts { get; } = [];
}
