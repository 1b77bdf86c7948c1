namespace NeuroStream.Signals;

/// <summary>Whole hops for every group to run, and the buffers in which each writes its own channels.</summary>
/// <param name="groups">The groups.</param>
/// <param name="keepsResultsApart">Whether the groups may go on to another batch before this one's results are collected.</param>
internal sealed class HopBatch(ChannelGroup[] groups, bool keepsResultsApart)
{
    public ChannelGroup[] Groups => groups;

    /// <summary>Group by group.</summary>
    public GroupResults[] Results { get; } = Array.ConvertAll(groups, group => keepsResultsApart ? new() : group.Results);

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

    public void Run(int group)
    {
        groups[group].Run(this);
        if (keepsResultsApart)
        {
            Results[group].TakeFrom(groups[group].Results);
        }
    }
}
