namespace NeuroStream.Pipeline.Clocks;

// Ties the clocks at the start, and again after either has jumped.
internal sealed partial class EdgePairer
{
    private string _obstacle = "The other device has reported no sync edge.";
    private long _edgesUntilSearch;

    /// <summary>Why the latest reported edges are not paired; null if they are.</summary>
    public string? Trouble => _unpaired.Count >= MissesToDoubt || Pairs.Last is null ? _obstacle : null;

    /// <summary>True if the present stretch was tied by a wave that repeats, and so by something besides its intervals.</summary>
    public bool IsRegular { get; private set; }

    private void TryToTie()
    {
        if (_unpaired.Count < EdgePattern.EdgesToLock)
        {
            _obstacle = $"It takes {EdgePattern.EdgesToLock} sync edges in a row to tie the clocks, and {_unpaired.Count} have come.";
            _edgesUntilSearch = 0;
            return;
        }

        if (_edgesUntilSearch-- > 0)
        {
            return;
        }

        // A search reads every edge of a long recording, and a later one finds what this one would have.
        _edgesUntilSearch = Math.Min(_unpaired.Count / 16, _own.Count / 2048);
        long after = Pairs.Last?.Sample ?? -1;
        long FloorOf(long sample) => Math.Max(after, Pairs.BreakBefore(sample)?.StartSample ?? -1);
        if (Choose(_pattern.Fits(_unpaired, after, FloorOf)) is { } sample)
        {
            List<EdgeMatch> matches = [];
            _pattern.Follow(_unpaired, sample, FloorOf(sample), int.MaxValue, matches);
            matches.Reverse();
            Tie(matches);
        }
    }

    /// <returns>The sample of the last reported edge, if there is no doubt of it.</returns>
    private long? Choose(List<List<EdgeMatch>> fits)
    {
        if (fits.Count == 0)
        {
            _obstacle = "The other device's sync edges do not have the intervals of those on the line. Check that both devices take the same "
                + $"edge of the same wire, that the times are in seconds, and that they are exact to --sync-tolerance-ms ({_settings.ToleranceMs}).";
            return null;
        }

        IsRegular = fits.Count > 1 || _pattern.Repeats(fits[0]);
        var near = IsRegular ? fits.FindAll(fit => Math.Abs(LagMs(fit) ?? double.NaN) <= _settings.WithinMs) : fits;
        if (near is [var only])
        {
            return only[0].Sample;
        }

        string cause = near.Count > 1
            ? $"{near.Count} ways of matching them lie within --sync-within-ms ({_settings.WithinMs}); lower that, or slow the wave"
            : WhyNoneIsNear(fits);
        _obstacle = $"The sync wave repeats, so its intervals cannot tell which edge is which, and {cause}. Random intervals avoid this.";
        return null;
    }

    private string WhyNoneIsNear(List<List<EdgeMatch>> fits)
    {
        if (fits.Min(fit => LagMs(fit) is { } lagMs ? Math.Abs(lagMs) : (double?)null) is not { } nearestMs)
        {
            return "nothing else does; give --sync-offset-s, which is about when the other clock read 0, in seconds of this recording";
        }

        string guide = _unpaired[^1].ArrivedSample is null ? "where they were expected" : "their reports' arrival";
        return $"the nearest edges are {nearestMs:0} ms from {guide}, which is more than --sync-within-ms ({_settings.WithinMs})";
    }

    /// <summary>How much earlier the edges are than they were thought to be. Reports can be held up, so the promptest counts.</summary>
    private double? LagMs(List<EdgeMatch> fit) => fit.Min(match =>
    {
        double timeS = match.Reported.TimeS;
        double? thought = match.Reported.ArrivedSample ?? Pairs.Last?.At(timeS) ?? ((timeS + _settings.OffsetS) * _rateHz);
        return 1000 * (thought - match.Sample) / _rateHz;
    });

    private void Tie(List<EdgeMatch> matches)
    {
        var first = matches[0];
        bool isFirstStretch = Pairs.Last is null;
        bool goesOn = Pairs.Last is { } last && !Pairs.HasBreak(last.Sample, first.Sample)
            && Math.Abs(last.At(first.Reported.TimeS) - first.Sample) <= DriftSlack(first.Reported.TimeS) + 1;
        if (!goesOn)
        {
            OnTied(DescribeTie(first));
            Begin(matches[..EdgePattern.EdgesToLock]);
        }

        matches[(goesOn ? 0 : EdgePattern.EdgesToLock)..].ForEach(Extend);
        if (isFirstStretch && EarlierEdgesDisagree(Pairs.All[0]))
        {
            _doubtfulBeforeS = first.Reported.TimeS;
        }

        MissedHere -= matches.Count;
        _unpaired.Clear();
    }

    /// <summary>Whether both devices saw edges before the first pair that do not match, as when a clock jumped among them.</summary>
    private bool EarlierEdgesDisagree(ClockPair first) =>
        _own[0] < first.Sample && !Pairs.HasBreak(_own[0], first.Sample)
        && _unpaired.Exists(edge => edge.TimeS < first.TimeS && first.At(edge.TimeS) > _own[0] - (_shortestInterval / 2.0));

    private string DescribeTie(EdgeMatch first)
    {
        if (Pairs.Last is not { } old)
        {
            return $"The clocks are tied from sample {first.Sample}.";
        }

        double jumpMs = 1000 * (first.Sample - old.At(first.Reported.TimeS)) / _rateHz;
        return $"The clocks are tied afresh from sample {first.Sample}, which is {jumpMs:+0.0;-0.0} ms from where the pairs "
            + $"up to sample {old.Sample} put it.";
    }
}
