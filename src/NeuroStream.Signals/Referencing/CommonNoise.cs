using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Common;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// What the group's electrodes have in common, and whether it is an artifact. Electrodes with a spike are left out of the sum.
/// Noise counts as an artifact only when it is on nearly all electrodes alike, or when it lasts, since a neuron does neither.
/// </summary>
internal sealed class CommonNoise<T>(GroupSignals<T> group, SiteMap sites, FallOff fallOff)
    where T : unmanaged, ILanes<T>
{
    private readonly int _holdHops = group.Timing.Hops(HoldMs);
    private readonly float _perFrame = 1f / group.Timing.Hop;
    private readonly float _lastingDecay = group.Timing.Decay(LastingMs);
    private readonly float _restlessDecay = group.Timing.Decay(RestlessMs);
    private readonly LaneArray<T> _restlessness = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly float _swampedDecay = group.Timing.Decay(SwampedMs);
    private readonly LaneArray<T> _movingShares = LaneArray<T>.ForChannels(group.ChannelCount);
    private readonly float _sitesPerNeuron = 1 + (sites.IsKnown ? Enumerable.Range(0, sites.Count).Average(sites.SharedWithOthers) : 0);
    private readonly int[] _moving = new int[group.Timing.Hop];
    private float _movingShare;
    private float _lastingPower;
    private float _noisePowerUv2;
    private int _widespreadHops;
    private int _stirringHops;

    public SpikeSites<T> Spikes { get; } = new(group, sites, fallOff);

    public CommonSum<T> Sum { get; } = new(group.ChannelCount, group.Timing.Hop);

    /// <summary>How many electrodes are in the sum.</summary>
    public int Members { get; private set; }

    public float LastMeanUv { get; private set; }

    /// <summary>True while the electrodes move together, so that large values are summed too.</summary>
    public bool IsWidespread => _widespreadHops > 0;

    /// <summary>True while there is more common noise than usual.</summary>
    public bool IsStirring => _stirringHops > 0;

    public bool IsLoud => HopsSinceLoud < _holdHops;

    /// <summary>True when the sum may be no more than the far reaches of a spike. Nothing must be learnt from it.</summary>
    public bool MayBeNeuron { get; private set; }

    public int HopsSinceLoud { get; private set; } = int.MaxValue / 2;

    /// <summary>See <see cref="ArtifactSpan.ExcessPower"/>.</summary>
    public float ExcessPower { get; private set; }

    public RecentPowers Recent { get; } = new(group.Timing, Tuning.Gate.ResidueBeforeMs);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        Spikes.Measure();
        bool isWidespread = !Spikes.IsSteep && (_movingShare > LastingShare || MoveInOneFrame());
        _widespreadHops = isWidespread ? _holdHops : Math.Max(0, _widespreadHops - 1);
        Spikes.Mark(IsWidespread);
        Members = group.Roster.Contributors - Spikes.Count;
        var (restless, swamped) = Keep();

        float share = 1f / Math.Max(Members, 1);
        float powerUv2 = Sum.Add() * _perFrame * share * share;
        float toSd = group.Noise.Common.Inverse.At(0);
        LastMeanUv = Sum.Totals[^1] * share;
        Recent.Add(powerUv2);

        float leakUv = Spikes.LargestUv * Math.Min(LargestLeak, LeakingSites * share);
        MayBeNeuron = Spikes.IsSteep || (Spikes.Count > 0 && powerUv2 < leakUv * leakUv);
        Judge(powerUv2 * toSd * toSd, isWidespread, restless, swamped);
        Limit(powerUv2);
    }

    /// <summary>Sets the most that a spike can lose to the reference: a few times what the noise has just been, whatever state that is in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Limit(float powerUv2)
    {
        if (!MayBeNeuron)
        {
            _noisePowerUv2 = (_lastingDecay * _noisePowerUv2) + ((1 - _lastingDecay) * powerUv2) + 1e-9f;
        }

        float usualUv = group.Noise.Common.SigmaUv.At(0);
        bool isArtifact = (IsWidespread || IsLoud) && !Spikes.IsSteep;
        float recentUv = Math.Max(usualUv, MathF.Sqrt(_noisePowerUv2));
        Sum.LimitUv = isArtifact || usualUv == 0 ? float.PositiveInfinity : recentUv * (MayBeNeuron ? NeuronLimitSd : LimitSd);
    }

    /// <param name="power">Of the mean, as a multiple of the usual.</param>
    /// <param name="isWidespread">Whether the electrodes moved together in this very hop.</param>
    /// <param name="restless">How many electrodes have been moving for a while.</param>
    /// <param name="swamped">How many have hardly stopped.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Judge(float power, bool isWidespread, int restless, int swamped)
    {
        // The cap keeps one loud hop from passing for a lasting noise.
        float counted = Math.Min(power, MayBeNeuron ? Math.Max(1, _lastingPower) : PowerCap);
        _lastingPower = (_lastingDecay * _lastingPower) + ((1 - _lastingDecay) * counted) + 1e-9f;
        bool lasts = _lastingPower > StirringPower;
        bool isNoNeuron = restless > Tuning.NeuronSites || (swamped >= Tuning.NeuronSites && group.Roster.Contributors > Tuning.NeuronSites);
        bool isLocal = isNoNeuron && restless >= LocalShare * group.Roster.Contributors;
        bool isLoud = power > LoudPower && (IsWidespread || lasts) && !MayBeNeuron;
        _stirringHops = isWidespread || lasts ? _holdHops : Math.Max(0, _stirringHops - 1);
        HopsSinceLoud = isLoud || isLocal ? 0 : Math.Min(HopsSinceLoud + 1, int.MaxValue / 2);
        ExcessPower = isLoud || isLocal ? Excess(isLoud ? power : 0, restless, isLocal) : 0;
    }

    private float Excess(float power, int restless, bool isLocal)
    {
        int electrodes = Math.Max(group.Roster.Contributors, 1);
        if (electrodes <= Tuning.NeuronSites && restless < electrodes)
        {
            return 0;
        }

        // Sites that share their neurons average spikes away no better than one.
        float spikePower = SpikePower * Math.Max(0, (Math.Min(_sitesPerNeuron, electrodes) / electrodes) - (1f / VectorWidths.PatchChannels));
        return Math.Clamp(power - LoudPower - spikePower, isLocal ? 1 : 0, 1e12f);
    }

    /// <summary>Sets what goes into the sum, and follows how much each electrode moves.</summary>
    /// <returns>How many electrodes are restless, and how many are swamped.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Restless, int Swamped) Keep()
    {
        T limitSd = T.Of(IsWidespread ? float.PositiveInfinity : SpikeSd);
        T never = T.Of(float.PositiveInfinity);
        T movingValues = default;
        int restless = 0, swamped = 0;
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            // Until its noise is known an electrode is kept and never moves; one that is left out does neither.
            T member = group.Roster.Weights[strip] * Spikes.Free[strip];
            T sigma = member * group.Noise.Filtered.SigmaUv[strip];
            T keptBelow = T.IfLess(default, sigma, sigma * limitSd, T.IfLess(default, member, never, default));
            T movesAbove = T.IfLess(default, sigma, sigma * T.Of(MovingSd), never);
            T moving = ReferenceKernel.Keep(group.Filtered.Newest(strip), Sum.Kept(strip), keptBelow, movesAbove);
            T share = T.MulAdd(moving, T.Of(_perFrame), T.Of(1e-9f));
            T lastingShare = _movingShares[strip] = T.MulAdd(T.Of(_swampedDecay), _movingShares[strip] - share, share);
            swamped += BitOperations.PopCount(T.LessBits(T.Of(SwampedShare), lastingShare));
            share = T.Min(share, T.Of(HopShareCap));
            T restlessness = T.MulAdd(T.Of(_restlessDecay), _restlessness[strip] - share, share);
            _restlessness[strip] = restlessness;
            restless += BitOperations.PopCount(T.LessBits(T.Of(RestlessShare), restlessness));
            movingValues += moving;
        }

        float movingShare = T.Total(movingValues) * _perFrame / Math.Max(group.Roster.Contributors, 1);
        _movingShare = (_lastingDecay * _movingShare) + ((1 - _lastingDecay) * movingShare) + 1e-9f;
        return (restless, swamped);
    }

    /// <summary>Whether most electrodes, and more than one neuron usually reaches, move in the same frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MoveInOneFrame()
    {
        int quorum = Math.Max(Tuning.NeuronSites + 1, (int)MathF.Ceiling(InstantShare * group.Roster.Contributors));
        int electrodes = 0;
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            electrodes += BitOperations.PopCount(T.LessBits(T.Of(MovingSd), Spikes.PeakUv(strip) * ToSd(strip)));
        }

        if (electrodes < quorum)
        {
            return false;
        }

        Span<int> moving = _moving;
        moving.Clear();
        for (int strip = 0; strip < _restlessness.Length; strip++)
        {
            T toSd = ToSd(strip);
            ReadOnlySpan<T> filtered = group.Filtered.Newest(strip)[..moving.Length];
            for (int n = 0; n < moving.Length; n++)
            {
                moving[n] += BitOperations.PopCount(T.LessBits(T.Of(MovingSd), T.Abs(filtered[n]) * toSd));
            }
        }

        int most = 0;
        foreach (int count in moving)
        {
            most = Math.Max(most, count);
        }

        return most >= quorum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T ToSd(int strip) => group.Noise.Filtered.Inverse[strip] * group.Roster.Weights[strip];
}
