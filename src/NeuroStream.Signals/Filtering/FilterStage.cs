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
        _filter = settings.Enabled ? new(settings, timing, channels, _unshifted) : null;
    }

    public InputGuard<T> Guard { get; }

    /// <summary>Reads a hop, and filters it.</summary>
    /// <param name="hop">Whole frames of the stream.</param>
    /// <param name="missing">Why the hop holds stand-ins for frames, if it does.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (_filter is null)
        {
            _unshifted.Advance();
        }
        else
        {
            _filter.Advance();
        }

        Read(hop, missing);
    }

    /// <summary>Does that again, with the steps to some frames left out on every channel.</summary>
    public void Cut(ReadOnlySpan<int> frames, ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        Guard.TakeBack();
        Guard.CutFrames.AddRange(frames);
        Read(hop, missing);
        Guard.CutFrames.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Finish() => _shifter?.Run();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Read(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (_filter is null)
        {
            PassThrough(hop, missing);
        }
        else
        {
            _filter.Run(Guard, hop, missing);
        }
    }

    private void PassThrough(ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        for (int strip = 0; strip < _unshifted.Strips; strip++)
        {
            Guard.Read(strip, hop, missing);
            Guard.CopyLevels(strip, hop, _unshifted.Newest(strip));
        }
    }
}
