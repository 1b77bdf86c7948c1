using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Gate;

namespace NeuroStream.Signals.Detection;

/// <summary>What an event's own electrode holds around it. Every few frames are read, as far after the event as has been filtered.</summary>
internal sealed class Surroundings<T>
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _group;
    private readonly int _behindFrames;
    private readonly int _nearFrames;
    private readonly int _lastSpikeFrames;
    private readonly int _strideFrames;
    private readonly Places[] _places;

    /// <summary>Each electrode's last sure spike. Its lobes are no evidence of noise, or the later spikes of a burst would be lost.</summary>
    private readonly (long Frame, float SizeUv)[] _lastSpikes;

    public Surroundings(GroupSignals<T> group)
    {
        var timing = group.Timing;
        _group = group;
        _behindFrames = timing.GateBehind;
        _nearFrames = timing.Frames(NearLobesMs);
        _lastSpikeFrames = timing.Frames(LastSpikeHalfMs);
        _strideFrames = timing.SomeFrames(StrideMs);
        _lastSpikes = new (long, float)[group.ChannelCount];
        _places = new Places[((_behindFrames + _nearFrames) / (4 * _strideFrames)) + 1];
        for (int four = 0; four < _places.Length; four++)
        {
            var frames = Vector128.CreateSequence((4 * four * _strideFrames) - _behindFrames, _strideFrames);
            _places[four] = new(frames, _nearFrames, timing.SomeFrames(SpikeHalfMs));
        }
    }

    public void AddSureSpike(int channel, long frame, float sizeUv) => _lastSpikes[channel] = (frame, sizeUv);

    /// <returns>The largest side lobe that anything around the event can have, and how far the signal near it goes the other way.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (float LargestSideLobeUv, float OtherWayUv) Lobes(int channel, int lag, float sign)
    {
        var own = _group.Denoised.Channel(channel, lag);
        var end = Vector128.Create(End(lag));
        Vector128<float> lobesUv = default, otherWayUv = default;
        var (all, index) = (_places, 0);
        foreach (var four in own.InFours(-_behindFrames, End(lag), _strideFrames))
        {
            ref readonly var places = ref all[index++];
            var uv = (four & Vector128.LessThan(places.Frames, end).AsSingle()) * sign;
            lobesUv = Vector128.MaxNative(lobesUv, Vector128.MaxNative(uv * places.SameWayShares, uv * places.OtherWayShares));
            otherWayUv = Vector128.MaxNative(otherWayUv, -uv & places.AreNear);
        }

        return (FixedWidth.Largest(lobesUv), FixedWidth.Largest(otherWayUv));
    }

    /// <summary>The SD of the signal around an event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float LevelUv(int channel, long frame, int lag, float sizeUv)
    {
        var own = _group.Detected.Channel(channel, lag);
        var (lastSpike, lastSizeUv) = _lastSpikes[channel];

        // With no such spike, this lies further back than anything is read.
        int last = (int)Math.Max(lastSizeUv > LastSpikeShare * sizeUv ? lastSpike - frame : long.MinValue, -_behindFrames - _lastSpikeFrames - 1);
        Vector128<int> lastFrom = Vector128.Create(last - _lastSpikeFrames), lastTo = Vector128.Create(last + _lastSpikeFrames);
        Vector128<int> end = Vector128.Create(End(lag)), counted = default;
        Vector128<float> capUv = Vector128.Create(AroundCap * sizeUv), sumsUv = default;
        var (all, index) = (_places, 0);
        foreach (var four in own.InFours(-_behindFrames, End(lag), _strideFrames))
        {
            ref readonly var places = ref all[index++];
            var isClearOfLast = Vector128.LessThan(places.Frames, lastFrom) | Vector128.GreaterThan(places.Frames, lastTo);
            var counts = places.AreClearOfEvent & isClearOfLast & Vector128.LessThan(places.Frames, end);
            sumsUv += Vector128.MinNative(Vector128.Abs(four), capUv) & counts.AsSingle();
            counted -= counts;
        }

        return Gaussian.SdPerMeanMagnitude * FixedWidth.Total(sumsUv) / Math.Max(1, Vector128.Sum(counted));
    }

    /// <summary>The first frame after an event that is not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int End(int lag) => Math.Min(_nearFrames + 1, lag - _group.Detected.Lag);

    /// <summary>Four of the frames that are read, counted from the event, and what each counts for.</summary>
    private readonly struct Places
    {
        public readonly Vector128<int> Frames;
        public readonly Vector128<int> AreClearOfEvent;
        public readonly Vector128<float> AreNear;

        /// <summary>The share of a value there that its side lobe can have at the event. The other way's are negative, as those values are.</summary>
        public readonly Vector128<float> SameWayShares;
        public readonly Vector128<float> OtherWayShares;

        public Places(Vector128<int> frames, int nearFrames, int spikeFrames)
        {
            var areBefore = Vector128.IsNegative(frames).AsSingle();
            var nearShares = Vector128.ConditionalSelect(areBefore, Vector128.Create(OppositeLobeShare), Vector128.Create(LeadingLobeShare));
            Frames = frames;
            AreClearOfEvent = Vector128.GreaterThan(Vector128.Abs(frames), Vector128.Create(spikeFrames));
            AreNear = Vector128.GreaterThanOrEqual(frames, Vector128.Create(-nearFrames)).AsSingle();
            SameWayShares = Vector128.ConditionalSelect(AreNear, Vector128.Create(SameLobeShare), Vector128.Create(FarLobeShare));
            OtherWayShares = -Vector128.ConditionalSelect(AreNear, nearShares, Vector128.Create(FarLobeShare));
        }
    }
}
