using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals.Version1;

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

    /// <summary>Of its recent frames: an electrode that moves in this share is restless. Capping each hop's share keeps spikes below it.</summary>
    private const float RestlessShare = 0.12f, HopShareCap = 0.24f;

    /// <summary>Of the electrodes: this share being restless is an artifact on part of the array.</summary>
    private const float LocalShare = 0.2f;

    /// <summary>Times the usual power. Gaussian noise passes it in fewer than one hop in 100,000.</summary>
    private const float LoudPower = 6;

    /// <summary>Over the number of electrodes: what the flanks of spikes add to that power in a small group, where they are not averaged away.</summary>
    private const float SpikePower = 100;

    /// <summary>Times the usual power. Chance passes it about once in 200 hops, which costs only time.</summary>
    private const float StirringPower = 2.5f;

    private readonly int _holdHops = group.Timing.Hops(ReleasedTuning.HoldMs);
    private readonly float _perFrame = 1f / group.Timing.Hop;
    private readonly float _shareDecay = group.Timing.Decay(ReleasedTuning.MovingMs);
    private readonly float _restlessDecay = group.Timing.Decay(ReleasedTuning.RestlessMs);
    private readonly LaneArray<T> _movingValues = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly LaneArray<T> _restlessness = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly int[] _moving = new int[group.Timing.Hop];
    private float _movingShare;
    private int _widespreadHops;
    private int _stirringHops;

    public CommonSum<T> Sum { get; } = new(group.ChannelCount, group.Timing.Hop);

    public float LastMeanUv { get; private set; }

    /// <summary>True while every good electrode is summed, however large its values.</summary>
    public bool IsWidespread => _widespreadHops > 0;

    public bool IsLoud => HopsSinceLoud < _holdHops;

    /// <summary>True from the first sign of more common noise than usual.</summary>
    public bool IsStirring => _stirringHops > 0;

    public int HopsSinceLoud { get; private set; } = int.MaxValue / 2;

    /// <summary>See <see cref="ArtifactSpan.ExcessPower"/>.</summary>
    public float ExcessPower { get; private set; }

    public RecentPowers Recent { get; } = new(group.Timing, ReleasedTuning.ResidueBeforeMs);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        bool wasWidespread = IsWidespread;
        Keep();
        var (movingValues, movingElectrodes, restless) = Count();
        int electrodes = Math.Max(group.Roster.Contributors, 1);
        int quorum = Math.Max(Tuning.NeuronSites + 1, (int)MathF.Ceiling(InstantShare * electrodes));
        float share = 1f / electrodes;
        _movingShare = (_shareDecay * _movingShare) + ((1 - _shareDecay) * share * _perFrame * movingValues) + 1e-9f;
        bool isWidespread = _movingShare > LastingShare || (movingElectrodes >= quorum && MostMovingInOneFrame() >= quorum);
        _widespreadHops = isWidespread ? _holdHops : Math.Max(0, _widespreadHops - 1);
        if (IsWidespread != wasWidespread)
        {
            Keep();
        }

        float meanSquare = Sum.Add() * _perFrame;
        float toSd = share * group.Noise.Common.Inverse.At(0);
        Recent.Add(meanSquare * share * share);
        LastMeanUv = Sum.Totals[^1] * share;
        float power = meanSquare * toSd * toSd;
        bool isLocal = restless > Tuning.NeuronSites && restless >= LocalShare * electrodes;
        ExcessPower = power > LoudPower || isLocal ? Excess(power, electrodes, restless, isLocal) : 0;
        _stirringHops = isWidespread || power > StirringPower ? _holdHops : Math.Max(0, _stirringHops - 1);
        HopsSinceLoud = isWidespread || isLocal || power > LoudPower ? 0 : Math.Min(HopsSinceLoud + 1, int.MaxValue / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Excess(float power, int electrodes, int restless, bool isLocal)
    {
        bool mayBeSpikes = IsWidespread && electrodes <= Tuning.NeuronSites && restless < electrodes;
        float spikePower = SpikePower * Math.Max(0, (1f / electrodes) - (1f / VectorWidths.PatchChannels));
        return mayBeSpikes ? 0 : Math.Clamp(power - LoudPower - spikePower, isLocal ? 1 : 0, 1e12f);
    }

    /// <summary>Sets what the present state keeps, and counts each electrode's values that move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Keep()
    {
        float limit = IsWidespread ? float.PositiveInfinity : SpikeSd;
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            T weight = group.Roster.Weights[strip];
            T sigma = T.IfLess(default, weight, group.Noise.Filtered.SigmaUv[strip], default);

            // Until its noise is known a channel is kept and never moves; one that is left out does neither.
            T keptBelow = T.IfLess(default, sigma, sigma * T.Of(limit), T.IfLess(default, weight, T.Of(float.PositiveInfinity), default));
            T movesAbove = T.IfLess(default, sigma, sigma * T.Of(MovingSd), T.Of(float.PositiveInfinity));
            _movingValues[strip] = ReferenceKernel.Keep(group.Filtered.Newest(strip), Sum.Kept(strip), keptBelow, movesAbove);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (float MovingValues, int MovingElectrodes, int RestlessElectrodes) Count()
    {
        float values = 0;
        int electrodes = 0, restless = 0;
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            T moving = _movingValues[strip];
            T share = T.Min(T.MulAdd(moving, T.Of(_perFrame), T.Of(1e-9f)), T.Of(HopShareCap));
            T restlessness = T.MulAdd(T.Of(_restlessDecay), _restlessness[strip] - share, share);
            _restlessness[strip] = restlessness;
            values += T.Total(moving);
            electrodes += BitOperations.PopCount(T.LessBits(default, moving));
            restless += BitOperations.PopCount(T.LessBits(T.Of(RestlessShare), restlessness));
        }

        return (values, electrodes, restless);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MostMovingInOneFrame()
    {
        Span<int> moving = _moving;
        moving.Clear();
        int most = 0;
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            T toSd = group.Noise.Filtered.Inverse[strip] * group.Roster.Weights[strip];
            ReadOnlySpan<T> filtered = group.Filtered.Newest(strip)[..moving.Length];
            for (int n = 0; n < moving.Length; n++)
            {
                moving[n] += BitOperations.PopCount(T.LessBits(T.Of(MovingSd), T.Abs(filtered[n]) * toSd));
                most = Math.Max(most, moving[n]);
            }
        }

        return most;
    }
}
