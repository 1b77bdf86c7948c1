using System.Text.Json;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Sessions;

public sealed class VerifyCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("v1-int16")]
    [InlineData("v1-float32")]
    public async Task TheChecksumsOfEveryFormatVersionStillHold(string name)
    {
        string fixture = Path.Combine(AppContext.BaseDirectory, "../../../../NeuroStream.Recordings.Tests/Fixtures/Sessions", name);
        var report = JsonElement.Parse(await Command.Succeed("verify", fixture, "--checksums-only", "--json"));
        Assert.Equal((true, true, 300),
            (report.GetProperty("ok").GetBoolean(), report.GetProperty("closed").GetBoolean(), report.GetProperty("checked_frames").GetInt32()));
    }

    [Fact]
    public async Task ASpikeThatTheSignalDoesNotHoldIsPlacedAndExitsWithOne()
    {
        var info = StreamInfo.Uniform("silence", 20_000, 2, SampleFormat.Integer16);
        var block = new SignalBlock(info, 2000);
        block.Begin(0, 2000);
        using (var writer = SessionWriter.Create(_folder.Path, info))
        {
            writer.WriteDenoiserStep(DenoiserStep.Start, 0, 0, DenoiserProfile.Classic);
            writer.Write(block);
            writer.WriteSpikes([new(700, 1, -50, Verdict.Spike)], 1500);
        }

        var result = await Command.Run("verify", _folder.Path);
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("spikes.csv, sample 700, channel 1: spike of -50", result.Output);
        Assert.Contains("Not replayed, samples 1500 to 2000", result.Output);
    }

    [Fact]
    public async Task AnotherFolderIsRefused() => Assert.Contains("no session.json here", await Command.Refuse("verify", _folder.Path));
}
