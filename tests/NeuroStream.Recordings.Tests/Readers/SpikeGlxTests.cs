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
        Assert.Equal(["90 TtlRise XD2", "150 TtlFall XD2"], played.Events);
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

    private static void Pair(string stem, string meta, short[] samples)
    {
        Save($"{stem}.bin", Bytes(samples));
        File.WriteAllText($"{stem}.meta", meta);
    }
}
