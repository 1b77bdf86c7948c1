using System.Numerics;
using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// Finds the electrodes that a neuron is on in the newest hop, before any referencing. A spike stands far above its
/// electrode's last milliseconds, and far above the quietest quarter of the group. An artifact fails one or the other.
/// </summary>
internal sealed class SpikeSites<T>
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _group;
    private readonly LaneArray<T> _peaksUv;
    private readonly LaneArray<State> _states;
    private readonly LaneArray<T> _ranked;
    private readonly MedianFinder<T> _finder;
    private readonly float[] _steepness;
    private readonly float _peakDecay;
    private readonly float _floorRise;
    private readonly float _floorFall;
    private readonly FallOff _fallOff;
    private float _quietUv;
    private bool _isStrong;

    public SpikeSites(GroupSignals<T> group, SiteMap sites, FallOff fallOff)
    {
        _group = group;
        _fallOff = fallOff;
        _peaksUv = LaneArray<T>.ForChannels(group.ChannelCount);
        _states = new(_peaksUv.Length);
        _ranked = LaneArray<T>.ForChannels(group.ChannelCount);
        _finder = new(group.ChannelCount);
        _steepness = [.. Enumerable.Range(0, group.ChannelCount).Select(channel => Steepness(sites, channel))];
        _peakDecay = group.Timing.Decay(Tuning.SpikeSites.PeakMs);
        _floorRise = 1 / group.Timing.Decay(Tuning.SpikeSites.FloorRiseMs);
        _floorFall = group.Timing.Decay(Tuning.SpikeSites.FloorFallMs);
        Free = LaneArray<T>.ForChannels(group.ChannelCount, 1);
    }

    /// <summary>0 for an electrode with a spike, else 1.</summary>
    public LaneArray<T> Free { get; }

    /// <summary>How many electrodes have one.</summary>
    public int Count { get; private set; }

    /// <summary>The largest sudden peak; 0 if there is none.</summary>
    public float LargestUv { get; private set; }

    /// <summary>Whether that peak falls off across the group as only a neuron's does.</summary>
    public bool IsSteep { get; private set; }

    /// <summary>Each electrode's largest magnitude in about the last millisecond.</summary>
    public T PeakUv(int strip) => _peaksUv[strip];

    /// <summary>The same in the newest hop alone, on channels that are left out too.</summary>
    public T HopPeakUv(int strip) => _states[strip].HopPeakUv;

    /// <summary>The level that its peaks have kept up over the last few.</summary>
    public T FloorUv(int strip) => _states[strip].FloorUv;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        LargestUv = 0;
        int largest = 0;
        for (int strip = 0; strip < _states.Length; strip++)
        {
            ref var state = ref _states[strip];
            T sigma = _group.Noise.Filtered.SigmaUv[strip];
            T now = state.HopPeakUv = LaneStatistics.Peak<T>(_group.Filtered.Newest(strip));
            T peak = _group.Roster.Weights[strip] * T.Max(now, T.MulAdd(_peaksUv[strip], T.Of(_peakDecay), T.Of(1e-9f)));
            T floor = T.Max(state.FloorUv, sigma);
            T least = T.Max(sigma * T.Of(Tuning.SpikeSites.LeastSd), floor * T.Of(Tuning.SpikeSites.AboveFloor));
            _peaksUv[strip] = peak;
            state.FloorUv = T.Max(floor * T.Of(_floorFall), T.Min(floor * T.Of(_floorRise), now));

            // Until its noise is known an electrode has no spikes, and one that is left out never has.
            T sudden = state.SuddenUv = T.IfLess(default, sigma, T.IfLess(least, peak, peak, default), default);
            for (uint lanes = T.LessBits(T.Of(LargestUv), sudden); lanes != 0; lanes &= lanes - 1)
            {
                int channel = (strip * T.Count) + BitOperations.TrailingZeroCount(lanes);
                if (Lane.Of(ref state.SuddenUv, channel) > LargestUv)
                {
                    LargestUv = Lane.Of(ref state.SuddenUv, channel);
                    largest = channel;
                }
            }
        }

        if (LargestUv > 0)
        {
            _quietUv = QuietQuartileUv();
        }

        _isStrong = _quietUv > Tuning.SpikeSites.StrongSd * _group.Noise.Filtered.SigmaUv.At(largest);
        IsSteep = LargestUv > _steepness[largest] * _quietUv || (LargestUv > 0 && _fallOff.IsOfANeuron(_peaksUv.Floats, largest));
    }

    /// <param name="isWidespread">Whether the electrodes move together. A strong artifact's largest gains must not pass for spikes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mark(bool isWidespread)
    {
        bool isArtifact = isWidespread && _isStrong && !IsSteep;
        T limit = T.Of(isArtifact ? float.PositiveInfinity : Tuning.SpikeSites.AboveQuietest * _quietUv);
        if (_group.Roster.Contributors <= Tuning.NeuronSites)
        {
            // So few electrodes have no quiet quarter, and whatever is sudden on them may be a spike.
            limit = default;
        }

        Count = 0;
        for (int strip = 0; strip < _states.Length; strip++)
        {
            T sudden = _states[strip].SuddenUv;
            Free[strip] = T.IfLess(limit, sudden, default, T.Of(1));
            Count += BitOperations.PopCount(T.LessBits(limit, sudden));
        }
    }

    /// <summary>The least by which a neuron on this electrode exceeds the quietest quarter of the group.</summary>
    private static float Steepness(SiteMap sites, int channel)
    {
        if (!sites.IsKnown)
        {
            return Math.Clamp(sites.Count / Tuning.SpikeSites.WidestSites, Tuning.SpikeSites.UnknownSteepness, Tuning.SpikeSites.MostSteepness);
        }

        var neighbours = sites.NeighboursOf(channel);
        int rank = 3 * (sites.Count - 1) / 4;
        float share = rank < neighbours.Length ? SiteMap.LargestShare(neighbours[rank].DistanceUm) : 0;
        return Math.Clamp(1 / share, Tuning.SpikeSites.LeastSteepness, Tuning.SpikeSites.MostSteepness);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float QuietQuartileUv()
    {
        for (int strip = 0; strip < _states.Length; strip++)
        {
            _ranked[strip] = T.IfLess(default, _group.Roster.Weights[strip], _peaksUv[strip], T.Of(float.PositiveInfinity));
        }

        // The median of the lower half.
        return _finder.Find(_ranked, Math.Max(1, _group.Roster.Contributors / 2), _quietUv);
    }

    private struct State
    {
        public T HopPeakUv;
        public T FloorUv;

        /// <summary>The peak if it is sudden, else 0.</summary>
        public T SuddenUv;
    }
}
