namespace NeuroStream.Analysis;

/// <summary>A peri-stimulus time histogram that grows a trial at a time, in fixed memory.</summary>
internal sealed class Psth(double startS, double binS, int bins)
{
    private readonly long[] _counts = new long[bins];
    private double _channelTrials;

    public int Trials { get; private set; }

    /// <summary>Adds a trial: its spike times from the trial's start, pooled over this many channels.</summary>
    public void Add(IEnumerable<double> spikeTimesS, double channels = 1)
    {
        foreach (double time in spikeTimesS)
        {
            if (Math.Floor((time - startS) / binS) is >= 0 and var bin && bin < bins)
            {
                _counts[(int)bin]++;
            }
        }

        Trials++;
        _channelTrials += channels;
    }

    /// <summary>The mean rate of one channel in each bin.</summary>
    public double[] RatesHz() => [.. _counts.Select(count => count == 0 ? 0 : count / (_channelTrials * binS))];
}
