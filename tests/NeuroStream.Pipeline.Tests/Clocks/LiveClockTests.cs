using System.Globalization;
using NeuroStream.Pipeline.Clocks;
using NeuroStream.Signals;
using static NeuroStream.Pipeline.Tests.Clocks.EdgePairerTests;

namespace NeuroStream.Pipeline.Tests.Clocks;

/// <summary>A service's clock, fed in blocks of 10 ms, with reports that arrive late.</summary>
public sealed class LiveClockTests
{
    private const double RateHz = 10_000;
    private const int BlockFrames = 100;

    private static readonly double[] s_regular = [.. Enumerable.Range(1, 120).Select(second => second + 0.00003)];

    private readonly List<Marker> _delivered = [];
    private readonly List<string> _log = [];
    private readonly List<(double ArrivesS, Marker Marker)> _sent = [];
    private readonly SignalBlock _block;
    private readonly LiveClock _clock;
    private long _next;

    public LiveClockTests()
    {
        _block = new(new("test", RateHz, [new ChannelInfo("0", 1)], SampleFormat.Integer16), BlockFrames);
        _clock = new(_block.Info, new() { Line = new() { TtlLine = "SYNC-IN" } }, _delivered.Add, _log.Add);
    }

    private Marker[] Trials => [.. _delivered.Where(marker => marker.Kind == MarkerKind.Trial)];

    private Marker[] Unplaced => [.. _delivered.Where(marker => marker.Name == LiveClock.UnplacedName)];

    [Theory]
    [InlineData(0.002)]
    [InlineData(-0.1)]
    [InlineData(3)]
    public void EventsFromTheFirstOnGetTheSamplesThatAReplayGives(double lagS)
    {
        var random = new Random(1);
        double[] edges = Irregular(random, 100);
        double[] events = [.. Enumerable.Range(0, 200).Select(_ => 0.2 + ((edges[^1] - 0.2) * random.NextDouble())).Order()];
        Report(edges, lagS);
        Array.ForEach(events, time => Send(MarkerKind.Trial, "trial", Other(time), time + lagS));

        Run(edges[^1] + 5, edges);

        var replay = new EdgePairer(RateHz, new());
        Array.ForEach(edges, edge => replay.AddOwn((long)Math.Ceiling(edge * RateHz)));
        replay.Reach(long.MaxValue);
        Array.ForEach(edges, edge => replay.AddReported(Other(edge), null));
        Assert.Equal(replay.Pairs.All, ClockPair.In(_delivered));
        Assert.Equal(events.Select(time => replay.Place(Other(time))!.Value), Trials.Select(trial => trial.Sample).Order());
        Assert.All(events.Zip(Trials.Select(trial => trial.Sample).Order()), both => Assert.InRange(both.Second - (both.First * RateHz), -1.2, 1.2));
        var status = _clock.Status();
        Assert.Equal((true, 100, 200, 0, 0), (status.IsTied, status.Pairs, status.Placed, status.MissedHere, status.MissedThere));
        Assert.Empty(status.Notes);
    }

    [Fact]
    public void ARegularWaveIsMatchedByItsPromptestReportsAndSaysSo()
    {
        // Reports come in batches every third second, so that two in three are over a period late.
        Array.ForEach(s_regular, edge => Send(MarkerKind.Note, "sync", Other(edge), (3 * Math.Ceiling((edge - 0.01) / 3)) + 0.05));
        Send(MarkerKind.Trial, "trial", Other(20.5), 21.1);

        Run(30, s_regular[2..]);

        Assert.InRange(Assert.Single(Trials).Sample, 204_999, 205_001);
        Assert.Contains("a whole period late", Assert.Single(_clock.Status().Notes));
    }

    [Fact]
    public void ARegularWaveWhoseReportsAreHalfAPeriodLateIsNotTiedAndItsEventsBecomeNotes()
    {
        Report(s_regular, 0.5);
        Send(MarkerKind.Trial, "go", Other(20.5), 21);

        Run(85, s_regular);

        Assert.Empty(Trials);
        Assert.Equal(("go", 210_000), (Assert.Single(Unplaced).Attributes["unplaced_name"], Unplaced[0].Sample / 1000 * 1000));
        Assert.False(_clock.Status().IsTied);
        Assert.Contains(_clock.Status().Notes, note => note.Contains("their reports' arrival"));
        Assert.Contains(_log, line => line.Contains("became a note"));
    }

    [Fact]
    public void AWireThatComesOffIsNoticedWhileEventsGoOnByTheLastLine()
    {
        Report(s_regular, 0.01);
        Send(MarkerKind.Trial, "trial", Other(60.5), 60.6);

        Run(61, s_regular[..25]);

        Assert.InRange(Assert.Single(Trials).Sample, 604_998, 605_002);
        Assert.InRange(_clock.Status().Fit!.LastPairAgeS, 35.9, 36.1);
        Assert.Contains(_clock.Status().Notes, note => note.Contains("is 36 s old"));

        Run(70, s_regular);
        Assert.Equal((true, 1), (_clock.Status().IsTied, ClockPair.In(_delivered)[^1].Stretch));
        Assert.InRange(_clock.Status().Fit!.LastPairAgeS, 0, 1.1);
    }

    [Fact]
    public void AfterAGapOfEstimatedLengthEventsWaitForTheNewStretch()
    {
        Report(s_regular, 0.01);
        Send(MarkerKind.Trial, "trial", Other(23.5), 23.6);
        Run(20.5, s_regular);

        // The gap's length is 30 ms too long.
        double[] shifted = [.. s_regular.Select(edge => edge + 0.03)];
        Run(25, shifted, new(_next, 225_000, "", IsEstimate: true));
        Assert.Equal((false, 1), (_clock.Status().IsTied, _clock.Status().Waiting));
        Run(35, shifted);

        Assert.InRange(Assert.Single(Trials).Sample, 235_299, 235_301);
        Assert.Matches(@"tied afresh .* \+(29\.9|30\.[01]) ms", _log[^1]);
    }

    [Fact]
    public void AClockThatStartsAgainIsTiedAfreshAndMisplacesNothing()
    {
        double[] edges = Irregular(new(2), 80);
        double Restarted(double trueS) => trueS - edges[50] + 0.3;
        Report(edges[..45], 0.01);
        Array.ForEach(edges[50..], edge => Send(MarkerKind.Note, "sync", Restarted(edge), edge + 0.01));
        Send(MarkerKind.Trial, "too early", 0.1, edges[50] - 0.15);
        Send(MarkerKind.Trial, "trial", Restarted(edges[52] + 0.2), edges[52] + 0.25);

        Run(edges[^1], edges);

        Assert.InRange(Assert.Single(Trials).Sample - ((edges[52] + 0.2) * RateHz), -1.2, 1.2);
        Assert.Equal("too early", Assert.Single(Unplaced).Attributes["unplaced_name"]);
    }

    [Fact]
    public void WhatStillWaitsAtTheEndIsKeptAsANote()
    {
        Send(MarkerKind.Trial, "trial", 5, 1);
        Run(2, []);
        Assert.Contains("check --sync-ttl", Assert.Single(_clock.Status().Notes));

        _clock.Finish();

        Assert.Equal("5", Assert.Single(Unplaced).Attributes[ClockPair.TimeKey]);
    }

    [Theory]
    [InlineData("12,5")]
    [InlineData("NaN")]
    [InlineData("")]
    [InlineData("1e300")]
    public void ATimeThatIsNoNumberIsRefused(string time) => Assert.Throws<InputException>(() => _clock.Take(Mark(MarkerKind.Trial, "trial", time)));

    private static Marker Mark(MarkerKind kind, string name, string time) =>
        new(0, kind, name) { Attributes = new Dictionary<string, string> { [ClockPair.TimeKey] = time } };

    private void Send(MarkerKind kind, string name, double clockS, double arrivesS) =>
        _sent.Add((arrivesS, Mark(kind, name, clockS.ToString(CultureInfo.InvariantCulture))));

    private void Report(double[] edges, double lagS) => Array.ForEach(edges, edge => Send(MarkerKind.Note, "sync", Other(edge), edge + lagS));

    private void Run(double untilS, double[] ownEdgesS, Gap? gap = null)
    {
        var due = new Queue<(double ArrivesS, Marker Marker)>(_sent.OrderBy(sent => sent.ArrivesS));
        var edges = ownEdgesS.Select(edge => (long)Math.Ceiling(edge * RateHz)).ToLookup(sample => sample / BlockFrames);
        for (_next = gap?.EndSample ?? _next; _next < untilS * RateHz; gap = null)
        {
            _block.Begin(_next, BlockFrames);
            edges[_next / BlockFrames].ToList().ForEach(sample => _block.Markers.Add(new(sample, MarkerKind.TtlRise, "sync-in")));
            _next += BlockFrames;
            _clock.Add(_block, gap);
            while (due.TryPeek(out var sent) && sent.ArrivesS * RateHz <= _next)
            {
                _clock.Take(due.Dequeue().Marker with { Sample = _next });
            }
        }

        _sent.Clear();
        _sent.AddRange(due);
    }
}
