using NeuroStream.Signals;

namespace NeuroStream.Recordings.Neuralynx;

/// <summary>Where the frames of a channel's records lie. A record before a pause is seldom full.</summary>
internal sealed class NcsRecords : IDisposable
{
    private const int MaxRuns = 1_000_000;

    private readonly NcsChannel _channel;

    /// <summary>Within a run every record is full, but for the last.</summary>
    private readonly List<(long Record, long Frame)> _runs = [(0, 0)];
    private RecordFile? _open;
    private NcsFile? _openFile;

    public NcsRecords(NcsChannel channel, long count)
    {
        _channel = channel;
        Count = count;
    }

    public long Count { get; }

    public long FrameCount { get; private set; }

    /// <summary>Reads every record's header, which must come before all else.</summary>
    public void Survey()
    {
        for (long record = 0; record < Count; record++)
        {
            uint valid = NcsFile.ValidFrames(Read(record));
            if (valid > NcsFile.RecordFrames || _runs.Count > MaxRuns)
            {
                var (file, within) = _channel.Locate(record);
                string fault = _runs.Count > MaxRuns ? $"passes the limit of {MaxRuns} that are not full" : "is damaged";
                throw new InputException(
                    $"{file.Path}: record {within} {fault}; restore the file, or move it aside to read the other channels.");
            }

            FrameCount += valid;
            if (valid < NcsFile.RecordFrames)
            {
                _runs.Add((record + 1, FrameCount));
            }
        }
    }

    public long FirstFrameOf(long record)
    {
        var run = _runs[Bisection.LastAtMost(_runs, record, each => each.Record)];
        return run.Frame + ((record - run.Record) * NcsFile.RecordFrames);
    }

    public long RecordOf(long frame)
    {
        var run = _runs[Bisection.LastAtMost(_runs, frame, each => each.Frame)];
        return run.Record + ((frame - run.Frame) / NcsFile.RecordFrames);
    }

    /// <summary>Counted from the first record, since a double cannot hold microseconds since 1970 as seconds.</summary>
    public double SecondsOf(long timeUs) => unchecked(timeUs - _channel.First.FirstUs) / 1e6;

    public Stamp StampOf(long record) => new(FirstFrameOf(record), SecondsOf(NcsFile.TimeUs(Read(record))));

    public void Dispose()
    {
        _open?.Dispose();
        _openFile = null;
    }

    private ReadOnlySpan<byte> Read(long record)
    {
        var (file, within) = _channel.Locate(record);
        if (file != _openFile)
        {
            Dispose();
            _open = new(file.Path, NeuralynxHeader.Bytes, NcsFile.RecordBytes);
            _openFile = file;
        }

        return _open![within];
    }
}
