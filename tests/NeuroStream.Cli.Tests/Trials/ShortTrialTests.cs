using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Grpc.Core;
using MathNet.Numerics.Distributions;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests.Trials;

/// <summary>Tones four times a second, with spikes from 10 to 60 ms and a wave from 15 to 45 ms above 30 dB, and a trigger on channel 4.</summary>
public sealed class ShortTrialTests : IDisposable
{
    private const int RateHz = 20_000, Count = 96;

    private static readonly object[] s_trigger = ["--trial-channel", 4, "--trial-threshold-uv", 1000];

    private readonly TempFolder _folder = new();
    private readonly int[] _levels = [.. Enumerable.Range(0, Count).Select(trial => 10 * (trial * 3 % 8))];

    public ShortTrialTests()
    {
        var random = new Random(1);
        short[] steps = [.. Normal.Samples(random, 0, 9).Take(5 * RateHz * (3 + (Count / 4))).Select(value => (short)value)];
        foreach (var (trial, level) in _levels.Index())
        {
            int start = (int)(Start(trial) * RateHz), above = Math.Clamp(level - 30, 0, 30);
            steps[(5 * start) + 4] = 2000;
            for (int channel = 0; channel < 4; channel++)
            {
                void Add(int at, int frames, Func<int, double> shape) =>
                    Enumerable.Range(0, frames).ToList().ForEach(n => steps[(5 * (start + at + n)) + channel] += (short)shape(n));
                double Spike(int n) => -110 * Math.Exp(-Math.Pow((n - 10) / 3.2, 2));
                Add(300, 600, n => above * Math.Sin(2 * Math.PI * n / 600));
                Add(random.Next(5000), 20, Spike);
                Enumerable.Range(0, above / 10).ToList().ForEach(_ => Add(random.Next(200, 1180), 20, Spike));
            }
        }

        File.WriteAllBytes(_folder["raw.dat"], MemoryMarshal.AsBytes(steps.AsSpan()));
    }

    private static object[] Layout => ["--channels", 5, "--rate", RateHz, "--uv-per-step", 1, "--bad-channels", 4];

    private static string[] Notes(CommandResult result) =>
        [.. result.Error.Split('\n').Where(line => line.StartsWith("note: ", StringComparison.Ordinal)).Order()];

    private object[] Input => [_folder["raw.dat"], .. Layout];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ALogWithoutTimesGivesARisingRateAndBothThresholds()
    {
        object[] input = [.. Input, .. s_trigger, "--trials", _folder.Table("log.csv", "level", _levels.Select(level => new double[] { level }))];

        var result = await Command.Run(["process", .. input, "--out", _folder["out"]]);

        Assert.Matches("reaches into the next trial, which comes after 250 ms, so 1[02]-60 ms is used", result.Error);
        var rows = Rows(_folder["out"], "trials.csv");
        Assert.Equal(Enumerable.Range(0, Count).Select(Start), rows.Select(row => double.Parse(row["start"])));
        double RateAt(string level) => rows.Where(row => row["level"] == level).Average(row => double.Parse(row["spike_rate_hz"]));
        Assert.InRange(RateAt("70") - RateAt("0"), 45, 65);
        var spikes = await Command.Run(["threshold", .. input, "--measure", "spikes", "--json"]);
        Assert.Equal(30, (double)JsonNode.Parse(spikes.Output)!["threshold"]!, 5.0);
        Assert.Equal(Notes(result), Notes(spikes));
        Assert.InRange((double)(await Json(["threshold", .. input]))["threshold"]!, 25, 40);
    }

    [Fact]
    public async Task ATablesOwnEndsAreUsedUnlessAWindowIsNamed()
    {
        var rows = Enumerable.Range(0, Count).Select(trial => new[] { Start(trial), Start(trial) + (trial % 2 == 0 ? 0.1 : 0.2) });
        object[] process = ["process", .. Input, "--trials", _folder.Table("log.csv", "start,end", rows), "--no-report", "--out", _folder["out"]];

        Assert.Contains("to its own end", (await Command.Run(process)).Error);
        Assert.All(Rows(_folder["out"], "trials.csv").Where(row => row["spike_count"] != "0"), row => Assert.Equal(
            double.Parse(row["end"]) - double.Parse(row["start"]), double.Parse(row["spike_count"]) / 4 / double.Parse(row["spike_rate_hz"]), 0.001));

        var named = await Command.Run([.. process, "--window-ms", "0-400"]);
        Assert.Contains("warning: The window of 0-400 ms reaches into the next trial in 95 of 96", named.Error);
        Assert.StartsWith("WARN", named.Output);
    }

    [Fact]
    public async Task TheServiceFitsItsWindowAndItsSessionKeepsIt()
    {
        object[] options = ["--source", .. Input, .. s_trigger, "--trial-attach-ms", 0, "--record", _folder["session"], "--stopped", "--speed", "max"];
        using var serve = await ServeProcess.Start(options);
        using var call = serve.Api.StreamTrials(new());
        await call.ResponseHeadersAsync.WaitAsync(Eventually.Patience);
        await serve.Api.StartAcquisitionAsync(new());
        var live = await call.ResponseStream.ReadAllAsync().Select(message => message.Trial).ToListAsync().AsTask().WaitAsync(Eventually.Patience);
        await Eventually.True(() => File.ReadAllText(_folder["session/settings.jsonl"]).Contains("window_is_fitted"));
        await Eventually.True(() => serve.Api.GetStatus(new()).Recording is null);
        await serve.Find("so 0-250 ms is used");

        var offline = await Command.Run("process", _folder["session"], "--no-report", "--out", _folder["out"]);

        Assert.Contains("0-250 ms, as the service fitted it", offline.Error);
        Assert.Equal(Count, live.Count);
        Assert.Equal(live.Select(trial => $"{trial.Rates.Spikes.Sum()}"), Rows(_folder["out"], "trials.csv").Select(row => row["spike_count"]));
    }

    [Fact]
    public async Task ThresholdNamesTheCause()
    {
        Task<string> Refusal(string header, double scale) => Command.Refuse(
            ["threshold", .. Input, "--trials", _folder.Table("log.csv", header, _levels.Select((level, trial) => new[] { scale * Start(trial), level }))]);

        Assert.Contains("would fit as milliseconds", await Refusal("start,level", 1000));
        Assert.Contains("the headers are start, Pegel. Name it with --column level=HEADER", await Refusal("start,Pegel", 1));
        Assert.Contains("--column start=HEADER", await Refusal("Beginn,level", 1));
    }

    private static double Start(int trial) => 1 + (trial / 4.0);
}
