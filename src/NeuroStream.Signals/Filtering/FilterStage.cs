using System.Runtime.CompilerServices;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>From a hop of stored values to the next hop of the filtered signal.</summary>
internal sealed class FilterStage<T>(StreamInfo stream, FilterSettings settings, Timing timing, int firstChannel, ChannelRoster<T> roster, Trace<T> filtered)
    where T : unmanaged, ILanes<T>
{
    private readonly BandPass<T>? _filter = settings.Enabled ? new(settings, timing.Taps.Backward, stream.SampleRateHz, roster.ChannelCount, timing.Hop, filtered) : null;

    public InputGuard<T> Guard { get; } = new(stream, firstChannel, roster, timing.Hop, timing.FlatFrames);

    /// <param name="hop">Whole frames of the stream.</param>
    /// <param name="missing">Why the hop holds stand-ins for frames, if it does.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (_filter is null)
        {
            PassThrough(hop, missing);
            return;
        }

        _filter.Advance();
        for (int strip = 0; strip < filtered.Strips; strip++)
        {
            _filter.Run(strip, Guard, hop, missing);
        }
    }

    private void PassThrough(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        filtered.Advance();
        for (int strip = 0; strip < filtered.Strips; strip++)
        {
            Guard.Read(strip, hop, missing);
            Guard.CopyLevels(strip, hop, filtered.Newest(strip));
        }
    }
}
