using MathNet.Numerics.Distributions;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests;

public sealed class LfpCommandTests : IDisposable
{
    private static readonly double[] s_boutStartsS = [1, .. Enumerable.Range(1, 10).Select(bout => 6.0 * bout), 66];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>
    /// 67 s with a gap at 30.5 s and licks on TTL1. After each bout's start, channels 1 and 2 have a slow wave of varying size and share a
    /// 6 Hz rhythm; channel 3 is dead.
    /// </summary>
    private string Session(string name, int rateHz, double thetaUv)
    {
        var info = StreamInfo.Uniform("lfp", rateHz, 3, SampleFormat.FloatingPoint32);
        var noise = new Normal(0, 3, new Random(rateHz));
        var writer = SessionWriter.Create(_folder[name], info);
        foreach (var (fromS, toS) in new[] { (0.0, 30.5), (30.6, 67.0) })
        {
            var block = new SignalBlock(info, (int)Math.Round((toS - fromS) * rateHz));
            block.Begin((long)Math.Round(fromS * rateHz), block.CapacityFrames);
            for (int i = 0; i < block.Floats.Length; i++)
            {
                double time = (double)(block.FirstSample + (i / 3)) / rateHz, since = time % 6;
                double wave = 100 * Math.Cos(Math.Floor(time / 6)) * Math.Exp(-Math.Pow((since - 1) / 0.2, 2)), rhythm = since < 2.5
                    ? thetaUv * Math.Sin(Math.Tau * 6 * since)
                    : 0;
                block.Floats[i] = i % 3 == 2 ? 0 : (float)(wave + rhythm + noise.Sample());
            }

            writer.Write(block, false);
        }

        foreach (double onsetS in s_boutStartsS.SelectMany(startS => Enumerable.Range(0, 6).Select(lick => startS + (0.15 * lick))))
        {
            writer.WriteMarker(new((long)Math.Round(onsetS * rateHz), MarkerKind.TtlRise, "TTL1"));
            writer.WriteMarker(new((long)Math.Round((onsetS + 0.05) * rateHz), MarkerKind.TtlFall, "TTL1"));
        }

        writer.Close("done", null);
        return _folder[name];
    }

    [Fact]
    public async Task BoutsOfATtlLineGiveEpochsAndThoseThatDoNotFitAreReported()
    {
        string session = Session("rat", 4000, 10);
        var bouts = await Json("lfp", "bouts", session, "--min-licks", 5, "--max-gap-s", 2, "--out", _folder["bouts"]);
        Assert.Equal(s_boutStartsS, bouts["bouts"]!.AsArray().Select(bout => (double)bout!["start_s"]!));
        Assert.Equal(0.05, (double)bouts["bouts"]![0]!["mean_contact_s"]!, 6);

        var result = await Json(
            "lfp", "fpca", session, "--trials", Path.Combine(_folder["bouts"], "bouts.csv"), "--components", 2, "--out", _folder["fpca"]);
        Assert.Equal(9, (int)result["curves"]!);
        Assert.InRange(result["variance_percent"].Doubles()[0], 99, 100);
        Assert.Equal(12, (double)result["bandwidth_hz"]!, 0.01);
        Assert.Equal(
            ["1: starts before the recording", "30: holds a gap or missing values", "66: ends after the recording"],
            result["conditions"]![0]!["left_out"]!.AsArray().Select(epoch => $"{epoch!["event_s"]}: {epoch["reason"]}"));
        Assert.Equal(["CH1", "CH2"], result["fpca"]!.AsArray().Select(one => (string)one!["channel"]!));
        Assert.Contains("CH3 is left out", (string)result["warnings"]![1]!);

        var first = Rows(_folder["fpca"], "components.csv").Where(row => row["channel"] == "CH1" && row["signal"] == "pc1").ToList();
        Assert.Equal(4001, first.Count);
        Assert.Equal(1, double.Parse(first.MaxBy(row => double.Parse(row["value"], null))!["time"], null), 0.02);
        Assert.Equal("36", Rows(_folder["fpca"], "scores.csv")[4]["event_s"]);
    }

    [Fact]
    public async Task TheWholeChainComparesConditionsRecordedAtDifferentRates()
    {
        var result = await Json(
            "lfp", "compare", Session("a", 1000, 10), Session("b", 1250, 20), "--names", "saline,=<b>drug", "--channel", 0,
            "--spout", "TTL1", "--min-licks", 5, "--max-gap-s", 2, "--components", 2, "--out", _folder["all"]);
        var theta = result["wavelet"]!.AsArray().Where(one => (string)one!["signal"]! == "curves").Select(one => one!["bands"]![1]!).ToList();
        Assert.Equal(50, (double)theta[0]["power_after"]!, 7.0);
        Assert.Equal(200, (double)theta[1]["power_after"]!, 28.0);
        Assert.InRange((double)theta[1]["power_before"]!, 0, 15);
        Assert.Equal(["pc1", "pc2"], result["coherence"]!.AsArray().Select(one => (string)one!["signal"]!));
        Assert.InRange((double)result["coherence"]![0]!["bands"]![0]!["coherence_after"]!, 0.8, 1);
        Assert.Contains(Rows(_folder["all"], "band_power.csv"), row => row["condition"] == "'=<b>drug");
        string page = File.ReadAllText(Path.Combine(_folder["all"], "report.html"));
        Assert.Contains("saline vs =&lt;b&gt;drug", page);
        Assert.DoesNotContain("<b>", page);
    }

    [Fact]
    public async Task TwoChannelsAreCoherentWhereTheyShareARhythm()
    {
        string licks = _folder.Table("licks.csv", "onset", s_boutStartsS.Select(startS => new[] { startS }));
        var result = await Json(
            "lfp", "coherence", Session("rat", 500, 10), "--channel", "CH1,CH2", "--licks", licks, "--min-licks", 1, "--max-gap-s", 2, "--out",
            _folder["out"]);
        Assert.InRange((double)result["bands"]![1]!["coherence_after"]!, 0.85, 1);
        Assert.InRange((double)result["bands"]![5]!["coherence"]!, 0, 0.1);
        Assert.Equal("CH1 vs CH2", Rows(_folder["out"], "band_coherence.csv")[0]["channel"]);
    }

    [Fact]
    public async Task ATableGivesThePowerOfItsColumnsOrOfAComponent()
    {
        string table = _folder.Table("curves.csv", "time_ms,a,b,c", Enumerable.Range(0, 1000).Select(n =>
            Enumerable.Range(1, 3).Select(curve => (5 * Math.Sin(Math.Tau * 20 * n / 250)) + (curve * Math.Sin(Math.Tau * 3 * n / 250)))
                .Prepend(4 * n)));
        Assert.Equal(20, (double)(await Json("lfp", "wavelet", table))["peak_hz"]!, 0.1);
        Assert.Equal(3, (double)(await Json("lfp", "wavelet", table, "--component", 1, "--components", 1))["peak_hz"]!, 0.05);
        Assert.Contains("--channel A,B", await Command.Refuse("lfp", "coherence", table));
        Assert.InRange((double)(await Json("lfp", "coherence", table, "--channel", "a,c"))["bands"]![4]!["coherence"]!, 0.99, 1);
    }

    [Fact]
    public async Task TimeNeedNotComeFirstAndHumIsPointedOut()
    {
        string table = _folder.Table("hum.csv", "s1,time_ms", Enumerable.Range(0, 1000).Select(n => new[] { Math.Sin(Math.Tau * 50 * n / 500), 2 * n }));

        var result = await Json("lfp", "wavelet", table);

        Assert.Equal(50, (double)result["peak_hz"]!, 0.3);
        Assert.Contains("mains hum", (string)Assert.Single(result["warnings"]!.AsArray())!);
    }

    [Fact]
    public async Task EpochsThatOverlapArePointedOut()
    {
        string events = _folder.Table("events.csv", "start", Enumerable.Range(3, 10).Select(second => new double[] { second }));

        var result = await Json("lfp", "fpca", Session("rat", 500, 10), "--trials", events, "--channel", 0);

        Assert.Contains("9 of 10 epochs overlap", (string)Assert.Single(result["warnings"]!.AsArray())!);
    }

    [Fact]
    public async Task AWindowInMillisecondsGivesTheSameEpochsAsItsSides()
    {
        string events = _folder.Table("events.csv", "start", Enumerable.Range(3, 10).Select(second => new double[] { second }));
        object[] command = ["lfp", "fpca", Session("rat", 500, 10), "--trials", events, "--channel", 0];

        var result = await Json([.. command, "--window-ms", "-200-700"]);

        Assert.Equal((await Json([.. command, "--before-s", 0.2, "--after-s", 0.7])).ToJsonString(), result.ToJsonString());
        Assert.Contains("must hold the event", await Command.Refuse([.. command, "--window-ms", "100-700"]));
    }

    [Fact]
    public async Task AHeaderlessRecordingWithoutItsLayoutIsNotCalledDamagedText()
    {
        File.WriteAllBytes(_folder["raw.dat"], [.. Enumerable.Range(0, 4000).Select(n => (byte)(n % 7 * 40))]);

        Assert.Contains("give --channels and --rate", await Command.Refuse("lfp", "fpca", _folder["raw.dat"]));
    }

    [Theory]
    [InlineData("t,a,b\n0,1,2\n0.1,2,1\n0.2,0,4\n0.3,1,1\n", "Too few curves")]
    [InlineData("t,a,b,c\n0,1,1,1\n0.1,1,1,1\n0.2,1,1,1\n0.3,1,1,1\n", "constant")]
    [InlineData("t,a,b,c\n0,1,2,3\n0.1,2,NaN,1\n0.2,0,4,2\n0.3,1,1,0\n", "row 3, column 3 (b): a value is missing")]
    public async Task BadCurvesAreRefusedAndLeaveNothing(string table, string words)
    {
        File.WriteAllText(_folder["bad.csv"], table);
        string error = await Command.Refuse("lfp", "fpca", _folder["bad.csv"], "--basis", 4, "--components", 2, "--out", _folder["out"]);
        Assert.Contains(words, error);
        Assert.Contains("bad.csv", error);
        Assert.False(Directory.Exists(_folder["out"]));
    }
}
