using System.Diagnostics;

namespace NeuroStream.Pipeline;

/// <summary>
/// When each sample was taken, by this machine's clock. Blocks are only ever late, so the promptest one so far ties the two clocks
/// together, and a backlog shows as age wherever it builds up: in the device, the network or here. Acquisition adds, and any thread asks.
/// </summary>
/// <param name="framesPerSecond">Infinite for a file that plays as fast as it can, whose samples are as old as its last block.</param>
/// <param name="mayHaveBacklog">True for a device, whose promptest block so far may itself be old.</param>
internal sealed class SampleClock(double framesPerSecond, bool mayHaveBacklog)
{
    /// <summary>How much slower than this machine's a device's clock may run: ten times a poor crystal's error.</summary>
    private const double SlowestDrift = 1e-3;

    private const double RecentS = 1;

    private readonly PaceWatch _pace = new();
    private double _bestS = double.NaN;
    private double _lastArrivedS;
    private double _recentEndS;
    private double _recentBestS = double.MaxValue;
    private double _earlierBestS = double.MaxValue;
    private bool _isRestarting = true;
    private volatile bool _wantsForgiving;

    /// <summary>When sample 0 was taken; NaN while that is not known.</summary>
    private double _sampleZeroS = double.NaN;

    public static double NowS => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    /// <summary>After a pause or a gap of unknown length, earlier blocks say nothing about later ones.</summary>
    public void Restart()
    {
        _isRestarting = true;
        _pace.Restart();
    }

    /// <summary>Takes the promptest block of the last second or two as on time, for a source that has fallen behind for good.</summary>
    public void Forgive() => _wantsForgiving = true;

    /// <param name="endSample">The sample after the newest one that has arrived.</param>
    /// <param name="arrivedS">By <see cref="NowS"/>.</param>
    public void Add(long endSample, double arrivedS)
    {
        double sampleZeroS = arrivedS - (endSample / framesPerSecond);
        if (_isRestarting || arrivedS >= _recentEndS)
        {
            _earlierBestS = _isRestarting ? double.MaxValue : _recentBestS;
            _recentBestS = double.MaxValue;
            _recentEndS = arrivedS + RecentS;
        }

        _recentBestS = Math.Min(_recentBestS, sampleZeroS);
        _bestS = Math.Min(sampleZeroS, _bestS + (SlowestDrift * (arrivedS - _lastArrivedS)));
        if (_isRestarting || _wantsForgiving)
        {
            _bestS = Math.Min(_earlierBestS, _recentBestS);
            _isRestarting = false;
            _wantsForgiving = false;
            _pace.Reconsider(_bestS);
        }

        _lastArrivedS = arrivedS;
        _pace.Add(arrivedS, lateS: sampleZeroS - _bestS, _bestS);
        double knownS = double.IsFinite(framesPerSecond) ? _bestS : arrivedS;
        Volatile.Write(ref _sampleZeroS, mayHaveBacklog && !_pace.IsSteady ? double.NaN : knownS);
    }

    /// <summary>For a sample whose block has been added.</summary>
    /// <returns>Null while it cannot be known.</returns>
    public double? AgeMs(long sample, double nowS)
    {
        double ageMs = 1000 * (nowS - Volatile.Read(ref _sampleZeroS) - (sample / framesPerSecond));
        return double.IsNaN(ageMs) ? null : ageMs;
    }
}
