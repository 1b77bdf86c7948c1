using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>The notch, the forward pass and the backward pass, from a hop's steps to its filtered signal.</summary>
internal sealed class BandPass<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Resonator[] _sections;

    /// <summary>For each four of them.</summary>
    private readonly LaneArray<T>[] _weights;
    private readonly Resonator? _notch;
    private readonly FirTaps _backwardTaps;
    private readonly int _statesPerStrip;

    /// <summary>Two copies for each strip. A hop reads one and writes the other, so that it can be filtered again.</summary>
    private readonly LaneArray<T> _state;
    private readonly LaneArray<T> _humSteps;
    private readonly Trace<T> _forward;
    private readonly Trace<T> _filtered;
    private readonly bool _isUsualKind;
    private readonly bool _isDirect;
    private int _newerCopy;

    public BandPass(FilterSettings filter, Timing timing, int channels, Trace<T> filtered)
    {
        int hopFrames = timing.Hop;
        _sections = Butterworth.BandPass(filter, timing.RateHz);
        _notch = filter.NotchHz > 0 ? Butterworth.Peak(filter.NotchHz, timing.RateHz) : null;
        _backwardTaps = timing.Taps.Backward;
        _statesPerStrip = (_sections.Length + 1) * ResonatorKernel.StateLength;
        _state = new(2 * filtered.Strips * _statesPerStrip);
        _isUsualKind = _sections.Length == 4 && _notch is null && hopFrames % 4 == 0;
        _isDirect = _isUsualKind && timing.Version > 1 && Array.TrueForAll(_sections, DirectSections<T>.IsPreciseFor);
        _weights = new LaneArray<T>[_sections.Length / 4];
        for (int four = 0; four < _weights.Length; four++)
        {
            _weights[four] = _isDirect ? DirectSections<T>.WeightsOf(_sections) : StepSections<T>.WeightsOf(_sections.AsSpan(4 * four));
        }

        _humSteps = new(hopFrames);
        _filtered = filtered;
        _forward = filtered.Lag == 0 ? filtered : new(channels, hopFrames, 0, filtered.Lag);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        _newerCopy = 1 - _newerCopy;
        _filtered.Advance();
        if (_forward != _filtered)
        {
            _forward.Advance();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(InputGuard<T> guard, ReadOnlySpan<byte> hop, UnusableCause? missing)
    {
        if (_isDirect)
        {
            Run<DirectSections<T>>(guard, hop, missing);
        }
        else
        {
            Run<StepSections<T>>(guard, hop, missing);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> State(int strip, int copy) => _state.Span.Slice(((2 * strip) + copy) * _statesPerStrip, _statesPerStrip);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<TFour>(InputGuard<T> guard, ReadOnlySpan<byte> hop, UnusableCause? missing)
        where TFour : struct, IFourSections<T>
    {
        for (int strip = 0; strip < _forward.Strips; strip++)
        {
            var before = State(strip, 1 - _newerCopy);
            var after = State(strip, _newerCopy);
            var forward = _forward.Newest(strip);
            if (!_isUsualKind || !guard.TryFilter<TFour>(strip, hop, _weights[0], before, after, forward))
            {
                before.CopyTo(after);
                RunSections(guard.Read(strip, hop, missing), after, forward);
            }

            // At once, while the strip is in the first-level cache.
            if (_forward != _filtered)
            {
                var filtered = _filtered.Newest(strip);
                FirKernel.Run<T>(_backwardTaps, _forward.Frames(strip, 0, filtered.Length + _filtered.Lag), filtered);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunSections(Span<T> steps, Span<T> state, Span<T> forward)
    {
        if (_isDirect)
        {
            ResonatorKernel.RunDirect(_weights[0], state, steps, forward);
            return;
        }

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
            ResonatorKernel.RunFour(_weights[done / 4], state[(done * ResonatorKernel.StateLength)..], steps, forward);
        }

        for (; done < _sections.Length; done++)
        {
            ResonatorKernel.RunOne(_sections[done], state[(done * ResonatorKernel.StateLength)..], steps, steps, forward);
        }
    }
}
