using NeuroStream.Pipeline.Tests.Live;
using NeuroStream.Pipeline.Tests.Replaying;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Trials;

public sealed class TrialTriggerTests
{
    private static readonly StreamInfo s_stream = StreamInfo.Uniform("test", 1000, 2, SampleFormat.Integer16, 0.5);

    [Theory]
    [InlineData(1)]
    [InlineData(64)]
    [InlineData(5000)]
    public void AnEdgeStartsATrialAndMarkersJustBeforeOrAfterDescribeIt(int blockFrames)
    {
        Marker[] markers =
        [
            Trial(90, "before"), Rise(100), Fall(101), Rise(102), Fall(150),
            Rise(1000), Fall(1050), Trial(1400, "after"), new(1500, MarkerKind.TtlRise, "other"),
            Rise(2000), Fall(2050), Trial(2600, "aborted"), Trial(2900, "next"), Rise(3000), Fall(3050),
            Rise(4900),
        ];

        var seen = Play(Signal(_ => 0), new() { TtlLine = "ttl1" }, blockFrames, markers);

        Assert.Equal([(100, "before"), (1000, "after"), (2000, "trial"), (3000, "next"), (4900, "trial")], Trials(seen));
        Assert.Equal(2600, seen.Single(marker => marker.Name == TrialTrigger.UnusedName).Sample);
        Assert.Equal(12, seen.Count(marker => marker.Kind is MarkerKind.TtlRise or MarkerKind.TtlFall));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(777, false)]
    [InlineData(777, true)]
    public void AnAnalogBurstStartsOneTrialAtItsFirstCrossing(int blockFrames, bool falling)
    {
        // A pulse under way at the start, a burst that crosses at every other sample, and a plain pulse.
        int sign = falling ? -1 : 1;
        var signal = Signal(n => sign * (n is < 20 or (>= 3000 and < 3100) || (n is >= 1001 and < 1100 && n % 2 == 1) ? 200 : 199));

        var seen = Play(signal, new() { Channel = 1, ThresholdUv = sign * 100, Falling = falling }, blockFrames);

        Assert.Equal([(1001, "trial"), (3000, "trial")], Trials(seen));
    }

    [Fact]
    public void ALineThatNeverFiresIsAnErrorThatNamesThoseThatDo() =>
        Assert.Contains("Lines with edges: TTL1", Assert.Throws<InputException>(() => Play(Signal(_ => 0), new() { TtlLine = "TTL9" }, 100, Rise(5))).Message);

    [Fact]
    public async Task AttributesFromAClientAttachToTheTriggeredTrial()
    {
        await using var rig = new LiveRig(new() { Trigger = new() { TtlLine = "TTL1" } }, records: true);
        long? Describe(string level, AttachTo target) =>
            rig.Pipeline.Mark(MarkerKind.Trial, "trial", new Dictionary<string, string> { ["level"] = level }, attachTo: target);

        await rig.Feed(0.3);
        Assert.Null(Describe("10", AttachTo.Nearest));
        await rig.Feed(0.3, true, Rise(8001), Fall(8100));
        await rig.Feed(0.3, true, Rise(15_003), Fall(15_100));
        Assert.Equal(15_003, Describe("20", AttachTo.Nearest));
        Assert.Throws<InputException>(() => Describe("no trial waits", AttachTo.Last));
        await rig.Feed(0.3, true, Rise(23_000), Fall(23_100));
        Assert.Null(Describe("30", AttachTo.Next));
        await rig.Feed(0.3, true, Rise(30_000));
        await rig.End();

        (long, string?)[] expected = [(8001, "10"), (15_003, "20"), (23_000, null), (30_000, "30")];
        Assert.Equal(expected, (await rig.Trials).Select(result => (result.Trial.Sample, result.Trial.Attributes.GetValueOrDefault("level"))));
        var recorded = Recordings.Recording.Open(rig.Session).Markers.Where(marker => marker.Kind == MarkerKind.Trial);
        Assert.Equal(expected, recorded.Select(trial => (trial.Sample, trial.Attributes.GetValueOrDefault("level"))));
    }

    private static Marker Rise(long sample) => new(sample, MarkerKind.TtlRise, "TTL1");

    private static Marker Fall(long sample) => new(sample, MarkerKind.TtlFall, "TTL1");

    private static Marker Trial(long sample, string name) => new(sample, MarkerKind.Trial, name);

    private static IEnumerable<(long, string)> Trials(List<Marker> markers) =>
        markers.Where(marker => marker.Kind == MarkerKind.Trial).Select(trial => (trial.Sample, trial.Name));

    private static SignalBlock Signal(Func<int, int> secondChannel)
    {
        var signal = new SignalBlock(s_stream, 5000);
        signal.Begin(0, 5000);
        for (int n = 0; n < 5000; n++)
        {
            signal.Integers[(2 * n) + 1] = (short)secondChannel(n);
        }

        return signal;
    }

    private static List<Marker> Play(SignalBlock signal, TrialTriggerSettings trigger, int blockFrames, params Marker[] markers)
    {
        var device = new HandFedDevice(signal);
        device.Release(5, markers);
        device.End();
        return Transcript.Of(device, null, new() { Trigger = trigger, BlockFrames = blockFrames, Threads = 1 }).Markers;
    }
}
