using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Detection;

/// <summary>Holds a group's events until all those near them are known, then applies inter-electrode correlation and releases them.</summary>
internal sealed class EventQueue(Timing timing, int firstChannel, int channels, Func<int, bool> isUsable, DenoiserOutput output)
{
    /// <summary>Counting stops here, or at the criterion if that is higher, which bounds the work on a large array.</summary>
    private const int EnoughElectrodes = 32;

    private readonly int _frames = timing.WaveformFrames;
    private readonly SpanList<SpikeEvent> _events = new(4 * channels);
    private readonly SpanList<float> _waveforms = new(4 * channels * timing.WaveformFrames);

    /// <summary>The waveforms less their means and scaled to unit length, so that a dot product is a correlation.</summary>
    private readonly SpanList<float> _shapes = new(timing.CorrelationWindow > 0 ? 4 * channels * timing.WaveformFrames : 0);
    private readonly bool[] _counted = new bool[channels];
    private CorrelationRejectionSettings _correlation = new();

    public bool KeepsWaveforms { get; set; }

    public void Configure(DenoiserProfile profile) => _correlation = profile.CorrelationRejection;

    /// <summary>Room for the waveform of the event that is added next.</summary>
    public Span<float> NextWaveform() => _waveforms.Extend(_frames);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in SpikeEvent candidate)
    {
        _events.Add(candidate);
        if (_correlation.Enabled)
        {
            Standardise(_waveforms.Span[^_frames..], _shapes.Extend(_frames));
        }
    }

    /// <summary>Releases the events of the hop that has just settled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release(long clock)
    {
        if (_events.Count > 0)
        {
            ReleaseBefore(clock - timing.SettledLag);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Standardise(ReadOnlySpan<float> waveform, Span<float> shape)
    {
        float sum = 0;
        foreach (float value in waveform)
        {
            sum += value;
        }

        for (int n = 0; n < shape.Length; n++)
        {
            shape[n] = waveform[n] - (sum / shape.Length);
        }

        float length = Math.Max(MathF.Sqrt(Dot(shape, shape)), 1e-15f);
        foreach (ref float value in shape)
        {
            value /= length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        float sum = 0;
        for (int n = 0; n < a.Length; n++)
        {
            sum += a[n] * b[n];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReleaseBefore(long settled)
    {
        var events = _events.Span;
        int stale = 0;
        for (int index = 0; index < events.Length; index++)
        {
            ref readonly var candidate = ref events[index];
            stale += stale == index && candidate.Sample < settled - timing.CorrelationWindow ? 1 : 0;
            if (candidate.Sample >= settled - timing.Hop && candidate.Sample < settled && isUsable(candidate.Channel))
            {
                Publish(index);
            }
        }

        if (stale > 0)
        {
            _events.RemoveFirst(stale);
            _waveforms.RemoveFirst(stale * _frames);
            _shapes.RemoveFirst(_correlation.Enabled ? stale * _frames : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Publish(int index)
    {
        var candidate = _events[index];
        int electrodes = _correlation.Enabled ? CorrelatedElectrodes(index) : 0;
        output.EventList.Add(candidate with
        {
            Channel = firstChannel + candidate.Channel,
            Verdict = candidate.Verdict == Verdict.Spike && electrodes >= _correlation.Electrodes ? Verdict.Correlated : candidate.Verdict,
            CorrelatedElectrodes = electrodes,
            WaveformStart = output.WaveformList.Count,
            WaveformFrames = KeepsWaveforms ? _frames : 0,
        });
        if (KeepsWaveforms)
        {
            output.WaveformList.AddRange(_waveforms.Span.Slice(index * _frames, _frames));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CorrelatedElectrodes(int index)
    {
        var events = _events.Span;
        var shape = _shapes.Span.Slice(index * _frames, _frames);
        Array.Clear(_counted);
        _counted[events[index].Channel] = true;
        int electrodes = 1, enough = Math.Max(EnoughElectrodes, _correlation.Electrodes);
        for (int other = 0; other < events.Length && electrodes < enough; other++)
        {
            if (!_counted[events[other].Channel]
                && Math.Abs(events[other].Sample - events[index].Sample) <= timing.CorrelationWindow
                && Dot(shape, _shapes.Span.Slice(other * _frames, _frames)) > _correlation.Correlation)
            {
                _counted[events[other].Channel] = true;
                electrodes++;
            }
        }

        return electrodes;
    }
}
