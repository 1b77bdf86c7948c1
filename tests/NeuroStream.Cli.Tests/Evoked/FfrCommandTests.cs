using MathNet.Numerics.Distributions;
using NeuroStream.Analysis;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests;

public sealed class FfrCommandTests : IDisposable
{
    private const double BoothHz = 24414.0625;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private string StimulusTable(double rateHz) =>
        _folder.Table("stimulus.csv", "stimulus", BoothFfr.ToneGlide(rateHz).Select(value => new[] { value }));

    private string StimulusWav()
    {
        short[] samples = [.. BoothFfr.ToneGlide(44_100).Select(value => (short)(value * 20_000))];
        using var wav = new BinaryWriter(File.Create(_folder["stimulus.wav"]));
        wav.Write("RIFF"u8);
        wav.Write(36 + (2 * samples.Length));
        wav.Write("WAVEfmt "u8);
        Array.ForEach([16, 0x0001_0001, 44_100, 88_200, 0x0010_0002], wav.Write);
        wav.Write("data"u8);
        wav.Write(2 * samples.Length);
        Array.ForEach(samples, wav.Write);
        return _folder["stimulus.wav"];
    }

    /// <summary>Both polarities at 10 kHz from -50 ms, in millivolts: a response at 6 ms under a larger wave that they share.</summary>
    private string ResponseTable()
    {
        var (glide, noise) = (BoothFfr.ToneGlide(10_000), new Normal(0, 2e-4, new Random(1)));
        return _folder.Table("b&ear.csv", "time_ms,positive_mv,negative_mv", Enumerable.Range(-500, 2000).Select(n =>
        {
            double following = 1e-3 * glide.ElementAtOrDefault(n - 60), shared = 0.01 * Math.Sin(n * 0.3);
            return new[] { n / 10.0, shared + following + noise.Sample(), shared - following + noise.Sample() };
        }));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task TheBoothsResponseIsFoundOnlyWhenItHasOne(bool hasFfr)
    {
        var options = new BoothOptions
        {
            Channels = 4,
            StimulusDelayS = 0.02,
            StimulusS = 0.12,
            TrialPeriodS = 0.3,
            FirstTrialS = 0.1,
            Ffr = hasFfr ? new(BoothFfr.ToneGlide(BoothHz), AmplitudeUv: 3, LatencyMs: 7) : null,
        };
        using var booth = new SyntheticBooth(options.WithTrials(96));
        booth.Save(_folder["booth.dat"], _folder["trials.csv"]);

        // The presets' thresholds are at what noise reaches after a lag search, so this is one such as a lab's own baselines would give.
        File.WriteAllText(_folder["own.json"], FfrClassifier.ToJson([new("booth", 20, -8, 0.5)]));
        var result = await Json(
            "ffr", "detect", _folder["booth.dat"], "--channels", 4, "--rate", BoothHz, "--uv-per-step", 0.195,
            "--trials", _folder["trials.csv"], "--onset-ms", 20, "--stimulus", StimulusWav(), "--classifier", _folder["own.json"]);

        Assert.Equal(hasFfr, (bool)result["present"]!);
        Assert.Equal(hasFfr, (double)result["noise_probability"]! < 0.05);
        Assert.Equal(96, (int)result["trials_used"]! + (int)result["trials_left_out"]!);
        Assert.InRange((double)result["snr_db"]!, hasFfr ? 15 : -10, hasFfr ? 60 : 10);
        if (hasFfr)
        {
            Assert.Equal(7, (double)result["lag_ms"]!, 0.15);
            Assert.All(result["srcc"].Doubles(), srcc => Assert.InRange(srcc, 0.8, 1));
        }
    }

    [Fact]
    public async Task AlternatingTrialsCanBeReferencedAndRejected()
    {
        // Channel 1 holds the response on a hum that channel 0 also sees; the fourth trial holds a burst, and the last runs off the end.
        double[] glide = BoothFfr.ToneGlide(10_000);
        short Hum(int n) => (short)(300 * Math.Sin(n * 0.31));
        double Own(int n) => (n / 3000 % 2 == 0 ? 50 : -50) * (n / 3000 == 3 ? 100 : 1) * glide.ElementAtOrDefault((n % 3000) - 1550);
        File.WriteAllBytes(
            _folder["rig.dat"],
            [.. Enumerable.Range(0, 26_000).SelectMany(n => new[] { Hum(n), (short)(Hum(n) + Own(n)) }).SelectMany(BitConverter.GetBytes)]);

        // A level column that nobody filled in does not make the trials silent.
        string trials = _folder["trials.csv"];
        File.WriteAllLines(trials, Enumerable.Range(0, 9).Select(trial => $"{0.15 + (0.3 * trial)},").Prepend("start,level"));
        string output = await Command.Succeed(
            "ffr", "detect", _folder["rig.dat"], "--channels", 2, "--rate", 10_000, "--trials", trials, "--stimulus", StimulusTable(10_000),
            "--channel", "CH2", "--reference", 0, "--alternating", "--reject-uv", 200);
        Assert.Matches(@"FFR present: mean SRCC (0\.99|1\.00).*lag 5\.00 ms", output);
        Assert.Contains("4 and 3 trials, on CH2 minus CH1. Left out: 1 (passes 200 µV), 1 (ends after the recording).", output);
    }

    [Fact]
    public async Task MeasuresGoFromDetectThroughCalibrateBackToDetect()
    {
        string response = ResponseTable(), stimulus = StimulusTable(10_000);
        var first = await Json("ffr", "detect", response, "--stimulus", stimulus, "--montage", "Cz", "--out", _folder["one"]);
        Assert.Equal(6, (double)first["lag_ms"]!, 0.11);
        Assert.Equal(50, (double)first["pre_stimulus_ms"]!, 6);
        Assert.InRange((double)first["windows"]![1]!["amplitude_uv"]!, 0.5, 1);
        Assert.Equal("noise", (string)first["judged_by"]!);
        var published = await Json("ffr", "detect", response, "--stimulus", stimulus, "--classifier", "vertical");
        Assert.Contains("40 ms tone-glide", (string)published["warnings"]![0]!);
        Assert.Contains("b&amp;ear.csv", File.ReadAllText(Path.Combine(_folder["one"], "report.html")));

        var random = new Random(2);
        File.WriteAllLines(_folder["more.csv"], Enumerable.Range(0, 600).Select(i =>
            $"{(i % 2 == 0 ? "cz" : "<i>ear")},{Beta.Sample(random, 1.089, 7.085)},{Beta.Sample(random, 1.518, 1.432)},"
            + $"{LogNormal.Sample(random, 0, 1)},{LogNormal.Sample(random, 1, 1)}")
            .Prepend("Montage,pre_srcc,srcc,pre_spectAmp,spectAmp"));
        var calibration = await Json("ffr", "calibrate", Path.Combine(_folder["one"], "windows.csv"), _folder["more.csv"], "--out", _folder["cal"]);
        var own = calibration["montages"]![0]!;
        Assert.Equal(303, (int)own["measures"]!);
        Assert.Equal(0.2524, (double)own["srcc_threshold"]!, 0.04);
        Assert.Equal(["Cz", "<i>ear"], Rows(_folder["cal"], "calibration.csv").Select(row => row["montage"]));
        Assert.DoesNotContain("<i>", File.ReadAllText(Path.Combine(_folder["cal"], "report.html")));

        object[] detect = ["ffr", "detect", response, "--stimulus", stimulus, "--classifier", Path.Combine(_folder["cal"], "classifier.json")];
        var second = await Json([.. detect, "--montage", "cz"]);
        Assert.Equal((double)own["srcc_threshold"]!, (double)second["classifier"]!["srcc_threshold"]!);
        Assert.DoesNotContain("published", second["warnings"]!.ToJsonString());
        Assert.Contains("choose one with --montage", await Command.Refuse(detect));
    }

    [Theory]
    [InlineData("uv\n1\n2\n1\n", "longer than the response")]
    [InlineData("a,b\n1,2\n1,\n3,1\n", "row 3, column 2 (b): a value is missing")]
    [InlineData("uv\n1\n2\n1\n\n3\n1\n", "row 5 is blank")]
    [InlineData("a,b,c\n1,2,3\n0,1,1\n", "3 columns")]
    [InlineData("time_ms,uv\n0,1\n0.5,2\n1,1\n", "2000 Hz, not the 10000 Hz given")]
    public async Task ABadResponseIsRefusedAndLeavesNothing(string table, string words)
    {
        File.WriteAllText(_folder["bad.csv"], table);
        string error = await Command.Refuse(
            "ffr", "detect", _folder["bad.csv"], "--stimulus", StimulusTable(10_000), "--rate", 10_000, "--out", _folder["out"]);
        Assert.Contains(words, error);
        Assert.Contains("bad.csv", error);
        Assert.False(Directory.Exists(_folder["out"]));
    }
}
