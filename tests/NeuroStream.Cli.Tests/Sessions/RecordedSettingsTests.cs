using System.Text.Json.Nodes;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Tests;
using static NeuroStream.Cli.Tests.EvokedFiles;

namespace NeuroStream.Cli.Tests.Sessions;

public sealed class RecordedSettingsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ASessionBegunMidStreamIsProcessedAsItWasRecorded()
    {
        string session = _folder["day3"];
        await Record();
        var reader = new SessionReader(session);
        long first = reader.FirstSample, exactFrom = first + 7000, exactTo = reader.Last!.SettledSample - 500;
        List<string> Events(string folder, long origin) =>
        [
            .. Rows(folder, "spikes.csv").Select(row => (Sample: long.Parse(row["sample"]) + origin, What: $"{row["channel"]} {row["verdict"]}"))
                .Where(row => row.Sample >= exactFrom && row.Sample < exactTo).Select(row => $"{row}"),
        ];

        var result = await Command.Run("process", session, "--out", _folder["out"]);

        Assert.All(Rows(session, "spikes.csv"), row => Assert.True(long.Parse(row["sample"]) >= first));
        Assert.All(SessionLog.Read(session, SessionLayout.Health, Assert.Fail).OfType<UnusableEntry>(), span => Assert.True(span.StartSample >= first));
        Assert.NotEmpty(Events(session, 0));
        Assert.Equal(Events(session, 0), Events(_folder["out"], first));
        Assert.Matches("recorded with: .* threshold 6 SD, bad channels .*, and 2 changes", result.Error);
        var summary = JsonNode.Parse(File.ReadAllText(_folder["out/summary.json"]))!;
        Assert.Equal("""{"subject":"G15","Depth":"2 mm","experimenter":"A"}""", summary["metadata"]!.ToJsonString());
        Assert.Equal(0.5, (double)summary["profile"]!["trials"]!["windowS"]!);
        Assert.Contains("moved the &lt;probe&gt;", File.ReadAllText(_folder["out/report.html"]));

        var named = await Command.Run("process", session, "--profile", "default", "--no-report", "--out", _folder["out"]);
        Assert.Contains("none of the settings", named.Error);
        Assert.NotEqual(Events(session, 0), Events(_folder["out"], first));
    }

    private async Task Record()
    {
        using var serve = await ServeProcess.Start(
            "--record-root", _folder.Path, "--profile", """{"detection": {"thresholdSigma": 6}}""", "--bad-channels", 3, "--window-ms", "0-500",
            "--subject", "G14", "--field", "Depth=2 mm");
        async Task OneSecond()
        {
            long due = serve.Api.GetStatus(new()).NextSample + 24_000;
            await Eventually.True(() => serve.Api.GetStatus(new()).SettledSample > due);
        }

        await OneSecond();
        await serve.Api.StartRecordingAsync(new() { Name = "day3", Metadata = { ["Subject"] = "G15", ["experimenter"] = "A" } });
        await OneSecond();
        await serve.Api.UpdateProfileAsync(new() { ChangesJson = """{"detection": {"thresholdSigma": 4}, "channels": {"bad": [5]}}""" });
        await serve.Api.MarkAsync(new() { Kind = V1.MarkerKind.Note, Name = "moved the <probe>" });
        await OneSecond();
        await serve.Api.UpdateProfileAsync(new() { ChangesJson = """{"filter": {"lowHz": 500}}""" });
        await OneSecond();
        await serve.Api.StopRecordingAsync(new());
    }
}
