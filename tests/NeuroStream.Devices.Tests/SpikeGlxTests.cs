using System.Collections.Concurrent;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

public sealed class SpikeGlxTests : IDisposable
{
    private const short Sync = 1 << 6, Missed = 1 << 11;

    private readonly ScriptedGlx _glx = new();
    private readonly ConcurrentQueue<string> _log = new();
    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromSeconds(90));
    private readonly List<SeenGap> _gaps = [];
    private readonly List<Marker> _markers = [];

    [Fact]
    public void AProbeHasItsGainsSitesAndShifts()
    {
        _glx.Counts(0);
        using var source = Open("channels=AP1-AP3");

        Assert.Equal(("imec0.ap", 30000.612345), (source.Info.Name, source.Info.SampleRateHz));
        Assert.Equal(["AP1", "AP2", "AP3"], source.Info.Channels.Select(channel => channel.Name));
        Assert.Equal([2.34375, 1.17188, 2.34375], source.Info.Channels.Select(channel => Math.Round(channel.MicrovoltsPerStep, 9)));
        Assert.Equal([new ProbeSite(59, 0, 0), new(261, 20, 1), new(293, 20, 1)], source.Info.Channels.Select(channel => channel.Site!.Value));
        Assert.Equal([false, true, true], source.Info.Channels.Select(channel => channel.IsConnected));
        Assert.Equal([0, 1 / 13.0, 1 / 13.0], source.Info.Channels.Select(channel => channel.SampleShift));
    }

    [Fact]
    public void MissedZerosAndSamplesFetchedTooLateAreExactGaps()
    {
        _glx.Counts(5_000_000_000, 5_000_000_100);
        _glx.Frames(5_000_000_000, [1, 0], [2, Sync], [0, Missed | Sync], [0, Missed | Sync], [5, 0], [6, 1 << 3]);
        _glx.Line("ERROR FETCH: Too late.");
        _glx.Frames(5_000_000_100, [7, 0]);
        using var source = Open("channels=2");

        Assert.Equal([(0, 1), (1, 2), (4, 5), (5, 6), (100, 7)], Read(source, 5));
        Assert.Equal([(2, 2, false), (6, 94, false)], _gaps.Select(gap => (gap.Start, gap.Frames, gap.IsEstimate)));
        Assert.Contains("marked as missed", _gaps[0].Cause);
        Assert.Contains("no longer held", _gaps[1].Cause);
        Assert.Equal(new Marker(1, MarkerKind.TtlRise, "SY6"), Assert.Single(_markers, marker => marker.Kind != MarkerKind.Note));
        Assert.Contains(new Marker(4, MarkerKind.Note, "SY6 went low during the gap"), _markers);
        Assert.Contains(_markers, marker => marker.Name.Contains("flags errors"));
        Assert.Equal("FETCH 2 0 5000000000 4096 2#8# 1", _glx.Fetches.First());
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(99, true)]
    public void ARunThatBeganWhileTheLinkWasDownIsToldByItsSamples(short frameAgain, bool isNewRun)
    {
        _glx.Counts(100, 500);
        _glx.Frames(100, [1, 0], [2, 0]);
        _glx.HangUp();
        _glx.Frames(101, [frameAgain, 0]);
        _glx.Frames(isNewRun ? 500 : 102, [3, 0]);
        using var source = Open("channels=0");

        Assert.Equal([1, 2, 3], Read(source, 3).Select(frame => frame.Value));
        Assert.Equal(isNewRun ? [true] : [], _gaps.Select(gap => gap.IsEstimate));
    }

    [Fact]
    public void ANewRunThatOnlyGivesEmptyRepliesIsNoticed()
    {
        _glx.Counts(100, 7);
        _glx.Frames(100, [1, 0]);
        using var source = Open("channels=0");

        WaitForLog("SpikeGLX began a new run");
    }

    [Theory]
    [InlineData("BINARY_DATA 2 2000000000 uint64(0)")]
    [InlineData("BINARY_DATA 3 1 uint64(0)")]
    [InlineData("BINARY_DATA 2 1 uint64(9)")]
    [InlineData("ERROR FETCH: Low mem.")]
    public void AReplyThatIsNotWhatWasAskedForIsFetchedAgain(string reply)
    {
        _glx.Counts(0);
        _glx.Line(reply);
        _glx.Frames(0, [4, 0]);
        using var source = Open("channels=0");

        Assert.Equal([(0, 4)], Read(source, 1));
        Assert.Contains(_log, line => line.Contains(reply));
    }

    [Theory]
    [InlineData("GETSTREAMSN 2 0", "22222222222 0", "is now probe 22222222222")]
    [InlineData("GETGEOMMAP 0", "head_partNumber=NP1000", "AP0 from another site")]
    public void AnotherProbeOrOtherSitesAreRefused(string question, string reply, string refusal)
    {
        _glx.Counts(0);
        using var source = Open("");
        lock (_glx.Replies)
        {
            _glx.Replies[question] = reply;
            _glx.HangUp();
        }

        WaitForLog(refusal);
    }

    [Fact]
    public void AnNiDeviceGivesItsNeuralChannelsAndItsLines()
    {
        _glx.Replies["GETSTREAMNP 0"] = "1";
        _glx.Replies["GETSTREAMSAMPLERATE 0 0"] = "25000.000000";
        _glx.Replies["GETSTREAMACQCHANS 0 0"] = "1 0 1 2";
        _glx.Replies["GETSTREAMI16TOVOLTS 0 0 0"] = "7.62939e-07";
        _glx.Replies["GETSTREAMI16TOVOLTS 0 0 1"] = "0.000152588";
        _glx.Counts(0);
        _glx.Frames(0, [1, 1, 0], [2, 1 | Missed, short.MinValue]);
        using var source = Open("stream=nidq");

        Assert.Equal([(0, 1), (1, 2)], Read(source, 2));
        Assert.Equal("MN0", Assert.Single(source.Info.Channels).Name);
        Assert.Equal([new(1, MarkerKind.TtlRise, "XD11"), new(1, MarkerKind.TtlRise, "XD31")], _markers);
    }

    [Fact]
    public void TheLfBandHasItsOwnGainsAndNoShifts()
    {
        for (int column = 4; column < 8; column++)
        {
            _glx.Replies[$"GETSTREAMI16TOVOLTS 2 0 {column}"] = "4.6875e-06";
        }

        _glx.Counts(0);
        _glx.Frames(0, [9, 0]);
        using var source = Open("stream=imec0.lf&channels=LF3");

        Assert.Equal([(0, 9)], Read(source, 1));
        Assert.Equal(new ChannelInfo("LF3", 1e6 * 4.6875e-06) { Site = new(293, 20, 1) }, Assert.Single(source.Info.Channels));
        Assert.EndsWith(" 7#8# 1", _glx.Fetches.First());
    }

    [Fact]
    public void AOneBoxHasItsLinesAndItsMissedSamples()
    {
        _glx.Replies["GETSTREAMNP 1"] = "1";
        _glx.Replies["GETSTREAMSAMPLERATE 1 0"] = "30303.000000";
        _glx.Replies["GETSTREAMACQCHANS 1 0"] = "1 1 1";
        _glx.Replies["GETSTREAMI16TOVOLTS 1 0 0"] = "0.000152588";
        _glx.Counts(0);
        _glx.Frames(0, [1, 0, 0], [0, 0, Missed], [3, 0, 0], [4, 1 << 3, Sync]);
        using var source = Open("stream=obx0");

        Assert.Equal([(0, 1), (2, 3), (3, 4)], Read(source, 3));
        Assert.Equal([new(3, MarkerKind.TtlRise, "obx0.obx/XD3"), new(3, MarkerKind.TtlRise, "SY6")], _markers);
    }

    [Theory]
    [InlineData("stream=imec1", "has no stream imec1.ap; it has imec0.ap")]
    [InlineData("lines=nidq", "has no stream nidq")]
    [InlineData("channels=AP9", "there is no channel \"AP9\"")]
    public void WhatTheRunLacksIsRefused(string settings, string refusal) =>
        Assert.Contains(refusal, Assert.Throws<InputException>(() => Open(settings)).Message);

    [Fact]
    public void AnIdleSpikeGlxIsNotStarted()
    {
        _glx.Replies["ISRUNNING"] = "0";

        Assert.Contains("start a run there", Assert.Throws<InputException>(() => Open("wait=0")).Message);
    }

    [Fact]
    public void TheLinesOfAnotherStreamArePlacedByItsClockAndOnlyQuestionsAreAsked()
    {
        using var rig = new GlxRig();
        rig.Play();
        rig.Open("lines=nidq");
        rig.ReadMore(5000);
        rig.ReadUntil(() => rig.Markers.Count(marker => marker.Name == "XD2") >= 6);

        var edges = rig.Markers.FindAll(marker => marker.Name == "XD2");
        Assert.Equal(PatternSource.Edges(edges[0].Sample, edges[^1].Sample + 1).Select(edge => edge with { Name = "XD2" }), edges);
        Assert.All(((GlxSimulator)rig.Device).Heard.Keys, command => Assert.Matches("^(GET|IS|FETCH$|MAPSAMPLE$)", command));
    }

    [Fact]
    public void AnOutageLongerThanTheRingIsAnExactGap()
    {
        using var rig = new GlxRig { RingSeconds = 0.2 };
        rig.Play(new() { Faults = [new(FaultKind.Disconnect, 6000, 8000)] });
        rig.Open();
        rig.ReadUntil(() => rig.NextSample > 15_000);

        Assert.Contains(rig.Gaps, gap => gap.Frames >= 8000);
    }

    public void Dispose()
    {
        _glx.Dispose();
        _timeout.Dispose();
    }

    private ISignalSource Open(string settings) => DeviceSources.Open($"{_glx.Address}?{settings}", _log.Enqueue, _timeout.Token);

    private void WaitForLog(string text) =>
        Assert.True(SpinWait.SpinUntil(() => _log.Any(line => line.Contains(text)), TimeSpan.FromSeconds(60)), string.Join('\n', _log));

    private List<(long Sample, int Value)> Read(ISignalSource source, int frameCount)
    {
        List<(long Sample, int Value)> frames = [];
        for (var block = new SignalBlock(source.Info, 1); frames.Count < frameCount;)
        {
            long expected = block.EndSample;
            Assert.True(source.Read(block, _timeout.Token));
            if (block.FirstSample > expected)
            {
                _gaps.Add(new(expected, block.FirstSample - expected, block.GapCause, block.GapIsEstimate));
            }

            _markers.AddRange(block.Markers);
            frames.Add((block.FirstSample, block.Integers[0]));
        }

        return frames;
    }
}
