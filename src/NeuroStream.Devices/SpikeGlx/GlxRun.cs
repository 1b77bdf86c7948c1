using System.Diagnostics;
using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>Our place in one run of SpikeGLX. It outlives a connection, since SpikeGLX holds some seconds that a new one can still fetch.</summary>
internal sealed class GlxRun(GlxColumns columns, double rateHz, GlxBoardLines? board, long first, Action<string> log)
{
    private const double ErrorNoteIntervalS = 10;

    private static readonly TimeSpan CountInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>SpikeGLX sleeps for longer than this before it says that there is nothing new.</summary>
    private static readonly TimeSpan HastyReply = TimeSpan.FromMilliseconds(0.5);

    private readonly GlxWords _words = new(columns, withSync: true);
    private readonly List<Marker> _edges = [];
    private readonly short[] _lastFrame = new short[columns.Count];
    private long? _lastFrameCount;
    private long _next = first;
    private long _nextErrorNote;

    /// <summary>A run that began while the link was down may by now have passed our count, so the last frame is fetched again and compared.</summary>
    public bool GoesOn(GlxCommands commands, CancellationToken cancellation) =>
        commands.AskCount(columns.Stream, cancellation) >= _next
        && (_lastFrameCount is not { } count || !commands.TryFetch(columns, count, 1, out var frame, cancellation) || frame.SequenceEqual(_lastFrame));

    /// <summary>Ends only by throwing.</summary>
    public void Follow(GlxCommands commands, DeviceTimeline timeline, CancellationToken cancellation)
    {
        for (long checkedAt = Stopwatch.GetTimestamp(); ;)
        {
            board?.Look(commands, timeline, cancellation);
            long askedAt = Stopwatch.GetTimestamp();
            if (!commands.TryFetch(columns, _next, columns.FramesPerFetch, out var frames, cancellation))
            {
                timeline.Explain("SpikeGLX no longer held the samples when they were asked for");
                _next = AskCount(commands, cancellation);
            }
            else if (!frames.IsEmpty)
            {
                Deliver(frames, timeline);
                checkedAt = askedAt;
            }
            else if (Stopwatch.GetElapsedTime(checkedAt) > CountInterval)
            {
                // To a new run, our count is merely in the future.
                AskCount(commands, cancellation);
                checkedAt = askedAt;
            }
            else if (Stopwatch.GetElapsedTime(askedAt) < HastyReply)
            {
                Thread.Sleep(1);
            }
        }
    }

    private long AskCount(GlxCommands commands, CancellationToken cancellation)
    {
        long count = commands.AskCount(columns.Stream, cancellation);
        return count >= _next ? count : throw new GlxRunEndedException("SpikeGLX began a new run");
    }

    /// <summary>Packs the signals of each stretch of real frames at the start of the buffer, and hands them on.</summary>
    private void Deliver(Span<short> frames, DeviceTimeline timeline)
    {
        frames[^columns.Count..].CopyTo(_lastFrame);
        int signals = columns.SignalCount, held = 0;
        for (var rest = frames; !rest.IsEmpty; rest = rest[columns.Count..], _next++)
        {
            var words = rest[signals..columns.Count];
            if (_words.IsMissed(words))
            {
                Flush(frames[..(held * signals)], timeline);
                held = 0;
                timeline.Explain("the hardware lost samples, which SpikeGLX marked as missed");
                continue;
            }

            _words.FindEdges(_next, words, _edges);
            if (_words.HasErrors(words) && _next >= _nextErrorNote)
            {
                _nextErrorNote = _next + (long)(ErrorNoteIntervalS * rateHz);
                timeline.Warn($"{columns.Stream.Name} flags errors on its link or in its buffers; see SpikeGLX's Run Metrics window.", log);
            }

            rest[..signals].CopyTo(frames[(held++ * signals)..]);
        }

        Flush(frames[..(held * signals)], timeline);
        _lastFrameCount = _next - 1;
    }

    private void Flush(ReadOnlySpan<short> signals, DeviceTimeline timeline)
    {
        timeline.MarkAll(_edges);
        timeline.Deliver(_next - (signals.Length / columns.SignalCount), MemoryMarshal.AsBytes(signals));
    }
}
