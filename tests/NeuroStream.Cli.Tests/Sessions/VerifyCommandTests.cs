using System.IO.Compression;
using System.Runtime.Intrinsics.X86;
using System.Text.Json;
using NeuroStream.HardwareSim;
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
        Assert.Contains("spikes.csv, sample 700, CH2 (channel 1): spike of -50", result.Output);
        Assert.Contains("Not replayed, samples 1500 to 2000", result.Output);
    }

    [SkippableFact]
    public async Task AProcessorWithoutFusedMultiplyAddNamesThatAndStillProvesTheSession()
    {
        Skip.IfNot(Fma.IsSupported, "Only an x86 processor can have its fused multiply-add switched off.");
        using var booth = new SyntheticBooth(new BoothOptions { Channels = 8 });
        using var denoiser = new Denoiser(booth.Info, DenoiserProfile.Default);
        using (var writer = SessionWriter.Create(_folder["today"], booth.Info))
        {
            var block = new SignalBlock(booth.Info, 1000);
            writer.WriteDenoiserStep(DenoiserStep.Start, 0, 0, denoiser.Profile);
            while (denoiser.NextSample < 30_000 && booth.Read(block, default))
            {
                writer.Write(block);
                var output = denoiser.Process(block);
                writer.WriteSpikes(output.Events, output.SettledSample);
            }
        }

        Assert.Contains("\"fused_multiply_add\": true", File.ReadAllText(_folder["today/session.json"]));
        string released = "../../../../NeuroStream.Pipeline.Tests/Fixtures/Released/545a4b6/closed-loop.zip";
        ZipFile.ExtractToDirectory(Path.Combine(AppContext.BaseDirectory, released), _folder["released"]);
        foreach (string session in new[] { _folder["today"], _folder["released"] })
        {
            string report = await Command.Succeed("verify", session, new Variable("DOTNET_EnableAVX2", "0"));
            Assert.Contains("recorded on a processor with fused multiply-add", report);
            Assert.Matches("Replay: [1-9]", report);
        }
    }

    [Fact]
    public async Task AnotherFolderIsRefused() => Assert.Contains("no session.json here", await Command.Refuse("verify", _folder.Path));
}
