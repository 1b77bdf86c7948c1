using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// What the group's electrodes have in common, and whether it is loud. Large values are left out of the sum, so that spikes
/// stay out of the reference even when one neuron shows on several sites, unless so many electrodes move that no neuron could.
/// </summary>
internal sealed class CommonMode<T>(GroupSignals<T> group)
    where T : unmanaged, ILanes<T>
{
    private const float MovingSd = 2.5f;
    private const float SpikeSd = 3.5f;

    /// <summary>Of the electrodes: this share moving in one frame is an artifact.</summary>
    private const float InstantShare = 0.65f;

    /// <summary>Of the electrodes: this share moving for milliseconds on end is an artifact too.</summary>
    private const float LastingShare = 0.25f;

    /// <summary>Times the usual power. Gaussian noise passes it about once in 100,000 hops.</summary>
    private const float LoudPower = 6;

    private readonly int _holdHops = group.Timing.Hops(3);
    private readonly float _shareDecay = group.Timing.Decay(4);
    private readonly ChannelSums<T> _sums = new(group.Timing.Hop);
    private readonly float[] _totals = new float[group.Timing.Hop];
    private readonly int[] _moving = new int[group.Timing.Hop];
    private readonly Trace<T> _kept = new(group.ChannelCount, group.Timing.Hop, 0, 0);
    private float _movingShare;
    private int _widespreadHops;

    /// <summary>Each frame's sum over <see cref="Kept"/>.</summary>
    public ReadOnlySpan<float> Totals => _totals;

    public float LastMeanUv { get; private set; }

    /// <summary>True while every good electrode is summed, however large its values.</summary>
    public bool IsWidespread => _widespreadHops > 0;

    public bool IsLoud => HopsSinceLoud < _holdHops;

    public int HopsSinceLoud { get; private set; } = int.MaxValue / 2;

    /// <summary>See <see cref="ArtifactSpan.ExcessPower"/>.</summary>
    public float ExcessPower { get; private set; }

    /// <summary>What a strip put into the sum.</summary>
    public ReadOnlySpan<T> Kept(int strip) => _kept.Newest(strip);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        bool isWidespread = CountMovingElectrodes();
        _widespreadHops = isWidespread ? _holdHops : Math.Max(0, _widespreadHops - 1);
        T limitSd = T.Of(IsWidespread ? float.PositiveInfinity : SpikeSd);
        for (int strip = 0; strip < _kept.Strips; strip++)
        {
            T weight = group.Roster.Weights[strip], inverse = group.Noise.Filtered.Inverse[strip];
            ReadOnlySpan<T> filtered = group.Filtered.Newest(strip);
            var kept = _kept.Newest(strip)[..filtered.Length];
            for (int n = 0; n < filtered.Length; n++)
            {
                kept[n] = T.IfLess(T.Abs(filtered[n]) * inverse, limitSd, filtered[n] * weight, default);
            }

            _sums.Add(strip, kept);
        }

        _sums.CopyTo(_totals);
        float share = 1f / Math.Max(1, group.Roster.Contributors), toSd = share * group.Noise.Common.Inverse.Floats[0], energy = 0;
        foreach (float total in _totals)
        {
            energy += total * total;
        }

        LastMeanUv = _totals[^1] * share;
        ExcessPower = Math.Clamp((energy * toSd * toSd / _totals.Length) - LoudPower, 0, 1e12f);
        HopsSinceLoud = isWidespread || ExcessPower > 0 ? 0 : Math.Min(HopsSinceLoud + 1, int.MaxValue / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CountMovingElectrodes()
    {
        Span<int> moving = _moving;
        int most = 0, all = 0;
        for (int strip = 0; strip < _kept.Strips; strip++)
        {
            T limit = T.Of(MovingSd) / (group.Noise.Filtered.Inverse[strip] * group.Roster.Weights[strip]);
            ReadOnlySpan<T> filtered = group.Filtered.Newest(strip)[..moving.Length];
            for (int n = 0; n < moving.Length; n++)
            {
                int count = BitOperations.PopCount(T.LessBits(limit, T.Abs(filtered[n])));
                all += count;
                count += strip == 0 ? 0 : moving[n];
                moving[n] = count;
                most = Math.Max(most, count);
            }
        }

        int electrodes = Math.Max(group.Roster.Contributors, 1);
        _movingShare = (_shareDecay * _movingShare) + ((1 - _shareDecay) * all / (electrodes * moving.Length)) + 1e-9f;
        return (most > AdaptiveReference.NeuronSites && most >= InstantShare * electrodes) || _movingShare > LastingShare;
    }
}
