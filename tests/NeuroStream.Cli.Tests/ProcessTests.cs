using System.Text.Json;
using System.Text.RegularExpressions;
using NeuroStream.Analysis.Quality;
using NeuroStream.Cli.Quality;
using NeuroStream.HardwareSim;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class ProcessTests : IDisposable
{
    private static readonly string[] Layout = ["--channels", "16", "--rate", "24414.0625", "--uv-per-step", "0.195"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheReportAndTheSummaryTellOneStory()
    {
        SaveBooth(6);

        string printed = await Command.Succeed(["process", _folder["raw.dat"], .. Layout, "--trials", _folder["trials.csv"], "--out", _folder["out"]]);

        Assert.Equal(["report.html", "spikes.csv", "summary.json", "trials.csv"], Listing("out"));
        var (summary, html) = (Summary(), File.ReadAllText(_folder["out/report.html"]));
        Assert.StartsWith($"{summary.Verdict.ToString().ToUpperInvariant()}: {summary.Spikes} spikes", printed);
        Assert.Contains($"<dd>{summary.Spikes:N0}</dd>", html);
        Assert.Contains($"<dd>{summary.Trials.Clean} of 6</dd>", html);
        Assert.All(summary.Reasons, reason => Assert.Contains(reason.Text, html));
        Assert.Equal(
            ["Channels", "Artifacts", "Waveforms", "Rates", "Trials", "Gaps", "Settings"],
            Regex.Matches(html, "<h2[^>]*>([^<]*)").Select(match => match.Groups[1].Value));
        Assert.DoesNotMatch("<script|src=|href=\"(?!#|data:)", html);
        Assert.All(
            File.ReadLines(_folder["trials.csv"]).Zip(File.ReadLines(_folder["out/trials.csv"])), pair => Assert.StartsWith(pair.First + ",", pair.Second));
        Assert.Equal(Starts("trials.csv"), Starts("out/trials.csv"));

        // A summary that is read back loses nothing.
        JsonOutput.Save(_folder["again.json"], summary);
        Assert.Equal(File.ReadAllText(_folder["again.json"]), File.ReadAllText(_folder["out/summary.json"]));

        await Command.Succeed(["process", _folder["raw.dat"], .. Layout, "--no-report", "--profile", "classic", "--out", _folder["out"]]);
        Assert.Equal(["spikes.csv", "summary.json", "trials.csv"], Listing("out"));
        Assert.Equal(("classic", 0), (Summary().Profile.Name, Summary().Trials.Total));
    }

    [Fact]
    public async Task ARecordingsOwnTextStaysTextAndItsLinesStartTrials()
    {
        const string Hostile = "=<img src=x onerror=alert(1)>";
        using var booth = new SyntheticBooth(new() { Channels = 2, DurationS = 4, Trials = false });
        var signal = booth.ReadAll();
        var block = new SignalBlock(new(Hostile, 24414.0625, [new(Hostile, 0.195), new("b", 0.195)], SampleFormat.Integer16), signal.FrameCount);
        block.Begin(0, signal.FrameCount);
        signal.Bytes.CopyTo(block.Bytes);
        using (var session = SessionWriter.Create(_folder["session"], block.Info))
        {
            session.Write(block);
            session.WriteMarker(
                new(20_000, MarkerKind.Trial, "trial") { Attributes = new Dictionary<string, string> { ["level"] = Hostile, [Hostile] = "-5" } });
            session.WriteMarker(new(21_000, MarkerKind.TtlRise, "TTL1"));
            session.WriteMarker(new(50_000, MarkerKind.TtlRise, "TTL1"));
            session.Close("test", null);
        }

        var result = await Command.Run("process", _folder["session"], "--out", _folder["out"]);

        Assert.Contains("note: ", result.Error);
        Assert.Contains("=&lt;img", File.ReadAllText(_folder["out/report.html"]));
        Assert.DoesNotContain("<img", File.ReadAllText(_folder["out/report.html"]));
        string[] lines = File.ReadAllLines(_folder["out/trials.csv"]);
        Assert.StartsWith($"start,level,'{Hostile},trial_sample,", lines[0]);
        Assert.StartsWith($"0.819200,'{Hostile},-5,20000,", lines[1]);

        await Command.Succeed("process", _folder["session"], "--trial-ttl", "ttl1", "--no-report", "--out", _folder["out"]);
        Assert.Equal(["21000", "50000"], File.ReadLines(_folder["out/trials.csv"]).Skip(1).Select(line => line.Split(',')[3]));
        Assert.Contains("use one of TTL1", await Command.Refuse("process", _folder["session"], "--trial-ttl", "TTL2", "--out", _folder["out"]));
        Assert.Contains("spikes.csv is not from an earlier run", await Command.Refuse("process", _folder["session"], "--out", _folder["session"]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30_000)]
    public async Task ARecordingWithNoSignalFailsWithAReport(int frames)
    {
        File.WriteAllBytes(_folder["raw.dat"], new byte[32 * frames]);

        Assert.StartsWith("FAIL", await Command.Succeed(["process", _folder["raw.dat"], .. Layout, "--out", _folder["out"]]));

        Assert.Contains("\"spike_rate_hz\": null", File.ReadAllText(_folder["out/summary.json"]));
        Assert.DoesNotContain("NaN", Regex.Replace(File.ReadAllText(_folder["out/report.html"]), "base64,[^\"]*", ""));
    }

    [Fact]
    public async Task BadInputLeavesEverythingAsItWas()
    {
        SaveBooth(1);
        string trials = File.ReadAllText(_folder["trials.csv"]);

        Assert.Contains("trials.csv is not from", await Command.Refuse(["process", _folder["raw.dat"], .. Layout, "--out", _folder.Path]));
        Assert.Contains("99", await Command.Refuse(["process", _folder["raw.dat"], .. Layout, "--bad-channels", "99", "--out", _folder["new/out"]]));

        Assert.Equal(["raw.dat", "trials.csv"], Listing(""));
        Assert.Equal(trials, File.ReadAllText(_folder["trials.csv"]));
    }

    [Fact]
    public void JsonIsSnakeCaseWithNullForWhatIsNotFinite() => Assert.Equal(
        """{"noise_uv":[1.5,null,null],"health":"marked_bad","peak":null,"gain":0.1}""",
        JsonOutput.Line(new
        {
            NoiseUv = new[] { 1.5, double.NaN, double.NegativeInfinity },
            Health = ChannelHealth.MarkedBad,
            Peak = (float?)float.NaN,
            Gain = 0.1f,
        }));

    private void SaveBooth(int trials)
    {
        using var booth = new SyntheticBooth(new BoothOptions { KeepTruth = true }.WithTrials(trials));
        booth.Save(_folder["raw.dat"], _folder["trials.csv"]);
    }

    private IEnumerable<long> Starts(string table) => TrialTable.Read(_folder[table], 24414.0625).Trials.Select(trial => trial.Sample);

    private IEnumerable<string?> Listing(string name) => Directory.GetFileSystemEntries(_folder[name]).Select(Path.GetFileName)
        .Where(file => file != ResultLedger.FileName).Order(StringComparer.Ordinal);

    private SessionSummary Summary() =>
        JsonSerializer.Deserialize<SessionSummary>(File.ReadAllText(Path.Combine(_folder["out"], SessionResults.Summary)), JsonOutput.Strict)!;
}
