using System.Diagnostics;

namespace NeuroStream.Pipeline;

/// <summary>
/// When each sample was taken, by this machine's clock. Blocks are only ever late, so the promptest one so far ties the two clocks
/// together, and a backlog shows as age wherever it builds up: in the device, the network or here. Acquisition adds, and any thread asks.
/// </summary>
/// <param name="framesPerSecond">Infinite for a file that plays as fast as it can, whose samples are as old as its last block.</param>
internal sealed class SampleClock(double framesPerSecond)
{
    /// <summary>How much slower than this machine's a device's clock may run: ten times a poor crystal's error.</summary>
    private const double SlowestDrift = 1e-3;
    private const double RecentS = 1;

    /// <summary>A backlog is over once blocks have gained no more than this on the clock for this long.</summary>
    private const double GainS = 0.02;
    private const double SteadyS = 0.1;

    /// <summary>Added to an age that cannot be known yet. No rule may allow more.</summary>
    private const double UnknownAgeMs = 60_000;

    private double _sampleZeroS = double.NaN;
    private double _lastArrivedS;
    private double _recentEndS;
    private double _recentBestS = double.MaxValue;
    private double _earlierBestS = double.MaxValue;
    private bool _isRestarting = true;
    private (double SampleZeroS, double ArrivedS) _lastGain;
    private volatile bool _mayBeCatchingUp;
    private volatile bool _wantsForgiving;

    public static double NowS => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    /// <summary>After a pause or a gap of unknown length, earlier blocks say nothing about later ones.</summary>
    public void Restart()
    {
        _isRestarting = true;

        // In a backlog each block is the promptest so far, and would look fresh.
        _lastGain = (double.MaxValue, 0);
        _mayBeCatchingUp = double.IsFinite(framesPerSecond);
    }

    /// <summary>Takes the promptest block of the last second or two as on time, for a source that has fallen behind for good.</summary>
    public void Forgive() => _wantsForgiving = true;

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
        double bestS = _sampleZeroS + (SlowestDrift * (arrivedS - _lastArrivedS));
        if (_isRestarting || _wantsForgiving)
        {
            bestS = Math.Min(_earlierBestS, _recentBestS);
            _isRestarting = _wantsForgiving = false;
        }

        _lastArrivedS = arrivedS;
        Volatile.Write(ref _sampleZeroS, double.IsFinite(framesPerSecond) ? Math.Min(bestS, sampleZeroS) : arrivedS);
        if (_mayBeCatchingUp)
        {
            _lastGain = sampleZeroS < _lastGain.SampleZeroS - GainS ? (sampleZeroS, arrivedS) : _lastGain;
            _mayBeCatchingUp = arrivedS < _lastGain.ArrivedS + SteadyS;
        }
    }

    /// <summary>For a sample whose block has been added.</summary>
    public double AgeMs(long sample, double nowS) =>
        (_mayBeCatchingUp ? UnknownAgeMs : 0) + (1000 * (nowS - Volatile.Read(ref _sampleZeroS) - (sample / framesPerSecond)));
}
