using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class Hdf5Tests(Hdf5Files files) : IClassFixture<Hdf5Files>, IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("plain.hd5")]
    [InlineData("zlib.hd5")]
    [InlineData("lzo.hd5")]
    public void NeuroBehaviorGivesVoltsTrialsAndContactLines(string name)
    {
        var played = Play(files[name]);
        played.AssertSignal(3, 1000, 1);
        Assert.Equal(12500, played.Recording.Info.SampleRateHz);

        // (start - t0) * fs, truncated.
        Assert.Equal(["125 Trial trial", "125 TtlRise poke_TTL", "375 TtlFall poke_TTL", "500 Trial trial"], played.Events);
        Assert.Equal("TMR=-10 correct=1 reaction_time=NaN start=0.02007 ts_start=10 ttype=GO", Cells(played.Markers[0]));
    }

    [SkippableFact]
    public void ChunkThatLzoSkippedIsReadExactly()
    {
        var played = Play(files["noise.hd5"], scale: 1);
        Assert.Equal(File.ReadAllBytes(files["noise.f32"]), Bytes(played.Microvolts));
    }

    [SkippableTheory]
    [InlineData("session_0001.hd5")]
    [InlineData("cohort.hd5")]
    public void CrashedAndReviewedSessionSaysSo(string name)
    {
        var played = Play(files[name]);
        played.AssertSignal(3, 1000, 1);
        Assert.Contains("250 Trial trial", played.Events);
        Assert.Contains("1 trial from trial_epoch", played.Warnings);
        Assert.Contains("--bad-channels 2", played.Warnings);
        Assert.Contains("to zero", played.Warnings);
        Assert.Equal(name == "cohort.hd5", played.Warnings.Contains("day2, a link whose target is missing"));
    }

    [SkippableFact]
    public void EachExperimentIsAStream()
    {
        Assert.Contains("another: second/data/physiology/raw", Play(files["two.h5"]).Warnings);
        Play(files["two.h5"], "second").AssertSignal(3, 10, 1);
    }

    [SkippableFact]
    public void FileCutShortGivesItsWholeChunks()
    {
        var played = Play(Save(_folder["cut.hd5"], File.ReadAllBytes(files["plain.hd5"])[..ChunkPosition("plain.hd5", frame: 600)]));
        played.AssertSignal(3, 512, 1);
        Assert.Contains("cut short", played.Warnings);
    }

    [SkippableFact]
    public void WrongChecksumIsRefused()
    {
        // The first plane of shuffled bytes in the chunk that was not compressed.
        byte[] noise = File.ReadAllBytes(files["noise.f32"]), bytes = File.ReadAllBytes(files["noise.hd5"]);
        bytes[bytes.AsSpan().IndexOf([.. Enumerable.Range(0, 8).Select(frame => noise[frame * 12])])]++;
        Assert.Contains("checksum", Refusal(Save(_folder["flipped.hd5"], bytes)));
    }

    [SkippableTheory]
    [InlineData("earliest.nwb")]
    [InlineData("latest.nwb")]
    public void EveryLayoutAndTypeGivesTheSameSignal(string name)
    {
        var streams = Recording.Open(files[name]).Streams;
        Assert.Equal(7, streams.Count);
        Assert.All(streams, stream => Play(files[name], stream.Name).AssertSignal(3, 1000, 1));
    }

    [SkippableFact]
    public void NwbGivesScalesGapsNamesAndTrials()
    {
        var played = Play(files["full.nwb"]);
        played.AssertSignal(3, 1000, (frame, channel) => ((At(frame, channel) + 32768) * 0.5 * (1 << channel)) - 10000);
        Assert.Equal(30000, played.Recording.Info.SampleRateHz);
        Assert.Equal(["c", "a", "b"], played.Names);
        Assert.Equal([(400, 25)], played.Gaps);
        Assert.Equal(["30 Trial trial", "600 Trial trial", "900 Note invalid_times"], played.Events);
        Assert.Equal("correct=1 kind=gö level=0.1 start_time=2.001 tags=x;y", Cells(played.Markers[0]));
        Assert.Contains("no start_time: 3", played.Warnings);
        Assert.Equal(["acquisition/raw", "processing/ecephys/LFP/slow"], played.Recording.Streams.Select(stream => stream.Name));
        Play(files["full.nwb"], "slow").AssertSignal(1, 20, 1);
    }

    [SkippableFact]
    public void OpenEphysNwbHasItsStepOnceItsGapsAndEveryNodesEdges()
    {
        string path = files["Record Node 101/experiment1.nwb"];
        var played = Play(path);
        played.AssertSignal(2, 1000, (frame, channel) => At(frame, channel) * (channel == 0 ? 0.195 : 0.5));
        Assert.Equal(30000, played.Recording.Info.SampleRateHz);
        Assert.Equal([(600, 50)], played.Gaps);
        Assert.Equal(
            ["5 Note go", "100 TtlRise TTL2", "230 TtlRise DAQ-101.B/TTL2", "330 TtlFall DAQ-101.B/TTL2",
                "700 TtlFall TTL2"], played.Events);
        Play(path, "Board-100.A_AUX").AssertSignal(1, 1000, 150, firstChannel: 2);
    }

    [SkippableTheory]
    [InlineData("microvolts")]
    [InlineData("volts")]
    public void ScaleInTheTableOfElectrodesAndEventsInSeriesAreUsed(string stream)
    {
        var played = Play(files["converted.nwb"], stream);
        played.AssertSignal(2, 1000, 0.5);
        Assert.Equal(["20 TtlRise licks", "40 TtlRise tone", "60 TtlFall tone"], played.Events);
        Assert.Contains("not read as events: acquisition/trigger", played.Warnings);
    }

    [SkippableFact]
    public void JitteredTimesGiveTheRateAndOnlyTheRealGap()
    {
        var played = Play(files["jittered.nwb"]);
        Assert.Equal(30000, played.Recording.Info.SampleRateHz, 0.2);
        Assert.Equal([(30000, 90)], played.Gaps);
        Assert.Equal(["45000 Trial trial"], played.Events);
    }

    [SkippableFact]
    public void ChunksNeverWrittenAreNotZeros()
    {
        Play(files["unwritten.nwb"], "raw").AssertSignal(3, 300, 1);
        Assert.Contains("damaged from row 100", Refusal(files["unwritten.nwb"], "holed"));
        Assert.Contains("scale-offset", Refusal(files["unwritten.nwb"], "packed"));
    }

    [SkippableTheory]
    [InlineData("lzo.hd5")]
    [InlineData("zlib.hd5")]
    [InlineData("full.nwb")]
    [InlineData("latest.nwb")]
    [InlineData("converted.nwb")]
    [InlineData("Record Node 101/experiment1.nwb")]
    public Task MutatedFileGivesAResultOrAClearError(string name) =>
        MutationTests.Mutate(_folder.Path, Save(_folder[name], File.ReadAllBytes(files[name])), rounds: 150);

    private static string Cells(Marker marker) =>
        string.Join(' ', marker.Attributes.Select(cell => $"{cell.Key}={cell.Value}").Order(StringComparer.Ordinal));

    private int ChunkPosition(string name, int frame) =>
        File.ReadAllBytes(files[name]).AsSpan().IndexOf(Bytes((float)(At(frame, 0) * 1e-6), (float)(At(frame + 1, 0) * 1e-6)));
}
