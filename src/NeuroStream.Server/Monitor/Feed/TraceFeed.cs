using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>
/// The traces as pixel columns, and the events to mark on them. Only new columns are sent until the view changes. Both signals
/// are kept whichever is shown, so that a paused picture can be zoomed, moved and switched.
/// </summary>
internal sealed class TraceFeed(LivePipeline pipeline, StreamInfo stream) : IDisposable
{
    private const int MaxHistoryFrames = 150_000;
    private const int MaxMarks = 1 << 14;

    /// <summary>A file at full speed refills a queue as fast as it is read.</summary>
    private const int MaxBlocksInFrame = 256;

    private readonly SpanList<SpikeEvent> _marks = new();
    private Tap? _raw;
    private Tap? _denoised;
    private TraceView? _view;
    private int[] _shown = [];
    private long _endColumn;

    public int[] Order { get; } = SiteOrder.Of(stream);

    public double HistoryMs { get; } = Math.Min(5000, 1000 * MaxHistoryFrames / stream.SampleRateHz);

    public void Write(TraceView? asked, ReadOnlySpan<SpikeEvent> events, FrameWriter frame)
    {
        var (old, view) = (_view, asked?.Within(Order, HistoryMs));
        _view = view;
        if (view is null)
        {
            Unsubscribe();
            return;
        }

        _raw ??= NewTap(SignalTap.Raw);
        _denoised ??= NewTap(SignalTap.Denoised);
        if (view.Paused)
        {
            Unsubscribe();
        }
        else if (old is null || old.Paused || (old.FirstChannel, old.Rows) != (view.FirstChannel, view.Rows))
        {
            _marks.Clear();
            _shown = Order.AsSpan(Array.IndexOf(Order, view.FirstChannel), view.Rows).ToArray();
            _raw.Follow(pipeline, _shown);
            _denoised.Follow(pipeline, _shown);
        }

        _raw.Drain();
        _denoised.Drain();
        int newMarks = Keep(view.Paused ? [] : events);
        Write(view, view != old, view != old ? _marks.Span : _marks.Span[^newMarks..], frame);
    }

    public void Dispose()
    {
        _raw?.Dispose();
        _denoised?.Dispose();
    }

    /// <summary>Stops following the signal, and keeps what was seen.</summary>
    private void Unsubscribe()
    {
        _raw?.Unsubscribe();
        _denoised?.Unsubscribe();
    }

    private static FloatRange Reduce(TraceHistory history, int rows, long firstColumn, int count, double framesPerColumn, FrameWriter frame)
    {
        var extremes = frame.Reserve(2 * rows * count, out var range);
        for (int row = 0; row < rows; row++)
        {
            history.Reduce(row, firstColumn, framesPerColumn, extremes.Slice(2 * row * count, 2 * count));
        }

        return range;
    }

    private Tap NewTap(SignalTap tap) => new(tap, new(Math.Min(TraceView.MaxRows, stream.ChannelCount), stream.FramesIn(1.05 * HistoryMs)));

    private void Write(TraceView view, bool isWhole, ReadOnlySpan<SpikeEvent> marks, FrameWriter frame)
    {
        var (raw, denoised) = (_raw!.History, _denoised!.History);

        // The raw trace waits for the denoised one so that they line up, but not for a denoiser that is stuck.
        long endSample = Math.Clamp(denoised.EndSample, raw.EndSample - stream.FramesIn(1000), raw.EndSample) - stream.FramesIn(view.BackMs);
        double framesPerColumn = view.WindowMs * stream.SampleRateHz / 1000 / view.Columns;
        long endColumn = Math.Max(isWhole ? 0 : _endColumn, (long)((endSample - 1) / framesPerColumn));
        int count = isWhole ? view.Columns : (int)Math.Min(endColumn - _endColumn, view.Columns);
        _endColumn = endColumn;
        if (count == 0 && marks.IsEmpty)
        {
            return;
        }

        // A float cannot hold a sample number, so marks are placed from the last column.
        var values = frame.Reserve(4 * marks.Length, out var marked);
        foreach (ref readonly var mark in marks)
        {
            (values[0], values[1]) = ((float)((mark.Sample / framesPerColumn) - endColumn), Array.IndexOf(_shown, mark.Channel));
            values[2] = mark.AmplitudeUv;
            values[3] = mark.Verdict switch { Verdict.Spike => 1, Verdict.Copy => 2, _ => 0 };
            values = values[4..];
        }

        FloatRange? Columns(bool isShown, TraceHistory history) =>
            isShown ? Reduce(history, view.Rows, endColumn - count, count, framesPerColumn, frame) : null;
        frame.Add("traces", new
        {
            view.Id,
            isWhole,
            endColumn,
            count,
            framesPerColumn,
            Marks = marked,
            Raw = Columns(view.Raw, raw),
            Denoised = Columns(view.Denoised, denoised),
        });
    }

    /// <returns>How many of the marks now held are new.</returns>
    private int Keep(ReadOnlySpan<SpikeEvent> events)
    {
        int before = _marks.Count;
        foreach (ref readonly var spike in events)
        {
            if (_shown.Contains(spike.Channel))
            {
                _marks.Add(spike);
            }
        }

        int added = _marks.Count - before, stale = Math.Max(0, _marks.Count - MaxMarks);
        while (stale < _marks.Count && _marks[stale].Sample < _denoised!.History.EndSample - stream.FramesIn(HistoryMs))
        {
            stale++;
        }

        _marks.RemoveFirst(stale);
        return Math.Min(added, _marks.Count);
    }

    private sealed class Tap(SignalTap tap, TraceHistory history) : IDisposable
    {
        private SignalSubscription? _blocks;

        public TraceHistory History => history;

        public void Follow(LivePipeline pipeline, int[] channels)
        {
            Unsubscribe();
            history.Clear();
            _blocks = pipeline.Subscribe(new SignalSubscription(tap) { Channels = channels });
        }

        public void Drain()
        {
            for (int taken = 0; taken < MaxBlocksInFrame && _blocks is not null && _blocks.TryRead(out var block, out _); taken++)
            {
                history.Append(block);
            }
        }

        public void Unsubscribe()
        {
            _blocks?.Dispose();
            _blocks = null;
        }

        public void Dispose()
        {
            Unsubscribe();
            history.Dispose();
        }
    }
}
