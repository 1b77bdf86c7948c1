using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals;

/// <summary>The channels that share a reference. Groups share nothing, so they can run on different cores.</summary>
internal abstract class ChannelGroup
{
    /// <summary>The results since they were last collected, timed by the count of frames fed.</summary>
    public DenoiserOutput Output { get; } = new(0);

    /// <summary>The excess common power of each hop of the last batch.</summary>
    public SpanList<float> ExcessPowers { get; } = new();

    public abstract ReadOnlySpan<float> FrozenNoiseUv { get; }

    public static ChannelGroup Create(VectorWidth width, StreamInfo stream, DenoiserProfile profile, Timing timing, int firstChannel, int channels) => width switch
    {
        VectorWidth.Bits512 => new ChannelGroup<Lanes512>(stream, profile, timing, firstChannel, channels),
        VectorWidth.Bits256 => new ChannelGroup<Lanes256>(stream, profile, timing, firstChannel, channels),
        VectorWidth.Bits128 => new ChannelGroup<Lanes128<Rounding.Native>>(stream, profile, timing, firstChannel, channels),
        VectorWidth.Foreign => new ChannelGroup<Lanes128<Rounding.Foreign>>(stream, profile, timing, firstChannel, channels),
        _ => new ChannelGroup<ScalarLane>(stream, profile, timing, firstChannel, channels),
    };

    /// <summary>Takes the settings that can change while running.</summary>
    public abstract void Configure(DenoiserProfile profile);

    public abstract void Run(HopBatch batch);

    public abstract ChannelStatus StatusOf(int channelInGroup);
}

/// <summary>Runs the stages back to back on each hop, while it is in cache.</summary>
internal sealed class ChannelGroup<T> : ChannelGroup
    where T : unmanaged, ILanes<T>
{
    private readonly StreamInfo _stream;
    private readonly int _firstChannel;
    private readonly GroupSignals<T> _signals;
    private readonly FilterStage<T> _filter;
    private readonly CommonMode<T> _common;
    private readonly IReference _reference;
    private readonly MatchedFilter<T>? _matched;
    private readonly SpikeDetector<T> _detector;
    private readonly EventQueue _queue;
    private readonly ChannelMonitor<T> _monitor;
    private long _clock;

    public ChannelGroup(StreamInfo stream, DenoiserProfile profile, Timing timing, int firstChannel, int channels)
    {
        (_stream, _firstChannel) = (stream, firstChannel);
        _signals = new(timing, profile, firstChannel, channels, Output);
        _filter = new(stream, profile.Filter, timing, firstChannel, _signals.Roster, _signals.Filtered);
        _common = new(_signals);
        _reference = profile.Reference.Method switch
        {
            ReferenceMethod.Adaptive => new AdaptiveReference<T>(_signals, _common),
            ReferenceMethod.Mean => new MeanReference<T>(_signals),
            ReferenceMethod.Median => new MedianReference<T>(_signals, _common),
            _ => new NoReference<T>(_signals),
        };
        _matched = profile.Detection.Method == DetectionMethod.Matched ? new(_signals, timing.Taps.Matched) : null;
        _queue = new(timing, firstChannel, channels, _signals.Roster.IsUsable, Output);
        _detector = new(_signals, new(_signals, _common), _queue);
        _monitor = new(_signals, _common, _filter.Guard.ChangesUv, _detector.HopsNearSpike);
        Configure(profile);
    }

    public override ReadOnlySpan<float> FrozenNoiseUv => _signals.Thresholds.FrozenNoiseUv;

    public override void Configure(DenoiserProfile profile)
    {
        _detector.Configure(profile);
        _queue.Configure(profile);
        _monitor.Configure(profile, _firstChannel);
    }

    public override ChannelStatus StatusOf(int channelInGroup)
    {
        var health = _signals.Roster.HealthOf(channelInGroup);

        // A faulty channel teaches the running estimate nothing, so its last window says more.
        float noiseUv = health == ChannelHealth.Good ? _signals.Noise.Denoised.SigmaUv.Floats[channelInGroup] : _signals.Noise.Filtered.WindowUv[channelInGroup];
        float thresholdUv = _signals.Thresholds.LevelsUv.Floats[channelInGroup];
        return new(health, float.IsFinite(noiseUv) ? noiseUv : 0, float.IsFinite(thresholdUv) ? thresholdUv : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(HopBatch batch)
    {
        var timing = _signals.Timing;
        var frames = batch.Frames.Span;
        int hopBytes = timing.Hop * _stream.BytesPerFrame;
        _filter.Guard.IsFlushing = batch.IsFlushing;
        _queue.KeepsWaveforms = (batch.Taps & DenoiserTaps.Waveforms) != 0;
        ExcessPowers.Clear();
        var excessPowers = ExcessPowers.Extend(frames.Length / hopBytes);
        for (int hop = 0; hop < excessPowers.Length; hop++)
        {
            _clock += timing.Hop;
            _filter.Run(frames.Slice(hop * hopBytes, hopBytes), batch.Missing);
            _signals.Roster.Update(_clock);
            _common.Run();
            _signals.Denoised.Advance();
            _reference.Run();
            _matched?.Run();
            _detector.Run(_clock);
            _queue.Release(_clock);
            _monitor.Run(_clock);
            excessPowers[hop] = _common.ExcessPower;
            if ((batch.Taps & (DenoiserTaps.Filtered | DenoiserTaps.Denoised)) != 0)
            {
                Tap(_signals.Filtered, batch.Filtered, hop);
                Tap(_signals.Denoised, batch.Denoised, hop);
            }
        }

        _signals.Roster.ReportOpenSpans(_clock);
    }

    private void Tap(Trace<T> trace, SpanList<float> destination, int hop)
    {
        if (destination.Count > 0)
        {
            int first = (hop * _signals.Timing.Hop * _stream.ChannelCount) + _firstChannel;
            trace.CopyHopTo(_signals.Timing.SettledLag, _signals.ChannelCount, destination.Span[first..], _stream.ChannelCount);
        }
    }
}
