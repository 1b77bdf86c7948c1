using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>Consecutive frames, and what was lost just before them.</summary>
/// <param name="LostFrames">0 if they follow on.</param>
/// <param name="IsEstimate">True unless the stamps give the loss to the frame.</param>
/// <param name="LastStampS">Of the last frame.</param>
internal readonly record struct StampedRun(long LostFrames, bool IsEstimate, double LastStampS);

/// <summary>
/// LSL has no counter, so a loss shows only as stamps that jump ahead and stay ahead. Stamps that have been counting frames exactly
/// are believed at once. Otherwise a late stamp may be mere jitter, and its frames are held until the stamps come back or plainly will not.
/// </summary>
internal sealed class LossFinder(double rateHz, int frameBytes)
{
    private const double WholeFrames = 0.01;
    private const int StampsToTrust = 16;
    private const double DistrustS = 60;
    private const double LongestHoldS = 2;
    private const int MostHeldBytes = 64 << 20;

    private readonly StampJitter _jitter = new();
    private readonly SpanList<Held> _held = new();
    private readonly SpanList<byte> _bytes = new();
    private double? _originS;
    private long _count;
    private long _exactStamps;
    private double _distrustedUntilS = double.NegativeInfinity;
    private long _estimatedFrames;
    private (double StampS, double Lag) _last;

    // The least lag of the frames that were let through, in the present window and in the two before.
    private double _floorNow;
    private (double Last, double BeforeLast) _floors;
    private double _floorStartS;

    /// <summary>A shorter loss cannot be told from the stamps' own jitter; 0 until that is known.</summary>
    public double BlindFrames => _jitter.IsKnown ? _jitter.ToleranceFrames : 0;

    /// <summary>How far the stamps have crept ahead of the frames without any loss being seen.</summary>
    public double UnexplainedFrames => _floorNow - _estimatedFrames;

    /// <summary>False for a stamp so far from the last that its sender's clock must have been set anew.</summary>
    public bool CanFollow(double stampS) => _originS is null || stampS - _last.StampS is > -LongestHoldS and < 1e6;

    /// <returns>Where to put the frame.</returns>
    public Span<byte> Add(double stampS, bool isStamped)
    {
        bool isFirst = _originS is null;
        _originS ??= _floorStartS = stampS;
        double lag = ((stampS - _originS.Value) * rateHz) - _count;
        double step = lag - _last.Lag;
        long lost = 0;
        if (isStamped && !isFirst)
        {
            bool isExact = step > -WholeFrames && IsWhole(step);
            lost = isExact && _exactStamps >= StampsToTrust && stampS > _distrustedUntilS ? (long)Math.Round(step) : 0;
            _exactStamps = isExact ? _exactStamps + 1 : 0;

            // A clock that ticks in milliseconds also steps by whole frames, and gives itself away only when it falls back.
            _distrustedUntilS = step <= -0.5 ? stampS + DistrustS : _distrustedUntilS;

            // Frames that are pushed one by one in a burst are all stamped at about the time of the last, which alone says anything.
            if (step is < -1 or >= -0.25)
            {
                _jitter.Add(_last.StampS, _last.Lag);
            }
        }

        _count += lost + 1;
        _last = (stampS, lag - lost);
        _held.Add(new() { StampS = stampS, Lag = lag - lost, LostFrames = lost, IsStep = step - lost >= 0.5 });
        return _bytes.Extend(frameBytes);
    }

    /// <summary>Hands on the frames whose place is settled.</summary>
    /// <param name="take">Is given them in order.</param>
    /// <param name="isFinal">True when no more are coming for now, so that all must be settled.</param>
    public void Release(Action<StampedRun, ReadOnlySpan<byte>> take, bool isFinal)
    {
        var held = _held.Span;
        for (int i = held.Length - 1; i >= 0; i--)
        {
            held[i].LeastLagAhead = i + 1 < held.Length ? Math.Min(held[i].Lag, held[i + 1].LeastLagAhead) : held[i].Lag;
        }

        StampedRun run = default;
        int start = 0, end = 0;
        for (; end < held.Length && Settle(held[end..], isFinal) is var (lost, isEstimate); end++)
        {
            if (lost > 0)
            {
                Flush();
                run = new(lost, isEstimate, 0);
            }
        }

        Flush();
        if (end > 0)
        {
            _held.RemoveFirst(end);
            _bytes.RemoveFirst(end * frameBytes);
        }

        void Flush()
        {
            if (end > start)
            {
                take(run with { LastStampS = _held[end - 1].StampS }, _bytes.Span[(start * frameBytes)..(end * frameBytes)]);
                start = end;
            }
        }
    }

    private static bool IsWhole(double frames) => Math.Abs(frames - Math.Round(frames)) < WholeFrames;

    /// <summary>What was lost before the first of these frames; null if it is too soon to say.</summary>
    private (long Frames, bool IsEstimate)? Settle(ReadOnlySpan<Held> frames, bool isFinal)
    {
        var first = frames[0];

        // The higher of two, so that one stamp that is too early does not make all the next seem late.
        double rise = first.LeastLagAhead - Math.Max(_floors.Last, _floors.BeforeLast);
        if (rise <= _jitter.ToleranceFrames)
        {
            FollowFloor(first);
            return (first.LostFrames, false);
        }

        bool isFull = frames.Length > LongestHoldS * rateHz || (long)frames.Length * frameBytes > MostHeldBytes;
        if (first.IsStep && !isFinal && !isFull && !HasStayed(frames))
        {
            return null;
        }

        // A lag that crept up with no step is a clock's doing.
        long lost = first.IsStep ? (long)Math.Round(rise) : 0;
        _estimatedFrames += lost;
        _floorNow = first.LeastLagAhead;
        _floors = (_floorNow, _floorNow);
        _floorStartS = first.StampS;
        return (first.LostFrames + lost, lost > 0 && !(IsWhole(rise) && _jitter.ToleranceFrames < 1));
    }

    /// <summary>Whether the lag has stopped falling, as it does for as long as a sender is catching up.</summary>
    private bool HasStayed(ReadOnlySpan<Held> frames)
    {
        int arrived = 0;
        while (frames[arrived].Lag > frames[0].LeastLagAhead + _jitter.ToleranceFrames)
        {
            arrived++;
        }

        return _jitter.IsKnown && frames[^1].StampS - frames[arrived].StampS >= StampJitter.WindowS;
    }

    private void FollowFloor(in Held frame)
    {
        if (frame.StampS - _floorStartS >= StampJitter.WindowS)
        {
            _floors = (_floorNow, _floors.Last);
            _floorNow = frame.LeastLagAhead;
            _floorStartS = frame.StampS;
        }

        _floorNow = Math.Min(_floorNow, frame.LeastLagAhead);
    }

    private struct Held
    {
        public double StampS;
        public double Lag;
        public double LeastLagAhead;
        public long LostFrames;
        public bool IsStep;
    }
}
