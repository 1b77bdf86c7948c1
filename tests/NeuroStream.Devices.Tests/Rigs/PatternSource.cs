using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>An endless signal in which every frame says its own number, so that whatever arrives can be checked against the truth.</summary>
internal sealed class PatternSource(int channels, double rateHz, ManualResetEventSlim? gate = null) : ISignalSource
{
    public const float MicrovoltsPerStep = 0.195f;

    /// <summary>The signal waits here for its gate, so that no fault strikes before a slow test has seen a first frame.</summary>
    public const int GateSample = 4000;

    private long _next;

    public StreamInfo Info { get; } = StreamInfo.Uniform("pattern", rateHz, channels, SampleFormat.Integer16, 0.195);

    public bool IsLive => false;

    public static short Value(long sample, int channel) => channel switch
    {
        0 => (short)(sample % 30_000),
        1 => (short)(sample / 30_000),
        _ => (short)(((sample * 40_503) + (channel * 7919)) & 0xFFFF),
    };

    /// <summary>Line 3 is high from sample 337 to sample 437 of each thousand.</summary>
    public static IEnumerable<Marker> Edges(long start, long end) => Enumerable.Range((int)start, (int)(end - start))
        .Where(sample => sample % 1000 is 337 or 437)
        .Select(sample => new Marker(sample, sample % 1000 == 337 ? MarkerKind.TtlRise : MarkerKind.TtlFall, "TTL3"));

    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        if (_next >= GateSample)
        {
            gate?.Wait(cancellation);
        }

        block.Begin(_next, block.CapacityFrames);
        for (int i = 0; i < block.Integers.Length; i++)
        {
            block.Integers[i] = Value(_next + (i / channels), i % channels);
        }

        foreach (var edge in Edges(_next, block.EndSample))
        {
            block.Markers.Add(edge);
        }

        _next = block.EndSample;
        return true;
    }

    public void Dispose()
    {
    }
}
