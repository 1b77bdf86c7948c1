using System.Runtime.CompilerServices;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal sealed class SpikeBatch : Batch
{
    private readonly SpanList<SpikeEvent> _events = new(16);
    private readonly SpanList<float> _waveforms = new(0);

    /// <summary>By sample and then channel.</summary>
    public ReadOnlySpan<SpikeEvent> Events => _events.Span;

    /// <summary>Every event before this sample has been given or counted as missed.</summary>
    public long SettledSample { get; internal set; }

    public override int Count => _events.Count;

    internal override long Bytes => ((long)_events.Count * Unsafe.SizeOf<SpikeEvent>()) + ((long)_waveforms.Count * sizeof(float));

    public ReadOnlySpan<float> Waveform(in SpikeEvent spike) => _waveforms.Span.Slice(spike.WaveformStart, spike.WaveformFrames);

    internal void Add(in SpikeEvent spike, ReadOnlySpan<float> waveform)
    {
        _events.Add(spike with { WaveformStart = _waveforms.Count, WaveformFrames = waveform.Length });
        _waveforms.AddRange(waveform);
    }

    internal override void Clear()
    {
        _events.Clear();
        _waveforms.Clear();
    }
}

/// <summary>Spikes as soon as they are judged. Without any, an empty batch tells the time every tenth of a second of signal.</summary>
internal sealed class SpikeSubscription : BatchSubscription<SpikeBatch>
{
    private bool[]? _isChosen;
    private int _quietFrames;
    private long _toldSample;
    private long _settledSample;

    /// <summary>Null or empty for all.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>Chooses spikes by the number of their unit, and so leaves out those that have none. Null for all.</summary>
    public Predicate<int>? OfUnit { get; init; }

    public bool Waveforms { get; init; }

    public bool Rejected { get; init; }

    public override string Unit => "spikes";

    public override DenoiserTaps Taps => Waveforms ? DenoiserTaps.Waveforms : DenoiserTaps.None;

    public override void OnOpen(StreamInfo stream, bool isLive)
    {
        _quietFrames = stream.FramesIn(100);
        if (Choose(Channels, stream) is { } chosen)
        {
            _isChosen = new bool[stream.ChannelCount];
            Array.ForEach(chosen, channel => _isChosen[channel] = true);
        }
    }

    public override void OnOutput(DenoiserOutput output)
    {
        _settledSample = output.SettledSample;
        bool isDue = _settledSample - _toldSample >= _quietFrames;
        if (!isDue && output.Events.IsEmpty)
        {
            return;
        }

        lock (Gate)
        {
            foreach (ref readonly var spike in output.Events)
            {
                if (IsWanted(spike))
                {
                    MakeRoom();
                    Filling.Add(spike, Waveforms ? output.Waveform(spike) : []);
                    isDue = true;
                }
            }

            if (isDue)
            {
                Tell();
            }
        }
    }

    public override void OnEnd()
    {
        lock (Gate)
        {
            Tell();
        }
    }

    private bool IsWanted(in SpikeEvent spike) =>
        (Rejected || spike.Verdict == Verdict.Spike)
        && (_isChosen is null || _isChosen[spike.Channel])
        && (OfUnit is null || (spike.Unit is { } unit && OfUnit(unit)));

    private void Tell()
    {
        Filling.SettledSample = _toldSample = _settledSample;
        Ring();
    }
}
