using System.Runtime.CompilerServices;
using NeuroStream.Signals.Detection;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals.Version1;

/// <summary>Version 1, as released. Stored sessions are verified against its output, so not a bit of that may change.</summary>
internal sealed class Method<T> : IMethod
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _signals;
    private readonly FilterStage<T> _filter;
    private readonly CommonMode<T> _common;
    private readonly IReference _reference;
    private readonly MatchedFilter<T>? _matched;
    private readonly HopSizes<T> _sizes;
    private readonly SpikeDetector<T> _detector;
    private readonly ChannelMonitor<T> _monitor;

    public Method(GroupSignals<T> signals, DenoiserProfile profile, FilterStage<T> filter, EventQueue queue)
    {
        _signals = signals;
        _filter = filter;
        _common = new(signals);
        _reference = IReference.Plain(profile.Reference.Method, signals, _common.Sum) ?? new AdaptiveReference<T>(signals, _common);
        _matched = MatchedFilter<T>.For(signals);
        _sizes = new(signals);
        _detector = new(signals, _sizes, new ArtifactGate<T>(signals, _common), queue);
        _monitor = new(signals, _common, filter.Guard.ChangesUv, _detector.HopsNearSpike, profile.Detection);
    }

    public void Configure(DenoiserProfile profile, int firstChannel)
    {
        _detector.Configure(profile);
        _monitor.Configure(profile, firstChannel);
    }

    public bool PointsOtherWay(int channel) => false;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Run(ReadOnlySpan<byte> hop, HopBatch batch, long clock)
    {
        _filter.Begin(hop, batch.Missing);
        _filter.Finish();
        _signals.Roster.Update(clock);
        _common.Run();
        _signals.Denoised.Advance();
        _reference.Run();
        _matched?.Run();
        _sizes.Run();
        _detector.Run(clock);
        _monitor.Run(clock);
        return _common.ExcessPower;
    }
}
