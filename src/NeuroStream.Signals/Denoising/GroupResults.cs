namespace NeuroStream.Signals;

/// <summary>What one group made of a batch.</summary>
internal sealed class GroupResults
{
    /// <summary>Since it was last collected, timed by the count of frames fed.</summary>
    public DenoiserOutput Output { get; } = new(0);

    /// <summary>The excess common power of each hop.</summary>
    public SpanList<float> ExcessPowers { get; } = new();

    /// <summary>Takes another's away, so that its group can go on to the next batch.</summary>
    public void TakeFrom(GroupResults other)
    {
        Output.TakeFrom(other.Output, DenoiserTaps.Waveforms);
        other.Output.Clear();
        ExcessPowers.SwapWith(other.ExcessPowers);
    }
}
