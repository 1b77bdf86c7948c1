using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Referencing;

/// <summary>The power of the common noise in each hop, from a little before the detector's position until now.</summary>
internal sealed class RecentPowers(Timing timing, double beforeMs)
{
    private readonly float[] _powersUv2 = new float[timing.Hops(beforeMs) + timing.HopsToDetector + 1];
    private int _newest;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(float powerUv2)
    {
        _newest = _newest + 1 == _powersUv2.Length ? 0 : _newest + 1;
        _powersUv2[_newest] = powerUv2;
    }

    /// <summary>The RMS of the loudest hop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float LargestUv()
    {
        float largest = 0;
        foreach (float power in _powersUv2)
        {
            largest = Math.Max(largest, power);
        }

        return MathF.Sqrt(largest);
    }
}
