using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>The notch, the forward pass and the backward pass, from a hop's steps to its filtered signal.</summary>
internal sealed class BandPass<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Resonator[] _sections;
    private readonly Resonator? _notch;
    private readonly FirTaps _backwardTaps;
    private readonly int _statesPerStrip;
    private readonly LaneArray<T> _state;
    private readonly LaneArray<T> _humSteps;
    private readonly Trace<T> _forward;
    private readonly Trace<T> _filtered;

    public BandPass(FilterSettings filter, FirTaps backwardTaps, double rateHz, int channels, int hopFrames, Trace<T> filtered)
    {
        _sections = Butterworth.BandPass(filter, rateHz);
        _notch = filter.NotchHz > 0 ? Butterworth.Peak(filter.NotchHz, rateHz) : null;
        _backwardTaps = backwardTaps;
        _statesPerStrip = (_sections.Length + 1) * ResonatorKernel.StateLength;
        _state = new(filtered.Strips * _statesPerStrip);
        _humSteps = new(hopFrames);
        _filtered = filtered;
        _forward = filtered.Lag == 0 ? filtered : new(channels, hopFrames, 0, filtered.Lag);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        _filtered.Advance();
        if (_forward != _filtered)
        {
            _forward.Advance();
        }
    }

    /// <summary>Filters one strip of a hop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int strip, InputGuard<T> guard, ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        var state = _state.Span.Slice(strip * _statesPerStrip, _statesPerStrip);
        var forward = _forward.Newest(strip);
        if (_sections.Length != 4 || _notch.HasValue || !guard.TryFilter(strip, hop, _sections, state, forward))
        {
            RunForward(guard.Read(strip, hop, missing), state, forward);
        }

        if (_forward != _filtered)
        {
            FirKernel.Run<T>(_backwardTaps, _forward.Frames(strip, 0, forward.Length + _filtered.Lag), _filtered.Newest(strip));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunForward(Span<T> steps, Span<T> state, Span<T> forward)
    {
        if (_notch is { } notch)
        {
            ResonatorKernel.RunOne(notch, state[^ResonatorKernel.StateLength..], steps, _humSteps.Span, forward);
            for (int n = 0; n < steps.Length; n++)
            {
                steps[n] -= _humSteps[n];
            }
        }

        int done = 0;
        for (; done + 4 <= _sections.Length; done += 4)
        {
            ResonatorKernel.RunFour(_sections.AsSpan(done), state[(done * ResonatorKernel.StateLength)..], steps, forward);
        }

        for (; done < _sections.Length; done++)
        {
            ResonatorKernel.RunOne(_sections[done], state[(done * ResonatorKernel.StateLength)..], steps, steps, forward);
        }
    }
}
