using System.Diagnostics;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// The open lines of one device, whatever its protocol. Its own thread ends the pulses that the host must time, watches the link,
/// and after a fault connects again until every line has been driven low.
/// </summary>
internal sealed partial class OutputDevice : IDisposable
{
    /// <summary>A pulse that is this much too long is worth a warning. Less is the ordinary jitter of a computer.</summary>
    private const double OverrunMs = 5;

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Watching may disturb a pulse's timing, so it waits for a pause, but not through a long pulse.</summary>
    private static readonly TimeSpan LongestUnwatched = TimeSpan.FromMilliseconds(250);

    /// <summary>A sleep cannot be cut short, and a shorter pulse may begin on another line meanwhile.</summary>
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMilliseconds(0.25);

    private readonly Lock _gate = new();
    private readonly List<Line> _lines = [];
    private readonly AutoResetEvent _wake = new(false);
    private readonly CancellationTokenSource _closing = new();
    private readonly RareWarning _overruns;
    private readonly OutputTarget _first;
    private readonly OutputContext _context;
    private readonly Thread _thread;
    private IOutputLink _link;
    private long _watchedAt;
    private volatile string? _fault;

    private OutputDevice(OutputTarget first, OutputContext context, IOutputLink link)
    {
        _first = first;
        _context = context with { Cancellation = _closing.Token };
        _overruns = new(context.Log);
        _link = link;
        _thread = new Thread(Keep) { Name = "output", IsBackground = true, Priority = ThreadPriority.Highest };
    }

    public static OutputDevice Open(OutputTarget target, OutputContext context, Action<string> onFault, out ITriggerOutput output)
    {
        var device = new OutputDevice(target, context, Connect(target, [target], context));
        var line = new Line(device, target, onFault);
        device._lines.Add(line);
        device._thread.Start();
        AppDomain.CurrentDomain.UnhandledException += device.OnCrash;
        output = line;
        return device;
    }

    /// <summary>Opens another line; null if the device has closed with its last one.</summary>
    public ITriggerOutput? TryAdd(OutputTarget target, Action<string> onFault)
    {
        lock (_gate)
        {
            if (_lines.Count == 0)
            {
                return null;
            }

            if (_fault is { } fault)
            {
                throw new IOException(fault);
            }

            if (_lines.Find(line => line.Target.Number == target.Number) is { } same)
            {
                throw new IOException($"this line is already open as {same.Target.Line.Name}; spell it alike in every rule");
            }

            // The device may keep us waiting, and meanwhile nothing could end a pulse.
            EndPulses(evenIfEarly: true);
            _link.Claim(target);
            _lines.Add(new(this, target, onFault));
            return _lines[^1];
        }
    }

    /// <summary>Refuses a line that is open with other settings, since its pulses would not be those asked for.</summary>
    public void CheckSettings(OutputLine wanted)
    {
        lock (_gate)
        {
            _lines.Find(line => line.Target.Line.Name == wanted.Name)?.Target.Line.CheckSameSettings(wanted);
        }
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.UnhandledException -= OnCrash;
        _closing.Cancel();
        _wake.Set();
        _thread.Join();
        _link.Dispose();
        _wake.Dispose();
        _closing.Dispose();
    }

    private static IOutputLink Connect(OutputTarget first, OutputTarget[] lines, OutputContext context)
    {
        var link = first.Connect(context);
        try
        {
            Array.ForEach(lines, link.Claim);
            link.Watch();
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    private void Keep()
    {
        using var sleep = new PreciseSleep();
        TimeSpan? left = null;
        Action<OutputDevice> tend = device => left = device.Tend();
        while (!_closing.IsCancellationRequested)
        {
            if (Try(this, tend) is not null)
            {
                Recover();
            }
            else if (left is { } pause)
            {
                sleep.For(pause < LongestSleep ? pause : LongestSleep);
            }
            else
            {
                _wake.WaitOne(WatchInterval);
            }
        }
    }

    /// <returns>The time until a pulse must be ended, if any is under way.</returns>
    private TimeSpan? Tend()
    {
        var left = EndPulses(evenIfEarly: false);
        if (!_lines.Exists(line => line.IsBusy) || Stopwatch.GetElapsedTime(_watchedAt) > LongestUnwatched)
        {
            _watchedAt = Stopwatch.GetTimestamp();
            _link.Watch();
        }

        return left;
    }

    private TimeSpan? EndPulses(bool evenIfEarly)
    {
        double? soonestMs = null;
        foreach (var line in _lines)
        {
            double leftMs = line.PulseMs - line.SinceStartMs;
            if (line.IsHigh && leftMs > 0 && !evenIfEarly)
            {
                soonestMs = Math.Min(leftMs, soonestMs ?? leftMs);
            }
            else if (line.IsHigh)
            {
                Lower(line);
                WarnIfOverrun(line);
            }
        }

        return soonestMs is { } ms ? TimeSpan.FromMilliseconds(ms) : null;
    }

    private void Lower(Line line)
    {
        _link.Stop(line.Target);
        line.NoteLow();
    }

    private void WarnIfOverrun(Line line)
    {
        if (line.SinceStartMs > line.PulseMs + OverrunMs)
        {
            _overruns.Give($"a pulse of {line.PulseMs} ms lasted {line.SinceStartMs:0.#} ms, because this computer was busy; "
                + "close other programs, or let the stimulator time the pulse.");
        }
    }

    /// <summary>Uses the link unless it is at fault, and makes a fault of its failure.</summary>
    /// <returns>The fault, if there was one or is one now.</returns>
    private string? Try<T>(T state, Action<T> step)
    {
        string cause;
        Line[] told;
        lock (_gate)
        {
            if (_fault is { } fault)
            {
                return fault;
            }

            try
            {
                step(state);
                return null;
            }
            catch (IOException error)
            {
                string danger = _lines.Exists(line => line.MayBeHigh) ? ". THE LINE MAY STILL BE HIGH: switch the stimulator off" : "";
                _fault = cause = error.Message + danger;
                told = [.. _lines];
                _wake.Set();
            }
        }

        Array.ForEach(told, line => line.OnFault(cause));

        // Said here too, since the rules may have been disarmed already, and then have no more to say.
        _context.Log($"FAULT: {cause}.");
        return cause;
    }

    /// <summary>While there is a fault, only this thread touches the link.</summary>
    private void Recover()
    {
        try
        {
            // A device that has stopped answering may still be listening. Closing would discard what has not left yet.
            Array.ForEach(Targets(), _link.Stop);
            Thread.Sleep(WatchInterval);
        }
        catch (IOException)
        {
            // Then only a new connection can reach it.
        }

        _link.Dispose();
        for (var backOff = new BackOff(); !_closing.Token.WaitHandle.WaitOne(backOff.Next());)
        {
            try
            {
                var link = Connect(_first, Targets(), _context);
                lock (_gate)
                {
                    _lines.ForEach(line => line.NoteLow());
                    _link = link;
                    _fault = null;
                }

                _context.Log("connected again, with its lines low.");
                return;
            }
            catch (Exception error) when (error is IOException or OperationCanceledException)
            {
                // The first cause stands, since it says whether a line was left high.
            }
        }
    }

    private OutputTarget[] Targets()
    {
        lock (_gate)
        {
            return [.. _lines.Select(line => line.Target)];
        }
    }

    private void OnCrash(object? sender, UnhandledExceptionEventArgs crash) => Try(this, _ => EndPulses(evenIfEarly: true));
}
