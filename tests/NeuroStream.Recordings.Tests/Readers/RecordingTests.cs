using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class RecordingTests : IDisposable
{
    private static readonly RecordingOptions Layout = new() { Channels = 3, SampleRateHz = 25000, MicrovoltsPerStep = 0.5 };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void HeaderlessFileIsReadWithoutAllocating()
    {
        var recording = Recording.Open(Save(_folder["raw.dat"], Bytes(Interleaved(3, 5000))), Layout);
        Play(recording).AssertSignal(3, 5000, 0.5);
        Assert.Empty(recording.Warnings);

        using var source = recording.OpenSource();
        var block = new SignalBlock(source.Info, 100);
        source.Read(block, default);
        long before = GC.GetAllocatedBytesForCurrentThread();
        while (source.Read(block, default))
        {
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData(-1, 3, 25000, 1, "no such file")]
    [InlineData(0, 3, 25000, 1, "is empty")]
    [InlineData(62, 3, 25000, 1, "no whole number of frames")]
    [InlineData(60, null, 25000, 1, "--channels")]
    [InlineData(60, 0, 25000, 1, "limit of 1 to 16384")]
    [InlineData(60, 3, double.NaN, 1, "limit of 100 to 250000 Hz")]
    [InlineData(60, 3, 25000, 0, "--uv-per-step")]
    public void BadHeaderlessInputNamesTheFileAndTheCause(int bytes, int? channels, double rateHz, double scale, string cause)
    {
        string path = bytes < 0 ? _folder["raw.dat"] : Save(_folder["raw.dat"], new byte[bytes]);
        var options = new RecordingOptions { Channels = channels, SampleRateHz = rateHz, MicrovoltsPerStep = scale };
        string problem = Assert.Throws<InputException>(() => Recording.Open(path, options)).Message;
        Assert.StartsWith(path, problem);
        Assert.Contains(cause, problem);
    }

    [Fact]
    public void OptionsNeverOverrideWhatAFileSays()
    {
        var played = Play(Recording.Open(OpenEphysFiles.Legacy(_folder.Path), Layout with { Channels = 4 }));
        played.AssertSignal(3, 3072, 0.195);
        Assert.Equal(3, played.Recording.Warnings.Count(warning => warning.StartsWith("Ignoring --", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(999, 1000, "b")]
    [InlineData(1998, 2000, "b")]
    [InlineData(29999.8, 30000.3, "a")]
    public void DefaultIsTheFastestStreamButForCalibration(double firstHz, double secondHz, string chosen)
    {
        var catalog = new StreamCatalog("Test", "test", new());
        StreamContent Load() =>
            new([new("CH1")], SampleFormat.Integer16, Timeline.Unbroken(1), () => throw new NotSupportedException());
        catalog.Streams.AddRange(new("a", 1, 1, firstHz, Load), new("b", 1, 1, secondHz, Load));
        Assert.Equal(chosen, catalog.Open().Info.Name);
    }

    [Fact]
    public void UnknownStreamListsTheKnownOnes() => Assert.Contains("one of: LFP1, Raw1", Refusal(TdtTests.Block(_folder.Path), "Wav9"));

    [Theory]
    [InlineData(1)]
    [InlineData(1024)]
    [InlineData(100_000)]
    public void BlockSizeChangesNothing(int blockFrames)
    {
        var played = Play(OpenEphysFiles.Legacy(_folder.Path), blockFrames: blockFrames);
        played.AssertSignal(3, 3072, 0.195);
        Assert.Equal(played.Recording.Markers, played.Markers);
    }

    [Fact]
    public void ArchiveGivesEachRecordingOnce()
    {
        string[] expected =
        [
            OpenEphysFiles.Legacy(_folder["a"]), TdtTests.Block(_folder["a/tank/block2"]), TdtTests.Rs4(_folder["a/tank/block10"]),
            IntanTests.Rhd(_folder["b/x.rhd"], 3, 0, 0, 1), WavTests.Wav(_folder["b/y.wav"], 1, 16, false, false),
                IntanTests.WriteFolder(_folder["c"], true),
        ];
        File.WriteAllText(_folder["b/notes.txt"], "not a recording");
        if (!OperatingSystem.IsWindows())
        {
            Directory.CreateSymbolicLink(_folder["c/loop"], _folder.Path);
        }

        Assert.Equal(expected.Select(Path.GetFullPath), Recording.FindAll(_folder.Path));
        Assert.All(expected, path => Assert.True(Recording.IsRecording(path)));
        Assert.Contains("several recordings (x.rhd, y.wav)", Refusal(_folder["b"]));
    }

    [Fact]
    public void EveryJumpInALongCounterIsFoundFromFewReads()
    {
        var random = new Random(1);
        const long Frames = 200_000_000;
        (long Frame, long Lost)[] jumps = [.. Enumerable.Range(0, 50).Select(_ => (random.NextInt64(1, Frames), random.NextInt64(1, 9999))).Order()];
        int reads = 0;
        long CounterAt(long frame) =>
            (int)(int.MaxValue - 1000 + frame + jumps.Where(jump => jump.Frame <= frame).Sum(jump => jump.Lost) + (0 * reads++));
        var timeline = Timeline.Scan(Frames, Frames, CounterAt, 30000, [], counterBits: 32);
        Assert.Equal(jumps.Select((jump, i) => (jump.Frame + jumps[..i].Sum(earlier => earlier.Lost), jump.Lost)), timeline.Gaps());
        Assert.InRange(reads, 1, 10_000);
    }

    [Theory]
    [InlineData(new long[] { 10, 11, 12, 3, 4, 5 }, 4, 4)]
    [InlineData(new long[] { 10, 11, 9999, 13, 14, 15 }, 14, 4)]
    [InlineData(new long[] { 10, 11, 12, 1L << 50, (1L << 50) + 1, (1L << 50) + 2 }, 11, 1)]
    public void CountersThatRestartOrStrayAreNoGaps(long[] counters, long stamp, long sample)
    {
        List<string> warnings = [];
        var timeline = Timeline.Scan(6, 6, frame => counters[frame], 30000, warnings);
        Assert.Equal((6, sample), (timeline.EndSample, timeline.SampleOfCounter(stamp)));
        Assert.Contains("out of order", Assert.Single(warnings));
    }

    [Fact]
    public void ClockOnADigitalLineDoesNotCrowdOutTrials()
    {
        var (markers, warnings) = (new MarkerList(), new List<string>());
        markers.AddEdge(5, "trigger", isRise: true);
        for (int i = 0; i < MarkerList.MaxEdges + 10; i++)
        {
            markers.AddEdge(i, "clock", i % 2 == 0);
        }

        Assert.Equal("trigger", Assert.Single(markers.Finish(long.MaxValue, warnings)).Name);
        Assert.Contains("clock", Assert.Single(warnings));
    }
}
