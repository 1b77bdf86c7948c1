using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Detection;

/// <summary>Holds a group's events until all those near them are known, then compares them across electrodes and releases them.</summary>
internal sealed class EventQueue(Timing timing, int firstChannel, int channels, Func<int, bool> isUsable, DenoiserOutput output)
{
    /// <summary>Counting stops here, or at the criterion if that is higher, which bounds the work on a large array.</summary>
    private const int EnoughElectrodes = 32;

    /// <summary>An event is compared with no more of its neighbours in time, so that a storm on a large array cannot stall the denoiser.</summary>
    private const int MostComparisons = 128;

    private readonly int _frames = timing.WaveformFrames;
    private readonly SpanList<SpikeEvent> _events = new(8 * channels);
    private readonly SpanList<float> _waveforms = new(8 * channels * timing.WaveformFrames);
    private readonly WaveformShapes _shapes = new(timing.WaveformFrames, timing.CorrelationWindow > 0 ? 8 * channels : 0);
    private readonly bool[] _counted = new bool[channels];
    private CorrelationRejectionSettings _correlation = new();

    /// <summary>The events before this index are too old to matter.</summary>
    private int _first;

    public bool KeepsWaveforms { get; set; }

    /// <summary>Null where each site counts its own spikes.</summary>
    public CopyFinder? Copies { get; set; }

    public void Configure(DenoiserProfile profile) => _correlation = profile.CorrelationRejection;

    /// <summary>Room for the waveform of the event that is added next.</summary>
    public Span<float> NextWaveform() => _waveforms.Extend(_frames);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in SpikeEvent candidate)
    {
        _events.Add(candidate);
        Copies?.Add(candidate);
        if (_correlation.Enabled)
        {
            _shapes.Add(_waveforms.Span[^_frames..]);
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
    private void ReleaseBefore(long settled)
    {
        var events = _events.Span;
        for (int index = _first; index < events.Length; index++)
        {
            ref readonly var candidate = ref events[index];
            if (_first == index && candidate.Sample < settled - timing.CorrelationWindow)
            {
                _first++;
            }

            if (candidate.Sample >= settled - timing.Hop && candidate.Sample < settled && isUsable(candidate.Channel))
            {
                Publish(index);
            }
        }

        // In a storm, moving what is left after every hop would take longer than judging it.
        if (2 * _first >= events.Length)
        {
            _events.RemoveFirst(_first);
            _waveforms.RemoveFirst(_first * _frames);
            _shapes.RemoveFirst(_correlation.Enabled ? _first : 0);
            _first = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Publish(int index)
    {
        var candidate = _events[index];
        int electrodes = _correlation.Enabled ? CorrelatedElectrodes(index) : 0;
        var verdict = candidate.Verdict;
        if (verdict == Verdict.Spike && electrodes >= _correlation.Electrodes)
        {
            verdict = Verdict.Correlated;
        }
        else if (verdict == Verdict.Spike && Copies?.IsCopy(candidate) == true)
        {
            verdict = Verdict.Copy;
        }

        output.EventList.Add(candidate with
        {
            Channel = firstChannel + candidate.Channel,
            Verdict = verdict,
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
        long sample = events[index].Sample;
        Array.Clear(_counted);
        _counted[events[index].Channel] = true;
        int electrodes = 1, enough = Math.Max(EnoughElectrodes, _correlation.Electrodes);
        int comparisons = Math.Max(MostComparisons, 2 * enough);
        int reach = Math.Max(index - _first, events.Length - 1 - index);
        for (int step = 2; step < 2 * (reach + 1) && electrodes < enough && comparisons > 0; step++)
        {
            // The nearest first: one later, one earlier, two later and so on.
            int other = step % 2 == 0 ? index + (step / 2) : index - (step / 2);
            if (other < _first || other >= events.Length)
            {
                continue;
            }

            if (_counted[events[other].Channel] || Math.Abs(events[other].Sample - sample) > timing.CorrelationWindow)
            {
                continue;
            }

            comparisons--;
            if (_shapes.Correlation(index, other) > _correlation.Correlation)
            {
                _counted[events[other].Channel] = true;
                electrodes++;
            }
        }

        return electrodes;
    }
}
