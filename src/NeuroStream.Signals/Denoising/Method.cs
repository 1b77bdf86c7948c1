using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals;

/// <summary>The present method. <see cref="Run"/> reads as its outline, and <see cref="Tuning"/> has its numbers.</summary>
internal sealed class Method<T> : IMethod
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _signals;
    private readonly StimulusCutter<T> _cutter;
    private readonly FilterStage<T> _filter;
    private readonly CommonNoise<T> _common;
    private readonly IReference _reference;
    private readonly MatchedFilter<T>? _matched;
    private readonly HopSizes<T> _sizes;
    private readonly Unrest<T> _unrest;
    private readonly LevelSteps<T> _steps;
    private readonly OtherElectrodes<T> _others;
    private readonly SpikeDetector<T> _detector;
    private readonly PolarityMeter<T> _polarity;
    private readonly ChannelWatch<T> _watch;

    public Method(GroupSignals<T> signals, DenoiserProfile profile, FilterStage<T> filter, EventQueue queue, StreamInfo stream, int firstChannel)
    {
        ChannelInfo[] channels = [.. stream.Channels.Skip(firstChannel).Take(signals.ChannelCount)];
        var sites = new SiteMap(channels);
        var fallOff = new FallOff(sites);
        bool findsCopies = signals.Timing.CopyWait > 0 && sites.IsKnown;
        _signals = signals;
        _cutter = new(signals, filter.Guard, stream.BytesPerFrame);
        _filter = filter;
        _common = new(signals, sites, fallOff);
        _reference = IReference.Plain(profile.Reference.Method, signals, _common.Sum) ?? new AdaptiveReference<T>(signals, _common, sites);
        _matched = MatchedFilter<T>.For(signals);
        _sizes = new(signals);
        _unrest = new(signals, _sizes);
        _steps = new(signals.Timing, signals.ChannelCount, filter.Guard.ChangesUv);
        var bank = _matched is null ? null : new FilterBank<T>(signals, findsCopies ? sites : null);
        _others = new(signals, _common.Spikes, fallOff, _steps);
        var judge = new EventJudge<T>(signals, _common, _unrest, bank, _others, new(signals, sites, _steps), new(signals, sites));
        _detector = new(signals, _sizes, judge, queue);
        _polarity = new(signals, _sizes);
        _watch = new(signals, _common, bank, filter.Guard, _detector.HopsNearSpike, profile.Detection, channels);
        queue.Copies = findsCopies ? new(signals.Timing, sites, signals.Roster.IsUsable) : null;
    }

    public void Configure(DenoiserProfile profile, int firstChannel)
    {
        _cutter.IsAutomatic = profile.Blanking.Automatic;
        _detector.Configure(profile);
        _polarity.Polarity = profile.Detection.Polarity;
        _watch.Configure(profile, firstChannel);
    }

    public bool PointsOtherWay(int channel) => _polarity.PointsOtherWay(channel);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Run(ReadOnlySpan<byte> hop, HopBatch batch, long clock)
    {
        _filter.Begin(hop, batch.Missing);
        _cutter.Run(hop, batch, clock);
        if (_cutter.CutFrames.Count > 0)
        {
            _filter.Cut(_cutter.CutFrames.Span, hop, batch.Missing);
        }

        _filter.Finish();
        _signals.Roster.Update(clock);
        _common.Run();
        _signals.Denoised.Advance();
        _reference.Run();
        _matched?.Run();
        _sizes.Run();
        _unrest.Run();
        _steps.Run();
        _others.Run();
        _detector.Run(clock);
        _polarity.Run(_unrest, _common.IsLoud);
        _watch.Run(clock);
        return _common.ExcessPower + _cutter.ExcessPower;
    }
}
