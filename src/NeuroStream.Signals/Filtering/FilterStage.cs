using System.Runtime.CompilerServices;
using NeuroStream.Signals.Health;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>From a hop of stored values to the next hop of the filtered signal.</summary>
internal sealed class FilterStage<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BandPass<T>? _filter;
    private readonly SampleShifter<T>? _shifter;
    private readonly Trace<T> _unshifted;

    public FilterStage(StreamInfo stream, FilterSettings settings, Timing timing, int firstChannel, ChannelRoster<T> roster, Trace<T> filtered)
    {
        int channels = roster.ChannelCount;
        Guard = new(stream, firstChannel, roster, timing.Hop, timing.FlatFrames);
        _shifter = timing.ShiftsSamples ? new(stream, timing, firstChannel, channels, filtered) : null;
        _unshifted = _shifter?.Input ?? filtered;
        _filter = settings.Enabled ? new(settings, timing.Taps.Backward, stream.SampleRateHz, channels, timing.Hop, _unshifted) : null;
    }

    public InputGuard<T> Guard { get; }

    /// <param name="hop">Whole frames of the stream.</param>
    /// <param name="missing">Why the hop holds stand-ins for frames, if it does.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (_filter is null)
        {
            PassThrough(hop, missing);
        }
        else
        {
            _filter.Advance();
            for (int strip = 0; strip < _unshifted.Strips; strip++)
            {
                _filter.Run(strip, Guard, hop, missing);
            }
        }

        _shifter?.Run();
    }

    private void PassThrough(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        _unshifted.Advance();
        for (int strip = 0; strip < _unshifted.Strips; strip++)
        {
            Guard.Read(strip, hop, missing);
            Guard.CopyLevels(strip, hop, _unshifted.Newest(strip));
        }
    }
}
