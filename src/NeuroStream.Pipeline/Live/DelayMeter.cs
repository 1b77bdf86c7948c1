using System.Diagnostics;

namespace NeuroStream.Pipeline;

/// <summary>The time from a block's arrival to its spikes being queued for clients. The denoiser's thread adds to it.</summary>
internal sealed class DelayMeter
{
    private long _since;
    private double _sumS;
    private int _count;

    /// <summary>Each delay in seconds, on the denoiser's thread, so a handler must not wait.</summary>
    public event Action<double>? Measured;

    /// <summary>Over the last whole second.</summary>
    public double MeanMs { get; private set; }

    public void Add(long arrivedAt)
    {
        long now = Stopwatch.GetTimestamp();
        double delayS = (double)(now - arrivedAt) / Stopwatch.Frequency;
        Measured?.Invoke(delayS);
        _sumS += delayS;
        _count++;
        if (now - _since >= Stopwatch.Frequency)
        {
            MeanMs = 1000 * _sumS / _count;
            _since = now;
            _sumS = 0;
            _count = 0;
        }
    }
}
