namespace NeuroStream.Pipeline.Clocks;

/// <summary>
/// Pairs the sync edges that another device reports with this stream's own, live and in replay. Once the clocks are tied, each edge
/// is looked for where the last pair's line puts it. Edges that are not there are kept, and tie the clocks afresh by their pattern.
/// </summary>
internal sealed partial class EdgePairer
{
    /// <summary>How far a crystal's rate may move from what the last line measured.</summary>
    private const double WanderDoubt = 100e-6;

    /// <summary>The longest that a source is thought to trail the booth.</summary>
    private const double LongestLagS = 10;

    private const int MostWaiting = 1024;

    /// <summary>After so many unpaired edges in a row, one that fits the old line may do so by chance.</summary>
    private const int MissesToDoubt = 3;

    private readonly List<long> _own = [];
    private readonly Queue<ReportedEdge> _waiting = [];
    private readonly List<ReportedEdge> _unpaired = [];
    private readonly List<EdgeMatch> _line = [];
    private readonly double _rateHz;
    private readonly SyncSettings _settings;
    private readonly EdgePattern _pattern;
    private long _reachedSample;
    private long _shortestInterval;
    private double? _doubtfulBeforeS;
    private int _stretch;

    public EdgePairer(double rateHz, SyncSettings settings)
    {
        _rateHz = rateHz;
        _settings = settings;
        _pattern = new(_own, rateHz, settings.ToleranceMs);
        Pairs = new(rateHz);
    }

    public ClockPairs Pairs { get; }

    public Action<ClockPair> OnPair { get; init; } = _ => { };

    /// <summary>Told in a sentence each time that the clocks are tied.</summary>
    public Action<string> OnTied { get; init; } = _ => { };

    public long PairCount { get; private set; }

    /// <summary>Reported edges that have found no edge of this stream.</summary>
    public long MissedHere { get; private set; }

    /// <summary>Edges of this stream, between two pairs, that the other device did not report.</summary>
    public long MissedThere { get; private set; }

    /// <summary>The time of the last edge reported.</summary>
    public double? LastTimeS { get; private set; }

    public void AddOwn(long sample) => _own.Add(sample);

    /// <param name="timeS">Later than the last.</param>
    /// <param name="arrivedSample">Null in a replay.</param>
    public void AddReported(double timeS, long? arrivedSample)
    {
        LastTimeS = timeS;
        _waiting.Enqueue(new(timeS, arrivedSample));
        Reach(_reachedSample);
    }

    /// <summary>Says that all of this stream's edges and breaks before a sample have been added.</summary>
    public void Reach(long sample)
    {
        _reachedSample = sample;
        while (_waiting.TryPeek(out var edge) && TrySettle(edge))
        {
            _waiting.Dequeue();
        }
    }

    /// <summary>For when the other clock has gone back, so that its earlier times now mean other moments.</summary>
    public void Forget()
    {
        MissedHere += _waiting.Count;
        _waiting.Clear();
        _unpaired.Clear();
        _doubtfulBeforeS = null;
        Pairs.Clear();
    }

    /// <summary>Bounds the memory of a service, and the time that a search takes.</summary>
    public void KeepNewest(int edges)
    {
        _own.KeepNewest(edges);
        _unpaired.KeepNewest(edges);
        Pairs.KeepNewest(edges);
    }

    /// <summary>The sample of a time on the other clock; null if that cannot be told, or not yet.</summary>
    public long? Place(double timeS)
    {
        bool awaitsEdge = _waiting.TryPeek(out var edge) && edge.TimeS <= timeS;
        bool isDoubtful = timeS < _doubtfulBeforeS || (timeS > Pairs.Last?.TimeS && IsInDoubt);
        return awaitsEdge || isDoubtful ? null : Pairs.Place(timeS);
    }

    /// <summary>
    /// True while reported edges are not where the line puts them, so that a clock may have jumped. If this stream has no edges
    /// at all, its wire has come off, and the line is as good as it was.
    /// </summary>
    public bool IsInDoubt => _unpaired.Count > 0 && (_unpaired.Count < MissesToDoubt || HasStrayEdges(_unpaired[^1].TimeS));

    private bool HasStrayEdges(double untilS) => Pairs.Last is { } last && _pattern.CountBetween(last.Sample, last.At(untilS)) > 0;

    /// <returns>False if more of this stream must come first.</returns>
    private bool TrySettle(ReportedEdge edge)
    {
        double awaited = (edge.ArrivedSample ?? 0) + (_settings.WithinMs * _rateHz / 1000);
        if (Expect(edge.TimeS) is var (sample, slack) && !(_unpaired.Count >= MissesToDoubt && IsInDoubt))
        {
            var last = Pairs.Last!.Value;
            if (_pattern.Near(sample, slack) is { } own && own > last.Sample && !Pairs.HasBreak(last.Sample, own))
            {
                _unpaired.Clear();
                Extend(new(edge, own));
                return true;
            }

            awaited = Math.Max(awaited, Math.Min(sample + slack + 2, awaited + (LongestLagS * _rateHz)));
        }

        if (_reachedSample < awaited && _waiting.Count < MostWaiting)
        {
            return false;
        }

        MissedHere++;
        _unpaired.Add(edge);
        TryToTie();
        return true;
    }

    /// <summary>Where the last line puts an edge, and how far off that may be; null if that could be the next edge's place too.</summary>
    private (double Sample, double Slack)? Expect(double timeS)
    {
        if (Pairs.Last is not { } last)
        {
            return null;
        }

        double slack = DriftSlack(timeS);
        return slack < 0.45 * _shortestInterval ? (last.At(timeS) + 0.5, slack) : null;
    }

    /// <summary>How many samples the last line may be off by at a time, without either clock having jumped.</summary>
    private double DriftSlack(double timeS)
    {
        double lastS = _line[^1].Reported.TimeS;
        double toleranceS = _settings.ToleranceMs / 1000;
        double slopeDoubt = WanderDoubt + (toleranceS / (lastS - _line[0].Reported.TimeS));
        return _rateHz * (toleranceS + ((timeS - lastS) * slopeDoubt));
    }

    /// <summary>Adds a pair to the present stretch.</summary>
    private void Extend(EdgeMatch match)
    {
        var last = Pairs.Last!.Value;
        MissedThere += _pattern.CountBetween(last.Sample, match.Sample);
        _line.Add(match);
        _line.RemoveRange(0, Math.Max(0, _line.Count - ClockPairs.PairsPerLine));
        Add(match, last);
    }

    /// <summary>Begins a stretch. Its first pairs share the line through them all.</summary>
    private void Begin(List<EdgeMatch> first)
    {
        _stretch++;
        _line.Clear();
        _line.AddRange(first);
        MissedThere += _pattern.CountBetween(first[0].Sample, first[^1].Sample) - (first.Count - 2);
        first.ForEach(match => Add(match, foreteller: null));
    }

    private void Add(EdgeMatch match, ClockPair? foreteller)
    {
        double timeS = match.Reported.TimeS;
        double meanS = _line.Average(pair => pair.Reported.TimeS - timeS);
        double meanSamples = _line.Average(pair => (double)(pair.Sample - match.Sample));
        double slope = _line.Sum(pair => (pair.Reported.TimeS - timeS - meanS) * (pair.Sample - match.Sample - meanSamples))
            / _line.Sum(pair => Math.Pow(pair.Reported.TimeS - timeS - meanS, 2));
        var fitted = new ClockPair(match.Sample, timeS, _stretch, 0, meanSamples - (slope * meanS) - 0.5, slope);
        double residualUs = 1e6 * (match.Sample - 0.5 - (foreteller ?? fitted).At(timeS)) / _rateHz;
        _shortestInterval = _line.Zip(_line.Skip(1), (earlier, later) => later.Sample - earlier.Sample).Min();
        PairCount++;
        Pairs.Add(fitted with { ResidualUs = Math.Round(residualUs, 1) });
        OnPair(Pairs.Last!.Value);
    }
}
