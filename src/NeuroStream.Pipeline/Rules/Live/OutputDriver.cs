using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Pipeline.Rules;

/// <summary>A trigger that has been decided, on its way out.</summary>
/// <param name="Decision">As it was logged.</param>
/// <param name="Rule">Whose it is.</param>
/// <param name="Arming">The arming that it was decided under, which must still hold when it leaves.</param>
/// <param name="Recorder">Where it was logged, if anywhere.</param>
internal readonly record struct Shot(Decision Decision, LiveRule Rule, Arming? Arming, Recorder? Recorder);

/// <summary>
/// The queue and the thread in front of one output, so that a slow one delays nothing else. It makes the last checks, by the wall
/// clock, just before each trigger leaves. An output that cannot block is sent to at once, which saves waking a thread.
/// </summary>
internal sealed class OutputDriver : IDisposable
{
    private const int MostWaiting = 16;
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(2);

    private readonly Lock _gate = new();
    private readonly Queue<Shot> _waiting = new(MostWaiting);
    private readonly Signal _wake = new();
    private readonly ITriggerOutput _output;
    private readonly bool _canBlock;
    private readonly ClosedLoop _loop;
    private readonly Task _running;
    private readonly Func<bool> _isStillWanted;
    private Shot _sending;
    private double _onScheduleFromS = double.MinValue;
    private bool _mustGoLow;
    private bool _isClosing;

    public OutputDriver(OutputLine line, ITriggerOutput output, ClosedLoop loop)
    {
        Name = line.Name;
        _canBlock = line.CanBlock;
        _output = output;
        _loop = loop;
        _isStillWanted = () => Lapse(_sending) is null;
        _running = DedicatedThread.Run("trigger", Run, ThreadPriority.Highest);
    }

    public string Name { get; }

    public string? Fault => _output.Fault;

    /// <summary>Never waits. The deciding thread calls it.</summary>
    public void Offer(in Shot shot)
    {
        if (!_canBlock)
        {
            _loop.Conclude(shot, Send(shot));
        }
        else if (TryEnqueue(shot))
        {
            _wake.Set();
        }
        else
        {
            _loop.Conclude(shot, TriggerOutcome.Busy);
        }
    }

    /// <summary>Never waits. It goes ahead of any triggers that are queued.</summary>
    public void DriveLow()
    {
        lock (_gate)
        {
            _mustGoLow = true;
        }

        _wake.Set();
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isClosing = true;
        }

        _wake.Set();
        Task.WaitAny([_running], s_patience);
        _output.Dispose();
    }

    private bool TryEnqueue(in Shot shot)
    {
        lock (_gate)
        {
            if (_waiting.Count == MostWaiting || _isClosing)
            {
                return false;
            }

            _waiting.Enqueue(shot);
            return true;
        }
    }

    private void Run()
    {
        while (true)
        {
            bool goesLow, hasShot, isClosing;
            Shot shot;
            lock (_gate)
            {
                goesLow = _mustGoLow;
                _mustGoLow = false;
                hasShot = _waiting.TryDequeue(out shot);
                isClosing = _isClosing;
            }

            if (goesLow)
            {
                _output.DriveLow();
            }

            if (hasShot)
            {
                _loop.Conclude(shot, Send(shot));
            }
            else if (isClosing)
            {
                return;
            }
            else
            {
                _wake.Wait();
            }
        }
    }

    /// <summary>Why a trigger may no longer leave; null if it may.</summary>
    private TriggerOutcome? Lapse(in Shot shot)
    {
        if (!_loop.Holds(shot.Arming))
        {
            return TriggerOutcome.Disarmed;
        }

        if (_loop.AgeMs(shot.Decision.Sample) is not { } ageMs)
        {
            return TriggerOutcome.UnknownAge;
        }

        return ageMs > shot.Rule.MaxAgeMs ? TriggerOutcome.Stale : null;
    }

    private TriggerOutcome Send(in Shot shot)
    {
        var rule = shot.Rule;
        double nowS = SampleClock.NowS;
        if (Lapse(shot) is { } lapse)
        {
            return lapse;
        }

        // Samples can come faster than real time. Triggers may bunch by as much as one may be late, and never outrun the limit for longer.
        if (nowS < _onScheduleFromS - (rule.MaxAgeMs / 1000))
        {
            return TriggerOutcome.RateLimit;
        }

        try
        {
            // Another line of the same device may keep this one waiting for seconds.
            _sending = shot;
            _output.Send(new(shot.Decision.Sample, rule.Settings.Name, rule.Settings.PulseMs) { IsStillWanted = _isStillWanted });
            _onScheduleFromS = Math.Max(_onScheduleFromS, nowS) + (rule.SpacingMs / 1000);
            return TriggerOutcome.Fired;
        }
        catch (OutputBusyException)
        {
            return Lapse(shot) ?? TriggerOutcome.Busy;
        }
        catch (Exception error)
        {
            _loop.OnOutputFault(Name, error.Message);
            return TriggerOutcome.OutputFault;
        }
    }
}
