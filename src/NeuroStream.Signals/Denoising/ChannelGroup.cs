using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals;

/// <summary>The channels that share a reference. Groups share nothing, so they can run on different cores.</summary>
internal abstract class ChannelGroup(GroupSpan channels)
{
    public GroupSpan Channels => channels;

    public GroupResults Results { get; } = new();

    public DenoiserOutput Output => Results.Output;

    /// <summary>Of the channels that it answers for.</summary>
    public abstract ReadOnlySpan<float> FrozenNoiseUv { get; }

    public static ChannelGroup Create(VectorWidth width, StreamInfo stream, DenoiserProfile profile, Timing timing, GroupSpan channels) => width switch
    {
        VectorWidth.Bits512 => new ChannelGroup<Lanes512>(stream, profile, timing, channels),
        VectorWidth.Bits256 => new ChannelGroup<Lanes256>(stream, profile, timing, channels),
        VectorWidth.Bits128 => new ChannelGroup<Lanes128<Rounding.Native>>(stream, profile, timing, channels),
        VectorWidth.Foreign => new ChannelGroup<Lanes128<Rounding.Foreign>>(stream, profile, timing, channels),
        _ => new ChannelGroup<ScalarLane>(stream, profile, timing, channels),
    };

    /// <summary>Takes the settings that can change while running.</summary>
    public abstract void Configure(DenoiserProfile profile);

    public abstract void Run(HopBatch batch);

    public abstract ChannelStatus StatusOf(int channel);
}

/// <summary>Runs the stages back to back on each hop, while it is in cache.</summary>
internal sealed class ChannelGroup<T> : ChannelGroup
    where T : unmanaged, ILanes<T>
{
    private readonly StreamInfo _stream;
    private readonly GroupInput _input;
    private readonly GroupSignals<T> _signals;
    private readonly FilterStage<T> _filter;
    private readonly EventQueue _queue;
    private readonly IMethod _method;
    private long _clock;

    public ChannelGroup(StreamInfo stream, DenoiserProfile profile, Timing timing, GroupSpan span)
        : base(span)
    {
        int firstChannel = span.First, channels = span.Count;
        _stream = stream;
        _signals = new(timing, profile, firstChannel, channels, Output);
        _input = new(stream, span, timing.Hop);
        _filter = new(_input.Stream, profile.Filter, timing, _input.FirstChannel, _signals.Roster, _signals.Filtered);
        _queue = new(timing, firstChannel, channels, _signals.Roster.IsUsable, Output);
        _method = profile.Version == 1
            ? new Version1.Method<T>(_signals, profile, _filter, _queue)
            : new Method<T>(_signals, profile, _filter, _queue, _input.Stream, _input.FirstChannel);
        Configure(profile);
    }

    public override ReadOnlySpan<float> FrozenNoiseUv => _signals.Thresholds.FrozenNoiseUv[Own];

    /// <summary>The channels that it answers for, counted from its first.</summary>
    private Range Own => (Channels.OwnFirst - Channels.First)..(Channels.OwnEnd - Channels.First);

    public override void Configure(DenoiserProfile profile)
    {
        _queue.Configure(profile);
        _method.Configure(profile, Channels.First);
    }

    public override ChannelStatus StatusOf(int channel)
    {
        int channelInGroup = channel - Channels.First;
        var health = _signals.Roster.HealthOf(channelInGroup);

        // A faulty channel teaches the running estimate nothing, so its last window says more.
        float noiseUv = health == ChannelHealth.Good ? _signals.Noise.Denoised.SigmaUv.At(channelInGroup) : _signals.Noise.Filtered.WindowUv[channelInGroup];
        float thresholdUv = _signals.Thresholds.LevelsUv.At(channelInGroup);
        return new(health, float.IsFinite(noiseUv) ? noiseUv : 0, float.IsFinite(thresholdUv) ? thresholdUv : 0)
        {
            PointsOtherWay = health == ChannelHealth.Good && _method.PointsOtherWay(channelInGroup),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public override void Run(HopBatch batch)
    {
        var timing = _signals.Timing;
        var frames = batch.Frames.Span;
        int hopBytes = timing.Hop * _stream.BytesPerFrame, inputHopBytes = timing.Hop * _input.Stream.BytesPerFrame;
        Span<byte> scratch = stackalloc byte[GroupInput.ScratchBytes];
        scoped ReadOnlySpan<byte> input = default;
        _filter.Guard.IsFlushing = batch.IsFlushing;
        _queue.KeepsWaveforms = (batch.Taps & DenoiserTaps.Waveforms) != 0;
        Results.ExcessPowers.Clear();
        var excessPowers = Results.ExcessPowers.Extend(frames.Length / hopBytes);
        for (int hop = 0; hop < excessPowers.Length; hop++)
        {
            input = input.IsEmpty ? _input.Take(frames[(hop * hopBytes)..], scratch) : input;
            _clock += timing.Hop;
            excessPowers[hop] = _method.Run(input[..inputHopBytes], batch, _clock);
            input = input[inputHopBytes..];
            _queue.Release(_clock);
            Tap(_signals.Filtered, timing.SettledLag, batch.Filtered, hop);
            Tap(_signals.Denoised, timing.SettledLag, batch.Denoised, hop);
            Tap(_signals.Denoised, timing.DenoisedLag, batch.Newest, hop);
        }

        _signals.Roster.ReportOpenSpans(_clock);
        if (Channels.HasMargins)
        {
            Output.EventList.KeepWhere(Channels, static (span, spike) => span.Owns(spike.Channel));
            Output.UnusableList.KeepWhere(Channels, static (span, unusable) => span.Owns(unusable.Channel));
            Output.HealthList.KeepWhere(Channels, static (span, change) => span.Owns(change.Channel));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Tap(Trace<T> trace, int lag, SpanList<float> destination, int hop)
    {
        if (destination.Count > 0)
        {
            int first = (hop * _signals.Timing.Hop * _stream.ChannelCount) + Channels.OwnFirst;
            trace.CopyHopTo(lag, Own, destination.Span[first..], _stream.ChannelCount);
        }
    }
}
