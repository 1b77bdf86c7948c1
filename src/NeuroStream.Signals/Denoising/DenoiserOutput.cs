using System.Runtime.CompilerServices;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals;

/// <summary>
/// Everything about the samples from <see cref="StartSample"/> up to <see cref="SettledSample"/>. Successive outputs
/// join end to end. The denoiser reuses this object, so copy what must outlive its next call.
/// </summary>
public sealed class DenoiserOutput
{
    internal DenoiserOutput(long firstSample) => StartSample = SettledSample = firstSample;

    public long StartSample { get; private set; }

    /// <summary>Every verdict on an earlier sample has been given.</summary>
    public long SettledSample { get; internal set; }

    /// <summary>Spikes and rejected events, by sample and then channel.</summary>
    public ReadOnlySpan<SpikeEvent> Events => EventList.Span;

    public ReadOnlySpan<HealthChange> HealthChanges => HealthList.Span;

    /// <summary>A channel's spans never overlap. One that outlasts this output goes on in the next.</summary>
    public ReadOnlySpan<UnusableSpan> Unusable => UnusableList.Span;

    /// <summary>In order. With several channel groups, the power is their mean.</summary>
    public ReadOnlySpan<ArtifactSpan> Artifacts => ArtifactList.Span;

    /// <summary>Which samples the tapped signals hold, in order. Gaps are left out.</summary>
    public ReadOnlySpan<SignalRun> Runs => RunList.Span;

    /// <summary>Interleaved microvolts before referencing, when tapped.</summary>
    public ReadOnlySpan<float> Filtered => FilteredList.Span;

    /// <summary>Interleaved microvolts after referencing, when tapped.</summary>
    public ReadOnlySpan<float> Denoised => DenoisedList.Span;

    /// <summary>Which units spikes were matched to, in order; empty while none are in use.</summary>
    internal List<UnitSpan> UnitSpans { get; } = [];

    internal SpanList<SpikeEvent> EventList { get; } = new(256);

    internal SpanList<float> WaveformList { get; } = new(4096);

    internal SpanList<HealthChange> HealthList { get; } = new();

    internal SpanList<UnusableSpan> UnusableList { get; } = new();

    internal SpanList<ArtifactSpan> ArtifactList { get; } = new();

    internal SpanList<SignalRun> RunList { get; } = new();

    internal SpanList<float> FilteredList { get; } = new();

    internal SpanList<float> DenoisedList { get; } = new();

    /// <summary>The denoised microvolts around one of <see cref="Events"/>; empty unless waveforms are tapped.</summary>
    public ReadOnlySpan<float> Waveform(in SpikeEvent spike) => WaveformList.Span.Slice(spike.WaveformStart, spike.WaveformFrames);

    /// <summary>Empties the output and starts it where it ended.</summary>
    internal void Clear()
    {
        StartSample = SettledSample;
        UnitSpans.Clear();
        EventList.Clear();
        WaveformList.Clear();
        HealthList.Clear();
        UnusableList.Clear();
        ArtifactList.Clear();
        RunList.Clear();
        FilteredList.Clear();
        DenoisedList.Clear();
    }

    /// <summary>Adds another output's contents after this one's, and may take its events away.</summary>
    internal void TakeFrom(DenoiserOutput other, DenoiserTaps taps)
    {
        SettledSample = other.SettledSample;
        if (EventList.Count + WaveformList.Count == 0)
        {
            EventList.SwapWith(other.EventList);
            WaveformList.SwapWith(other.WaveformList);
        }
        else
        {
            AddEvents(other);
        }

        UnitSpans.AddRange(other.UnitSpans);
        HealthList.AddRange(other.HealthChanges);
        UnusableList.AddRange(other.Unusable);
        ArtifactList.AddRange(other.Artifacts);
        RunList.AddRange((taps & (DenoiserTaps.Filtered | DenoiserTaps.Denoised)) != 0 ? other.Runs : []);
        FilteredList.AddRange((taps & DenoiserTaps.Filtered) != 0 ? other.Filtered : []);
        DenoisedList.AddRange((taps & DenoiserTaps.Denoised) != 0 ? other.Denoised : []);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEvents(DenoiserOutput other)
    {
        foreach (ref readonly var spike in other.Events)
        {
            EventList.Add(spike with { WaveformStart = spike.WaveformStart + WaveformList.Count });
        }

        WaveformList.AddRange(other.WaveformList.Span);
    }
}
