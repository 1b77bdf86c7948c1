using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class SpikeGlxTests : IDisposable
{
    private const string Probe =
        "typeThis=imec\nimSampRate=30000.25\nimAiRangeMax=0.6\nacqApLfSy=4,4,1\nfirstSample=3000\ncatGTCmdline0=<-dir=x -g=0>\n";
    private const string Imro = "~imroTbl=(0,4)(0 0 0 500 250 1)(1 0 0 1000 250 1)(2 0 0 50 125 1)(3 0 0 3000 250 1)\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("r_g0_imec0")]
    [InlineData("r_g0_imec0/r_g0_t0.imec0.ap.bin")]
    [InlineData("r_g0_imec0/r_g0_t0.imec0.ap.meta")]
    public void SavedSubsetKeepsEachChannelsGainAndLeavesOutSync(string opened)
    {
        Run(_folder.Path);
        var played = Play(_folder[opened]);
        int[] gains = [500, 50, 3000];
        played.AssertSignal(3, 400, (frame, channel) => At(frame, channel) * 0.6e6 / 512 / gains[channel]);
        Assert.Equal(["AP0", "AP2", "AP3"], played.Names);
        Assert.Equal(30000.25, played.Recording.Info.SampleRateHz);

        // The NI file starts 1 ms after the probe's and has a third of its rate.
        Assert.Equal(["90 TtlRise XD2", "150 TtlFall XD2"], played.Events.Where(each => each.Contains("XD")));
    }

    [Fact]
    public void OtherStreamsOfTheRunAreSelectable()
    {
        Run(_folder.Path);
        Play(_folder.Path, "imec0.lf").AssertSignal(1, 30, 0.6e6 / 512 / 125);
        Play(_folder["r_g0_t0.nidq.bin"]).AssertSignal(1, 100, (_, _) => 1000 * 5e6 / 32768);
        Play(_folder.Path, "imec0.ap.sync").AssertSignal(1, 400, 1, firstChannel: 3);
        Assert.EndsWith("ap.bin", Assert.Single(Recording.FindAll(_folder.Path)));
    }

    [Theory]
    [InlineData("imDatPrb_type=21\n~imroTbl=(21,2)(0 1 0 0)(1 1 0 1)", 0.6e6 / 8192 / 80)]
    [InlineData("imDatPrb_type=2013\nimMaxInt=2048\n~imroTbl=(2013,2)(0 0 0 0 0)(1 0 0 0 1)", 0.6e6 / 2048 / 100)]
    [InlineData("imDatPrb_type=9999\nimMaxInt=2048\nimChan0apGain=40", 0.6e6 / 2048 / 40)]
    [InlineData("imDatPrb_type=1110\n~imroTbl=(1110,2,0,500,250,1)(0 0 0)(1 0 0)", 0.6e6 / 512 / 500)]
    [InlineData("~imroTbl=(641251510,3,2)(0 0 0 250 125)(1 0 0 250 125)", 0.6e6 / 512 / 250)]
    public void ProbeWithoutSyncHasTheGainOfItsKind(string kind, double scale)
    {
        Pair(_folder["a.imec0.ap"], $"{Probe}nSavedChans=2\nsnsApLfSy=2,0,0\nsnsSaveChanSubset=all\nfileSizeBytes=99999\n{kind}", Interleaved(2, 50));
        var played = Play(_folder.Path);
        played.AssertSignal(2, 50, scale);
        Assert.Contains("cut short", played.Warnings);
    }

    [Fact]
    public void UnknownGainIsAskedFor()
    {
        Pair(_folder["a.imec0.ap"], $"{Probe}nSavedChans=2\nsnsApLfSy=2,0,0\nimDatPrb_type=9999", Interleaved(2, 50));
        Assert.Contains("--uv-per-step", Refusal(_folder.Path));
        Play(_folder.Path, scale: 2).AssertSignal(2, 50, 2);
    }

    [Fact]
    public void NiElectrodesAreDividedByTheirGain()
    {
        Pair(_folder["a.nidq"], "typeThis=nidq\nniSampRate=25000\nniAiRangeMax=2.5\nniMNGain=200\nniMAGain=2\nnSavedChans=3\nsnsMnMaXaDw=2,1,0,0",
            Interleaved(3, 50));
        Play(_folder.Path).AssertSignal(2, 50, 2.5e6 / 32768 / 200);
        Play(_folder.Path, "nidq.analog").AssertSignal(1, 50, 2.5e6 / 32768 / 2, firstChannel: 2);
    }

    [Theory]
    [InlineData("imProbeOpt=3", "SY2,SY6")]
    [InlineData("syncSourceIdx=0", "SY6")]
    public void PulsesInAProbesOwnWordAreEvents(string kind, string lines)
    {
        Pair(_folder["a.imec0.ap"], $"{Probe}{Imro}nSavedChans=2\nsnsApLfSy=1,0,1\n{kind}",
            WithWord(100, frame => frame >= 40 ? 68 : 0));
        Assert.Equal(lines.Split(',').Select(line => $"40 TtlRise {line}"), Play(_folder.Path).Events);
    }

    [Theory]
    [InlineData("digital")]
    [InlineData("analog")]
    [InlineData("catgt")]
    public void SyncWaveCorrectsTheBoardsClock(string sync)
    {
        // The board runs 0.1 % faster than it says, and began 20 ms later than the files' start times suggest.
        const string Shared = "firstSample=0\nsyncSourceIdx=2\nsyncSourcePeriod=1\n";
        static bool Wave(double seconds) => (seconds + 0.3) % 1 >= 0.5;
        static double TimeOf(int frame) => 0.02 + (frame / 10010.0);
        int Word(int frame) => (sync == "digital" && Wave(TimeOf(frame)) ? 8 : 0) | (TimeOf(frame) >= 3.5 ? 1 : 0);
        Pair(_folder["r_g0_tcat.imec0.ap"], $"{Probe.Replace("30000.25", "1000")}{Imro}{Shared}nSavedChans=2\nsnsApLfSy=1,0,1",
            WithWord(5000, frame => Wave((frame + 0.01) / 1000) ? 64 : 0));
        Pair(_folder["r_g0_tcat.nidq"],
            $"typeThis=nidq\nniSampRate=10000\nniAiRangeMax=5\nnSavedChans=2\nsnsMnMaXaDw=0,0,1,1\n{Shared}"
                + (sync == "analog" ? "syncNiChanType=1\nsyncNiChan=0" : "syncNiChanType=0\nsyncNiChan=3"),
            [.. Enumerable.Range(0, 49000)
                .SelectMany(frame => new[] { (short)(Wave(TimeOf(frame)) ? 30000 : 0), (short)Word(frame) })]);
        if (sync == "catgt")
        {
            File.Delete(_folder["r_g0_tcat.nidq.bin"]);
            File.WriteAllLines(_folder["r_g0_tcat.nidq.xd_1_3_500.txt"], Enumerable.Range(0, 5)
                .Select(cycle => $"{(cycle + 0.18) * 1.001}"));
            File.WriteAllText(_folder["r_g0_tcat.nidq.xd_1_0_0.txt"], $"{3.48 * 1.001}\r\n");
            File.WriteAllText(_folder["r_g0_tcat.nidq.xd_1_0_0.adj.txt"], "3.5\r\n");
        }

        var played = Play(_folder.Path);
        Assert.Equal([$"3500 TtlRise {(sync == "catgt" ? "nidq.xd_1_0_0" : "XD0")}"],
            played.Events.Where(each => !each.EndsWith("XD3", StringComparison.Ordinal)));
        Assert.DoesNotContain("not by the sync pulse", played.Warnings);
        Assert.Equal(sync == "catgt", played.Warnings.Contains("not used: r_g0_tcat.nidq.xd_1_0_0.adj.txt"));
    }

    [Fact]
    public void TriggersThatContinueOneAnotherAreOneRecording()
    {
        int[] firstSamples = [0, 100, 900];
        foreach (var (trigger, first) in firstSamples.Index())
        {
            Pair(_folder[$"r_g0_t{trigger}.imec0.ap"],
                $"{Probe}{Imro}nSavedChans=1\nsnsApLfSy=1,0,0\nfirstSample={first}\ntypeNiEnabled=1", Channel(0, 100, first));
        }

        var played = Play(_folder["r_g0_t1.imec0.ap.bin"]);
        played.AssertSignal(1, 200, 0.6e6 / 512 / 500);
        Assert.Contains("Reading 2 of the 3 triggers", played.Warnings);
        Assert.Contains("NI device, whose files are not here", played.Warnings);
        Assert.Equal(100, Play(_folder.Path, "r_g0_t1/imec0.ap").Recording.FrameCount);
        Assert.Equal([_folder["r_g0_t0.imec0.ap.bin"], _folder["r_g0_t2.imec0.ap.bin"]], Recording.FindAll(_folder.Path));
        Assert.Contains(_folder["r_g0_t1.imec0.ap.bin"], Recording.FilesOf(_folder["r_g0_t0.imec0.ap.bin"]));
    }

    [Fact]
    public void FileThatLostItsSyncColumnIsRefusedAndItsEndingMayBeInAnyCase()
    {
        Pair(_folder["a.imec0.ap"], $"{Probe}{Imro}nSavedChans=4\nsnsApLfSy=3,0,1\nfileTimeSecs={400 / 30000.25}",
            Interleaved(3, 400));
        File.Move(_folder["a.imec0.ap.bin"], _folder["a.imec0.ap.BIN"]);
        Assert.Contains("exactly 3 channels in the 400 frames", Refusal(_folder["a.imec0.ap.meta"]));
    }

    internal static string Run(string folder)
    {
        Pair(Path.Combine(folder, "r_g0_imec0/r_g0_t0.imec0.ap"), $"{Probe}{Imro}nSavedChans=4\nsnsApLfSy=3,0,1\nsnsSaveChanSubset=0,2:3,8",
            Interleaved(4, 400));
        Pair(
            Path.Combine(folder, "r_g0_imec0/r_g0_t0.imec0.lf"),
                $"{Probe.Replace("30000.25", "2500")}{Imro}nSavedChans=1\nsnsApLfSy=0,1,0\nsnsSaveChanSubset=6", Interleaved(1, 30));
        Pair(
            Path.Combine(folder, "r_g0_t0.nidq"),
                "typeThis=nidq\r\nniSampRate=10000\r\nniAiRangeMax=5\r\nfirstSample=1010\r\nnSavedChans=2\r\nsnsMnMaXaDw=0,0,1,1",
            [.. Enumerable.Range(0, 100).SelectMany(frame => new short[] { 1000, (short)(frame is >= 20 and < 40 ? 4 : 0) })]);
        return folder;
    }

    private static short[] WithWord(int frames, Func<int, int> word) =>
        [.. Enumerable.Range(0, frames).SelectMany(frame => new[] { At(frame, 0), (short)word(frame) })];

    private static void Pair(string stem, string meta, short[] samples)
    {
        Save($"{stem}.bin", Bytes(samples));
        File.WriteAllText($"{stem}.meta", meta);
    }
}
