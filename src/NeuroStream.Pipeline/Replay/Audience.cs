using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Passes a replay on to all its observers.</summary>
internal sealed class Audience(IStreamObserver[] observers) : IStreamObserver
{
    private long _nextSample;

    public DenoiserTaps Taps { get; } = observers.Aggregate(DenoiserTaps.None, (taps, observer) => taps | observer.Taps);

    /// <summary>Delivers the gap before a block, its markers and the block.</summary>
    public void OnBlock(SignalBlock block)
    {
        if (Gap.Before(block, _nextSample) is { } gap)
        {
            OnGap(gap);
        }

        _nextSample = block.EndSample;
        for (int i = 0; i < block.Markers.Count; i++)
        {
            OnMarker(block.Markers[i]);
        }

        foreach (var observer in observers)
        {
            observer.OnRaw(block);
        }
    }

    public void OnGap(Gap gap) => Array.ForEach(observers, observer => observer.OnGap(gap));

    public void OnMarker(Marker marker) => Array.ForEach(observers, observer => observer.OnMarker(marker));

    public void OnOutput(DenoiserOutput output)
    {
        foreach (var observer in observers)
        {
            observer.OnOutput(output);
        }
    }

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
        foreach (var observer in observers)
        {
            observer.OnChannels(sample, channels);
        }
    }

    public void OnEnd() => Array.ForEach(observers, observer => observer.OnEnd());
}
