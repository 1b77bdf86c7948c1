using System.Text.Json;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

/// <summary>Two short sessions of the synthetic booth, as headerless files with trial logs.</summary>
public sealed class BoothSessions : IDisposable
{
    internal TempFolder Folder { get; } = new();

    public BoothSessions()
    {
        foreach (int seed in (int[])[1, 2])
        {
            var options = new BoothOptions
            {
                Seed = seed,
                Channels = 8,
                SampleRateHz = 16000,
                ContaminatedShare = 0.4,
                Faults = new Dictionary<int, ElectrodeFault> { [5] = ElectrodeFault.Broken },
            };
            using var booth = new SyntheticBooth(options.WithTrials(96));
            booth.Save(Folder[$"s{seed}.dat"], Folder[$"s{seed}.csv"]);
        }

        File.WriteAllText(Folder["sessions.csv"], "recording,trials,group\ns1.dat,s1.csv,normal\ns2.dat,s2.csv,normal\n");
    }

    public void Dispose() => Folder.Dispose();
}

public sealed class SessionCommandTests(BoothSessions sessions) : IClassFixture<BoothSessions>
{
    private static readonly object[] Format = ["--channels", 8, "--rate", 16000, "--uv-per-step", 0.195];

    private readonly TempFolder _folder = sessions.Folder;

    [Fact]
    public async Task CalibrateRanksTheVariantsAndWritesProfiles()
    {
        var result = await Json("calibrate", "--sessions", _folder["sessions.csv"], "--out", _folder["calibration"]);

        var variants = result.GetProperty("variants").EnumerateArray().ToDictionary(variant => variant.GetProperty("name").GetString()!);
        Assert.Equal(7, variants.Count);
        Assert.InRange(variants["default"].GetProperty("auc").GetDouble(), 0.98, 1);
        Assert.InRange(variants["iec"].GetProperty("auc").GetDouble(), 0.8, 1);
        Assert.Equal(21, result.GetProperty("comparisons").GetArrayLength());
        var profile = DenoiserProfile.FromJson(File.ReadAllText(_folder["calibration/profile.json"]));
        Assert.Equal($"calibrated-{result.GetProperty("chosen")}", profile.Name);
        Assert.Equal(
            DetectionMethod.Threshold, DenoiserProfile.FromJson(File.ReadAllText(_folder["calibration/profile-classic.json"])).Detection.Method);
        Assert.Equal(193, File.ReadAllLines(_folder["calibration/scores.csv"]).Length);
    }

    [Fact]
    public async Task NeurometricsFindsTheMaskingRelease()
    {
        var result = await Json(
            "neurometrics",
            _folder["s1.dat"],
            _folder["s2.dat"],
            "--trials",
            _folder["s1.csv"],
            "--trials",
            _folder["s2.csv"],
            "--z-criterion",
            2,
            "--out",
            _folder["rates"]);

        var release = result.GetProperty("groups")[0].GetProperty("releases")[0];
        Assert.Equal(10, release.GetProperty("neural_db").GetDouble(), 3.0);
        Assert.Equal(10, release.GetProperty("behavioural_db").GetDouble(), 8.0);
        Assert.Equal(5, Assert.Single(result.GetProperty("sessions")[0].GetProperty("left_out_channels").EnumerateArray()).GetInt32());
        Assert.Equal("masker", result.GetProperty("anova")[0].GetProperty("name").GetString());
        Assert.Equal(1 + (2 * 96 * 8), File.ReadAllLines(_folder["rates/trial_rates.csv"]).Length);
    }

    [Fact]
    public async Task ThresholdFindsTheKneeOfSpikeRates()
    {
        var result = await Json("threshold", _folder["s1.dat"], "--trials", _folder["s1.csv"], "--measure", "spikes");

        Assert.Equal(
            [-25, -15],
            result.GetProperty("conditions").EnumerateArray().Select(one => one.GetProperty("threshold").GetDouble()),
            (a, b) => Math.Abs(a - b) < 4);
    }

    [Theory]
    [InlineData("calibrate", "start,contaminated\n2,0\n4,clean\n", "All 2 labelled trials are clean")]
    [InlineData("calibrate", "start,level\n2,0\n", "No trial is labelled")]
    [InlineData("neurometrics", "start,type\n2,go\n", "no go trial has a level")]
    [InlineData("threshold", null, "there are no trials")]
    public async Task TrialsThatCannotAnswerAreRefused(string command, string? table, string message)
    {
        File.WriteAllText(_folder["bad.csv"], table);

        Assert.Contains(
            message, await Command.Refuse([command, _folder["s1.dat"], .. Format, .. table is null ? [] : (object[])["--trials", _folder["bad.csv"]]]));
    }

    private static async Task<JsonElement> Json(params object[] arguments) =>
        await Command.Json([.. arguments, .. Format]);
}
