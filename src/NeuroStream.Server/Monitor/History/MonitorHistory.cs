namespace NeuroStream.Server.BoothMonitor;

/// <summary>
/// The recent past, kept whether or not a page is open, so that a reload loses nothing. It polls ordinary bounded
/// subscriptions, so the pipeline's threads only copy. Any thread may call it.
/// </summary>
internal sealed class MonitorHistory : IDisposable
{
    private static readonly TimeSpan s_interval = TimeSpan.FromMilliseconds(250);

    private readonly Lock _gate = new();
    private readonly EventHistory _events;
    private readonly TrialHistory _trials;
    private readonly UnitHistory _units;
    private readonly Action<string> _warn;
    private readonly Timer _timer;

    public MonitorHistory(ServerContext context)
    {
        _warn = context.Settings.Warn;
        _events = new(context.Pipeline);
        _trials = new(context.Pipeline);
        _units = new(context.Pipeline);
        _timer = new(_ => CatchUpAlone(), null, s_interval, s_interval);
    }

    /// <summary>Brings the histories up to date, and keeps them still while a page's feed reads them.</summary>
    public void Read(Action<EventHistory, TrialHistory, UnitHistory> read)
    {
        lock (_gate)
        {
            CatchUp();
            read(_events, _trials, _units);
        }
    }

    public void Dispose()
    {
        _timer.Dispose();
        _events.Dispose();
        _trials.Dispose();
        _units.Dispose();
    }

    /// <summary>An exception on a timer would end the process, and the recording with it.</summary>
    private void CatchUpAlone()
    {
        try
        {
            CatchUp();
        }
        catch (Exception error)
        {
            _timer.Dispose();
            _warn($"The monitor no longer keeps its history while no page is open. {error.GetType().Name}: {error.Message}");
        }
    }

    private void CatchUp()
    {
        lock (_gate)
        {
            _events.CatchUp();
            _trials.CatchUp();
            _units.CatchUp();
        }
    }
}
