namespace NeuroStream.Signals;

/// <summary>Whole hops for every group to run, and the buffers in which each writes its own channels.</summary>
internal sealed class HopBatch
{
    public ReadOnlyMemory<byte> Frames { get; set; }

    /// <summary>Why the hops hold stand-ins for frames, if they do.</summary>
    public UnusableCause? Missing { get; set; }

    /// <summary>The stretches to blank that have not settled yet, in frames that the groups have been fed.</summary>
    public SpanList<(long From, long To)> Blanks { get; } = new();

    public bool IsFlushing { get; set; }

    public DenoiserTaps Taps { get; set; }

    /// <summary>Empty unless tapped.</summary>
    public SpanList<float> Filtered { get; } = new();

    /// <summary>Empty unless tapped.</summary>
    public SpanList<float> Denoised { get; } = new();

    /// <summary>The denoised signal as soon as it is known, ahead of the verdicts. Empty unless units are matched.</summary>
    public SpanList<float> Newest { get; } = new();
}
