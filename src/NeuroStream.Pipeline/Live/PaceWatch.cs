namespace NeuroStream.Pipeline;

/// <summary>
/// Tells a source that keeps time from one that is handing over a backlog. In a backlog each block is the promptest so far, and would
/// look fresh, so what gives it away is that the blocks keep gaining on the clock.
/// </summary>
internal sealed class PaceWatch
{
    /// <summary>A block within this of the promptest is on time, and a larger gain is a backlog.</summary>
    private const double SlackS = 0.01;

    /// <summary>So many blocks must be on time, this far apart. One long wait would not do, since a backlog can pause.</summary>
    private const int LooksToTrust = 4;

    private const double LookEveryS = 0.05;

    private double _referenceS = double.NaN;
    private double _lookedAtS;
    private int _looks;

    public bool IsSteady { get; private set; }

    public void Restart()
    {
        IsSteady = false;
        _referenceS = double.NaN;
    }

    /// <summary>Starts again if lateness has just been forgiven, since it may be that of a backlog.</summary>
    public void Reconsider(double bestS)
    {
        if (bestS > _referenceS + SlackS)
        {
            Restart();
        }
    }

    /// <param name="arrivedS">When a block came.</param>
    /// <param name="lateS">How much later it was than the promptest.</param>
    /// <param name="bestS">When sample 0 was taken, going by the promptest.</param>
    public void Add(double arrivedS, double lateS, double bestS)
    {
        if (double.IsNaN(_referenceS) || bestS < _referenceS - SlackS)
        {
            IsSteady = false;
            CountFrom(arrivedS, bestS);
            return;
        }

        _referenceS = Math.Max(_referenceS, bestS);
        if (lateS > SlackS || arrivedS < _lookedAtS + LookEveryS)
        {
            return;
        }

        _lookedAtS = arrivedS;
        if (++_looks == LooksToTrust)
        {
            // The reference moves on, so that the gains of a fast crystal never add up to a backlog.
            IsSteady = true;
            CountFrom(arrivedS, bestS);
        }
    }

    private void CountFrom(double arrivedS, double bestS)
    {
        _referenceS = bestS;
        _lookedAtS = arrivedS;
        _looks = 0;
    }
}
