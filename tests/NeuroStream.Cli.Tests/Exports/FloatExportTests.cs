using System.Runtime.InteropServices;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Exports;

/// <summary>The recording is 2 channels at 10 kHz: a 1 kHz sine and its negative at samples 0 to 3000 and 4000 to 6000.</summary>
public sealed class FloatExportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public FloatExportTests()
    {
        var stream = StreamInfo.Uniform("test", 10_000, 2, SampleFormat.FloatingPoint32);
        using var writer = SessionWriter.Create(_folder["session"], stream);
        var block = new SignalBlock(stream, 3000);
        foreach (var (first, frames) in new[] { (0, 3000), (4000, 2000) })
        {
            block.Begin(first, frames);
            Enumerable.Range(first, frames).SelectMany(Frame).ToArray().CopyTo(block.Floats);
            writer.Write(block);
        }
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task RawIsRowForRowAndNeedsNoProfileThatSuits()
    {
        var (values, result) = await Export("raw");

        Assert.Equal(Enumerable.Range(0, 3000).Concat(Enumerable.Range(4000, 2000)).SelectMany(Frame), values);
        Assert.Contains("--fill-gaps", result.Error);
    }

    [Theory]
    [InlineData("filtered", 1)]
    [InlineData("denoised", 2)]
    public async Task ProcessedSignalsAreAlignedWithTheInputAndGapsCanBeFilled(string signal, int gain)
    {
        var (values, _) = await Export(signal, "--fill-gaps", "--profile", """{"base": "classic", "filter": {"highHz": 3000}}""");

        Assert.Equal(Enumerable.Range(0, 12_000).Select(i => i is >= 6000 and < 8000), values.Select(float.IsNaN));

        // The sine is in the pass band, and subtracting the other channel doubles it.
        Assert.All(Enumerable.Range(5000, 500), n => Assert.Equal(gain * Frame(n)[0], values[2 * n], 3.0 * gain));
    }

    [Fact]
    public async Task FieldPotentialsAreAtAKilohertzWithoutTheSine()
    {
        var (values, result) = await Export("lfp");

        Assert.Contains("500 frames of 2 channels at 1000 Hz", result.Output);
        Assert.All(values[100..500], uv => Assert.InRange(uv, -0.1, 0.1));
    }

    [Fact]
    public async Task AFailureLeavesNothingAndTheRecordingIsNeverReplaced()
    {
        string samples = Path.Combine(_folder["session"], SessionLayout.FloatSamples);

        Assert.Contains("Nyquist", await Command.Refuse("export", _folder["session"], "--signal", "filtered", "--out", _folder["out.f32"]));
        Assert.Contains("not replaced", await Command.Refuse("export", _folder["session"], "--signal", "lfp", "--out", samples));
        Assert.Equal([_folder["session"]], Directory.GetFileSystemEntries(_folder.Path));
    }

    [Theory]
    [InlineData("out.dat", false)]
    [InlineData("out.f32", true)]
    public async Task WhatWasWrittenIsReadBackWithItsGap(string name, bool fillsGaps)
    {
        var result = await Command.Run(["export", _folder["session"], "--signal", "raw", "--out", _folder[name], .. fillsGaps ? ["--fill-gaps"] : (string[])[]]);

        Assert.Equal(name == "out.dat", result.Error.Contains("is float32 with no header"));
        ExportedSession.AssertSame(Recording.Open(_folder["session"]), Recording.Open(_folder[name]));
        Assert.Equal("NeuroStream session", Recording.Open(_folder.Path).Format);
    }

    [Fact]
    public async Task ACutFileIsRefusedAndOneWithoutItsDescriptionIsStillFloat()
    {
        await Export("raw");
        File.WriteAllBytes(_folder["out.f32"], File.ReadAllBytes(_folder["out.f32"])[..800]);
        Assert.Contains("says 5000 frames", Assert.Throws<InputException>(() => Recording.Open(_folder["out.f32"])).Message);

        File.Delete(_folder["out.f32.json"]);
        Assert.Contains("headerless float32", Assert.Throws<InputException>(() => Recording.Open(_folder["out.f32"])).Message);
        Assert.Equal(100, Recording.Open(_folder["out.f32"], new() { Channels = 2, SampleRateHz = 10_000 }).FrameCount);
    }

    [Theory]
    [InlineData("is the name of an NWB file", "a.nwb", "--format", "binary")]
    [InlineData("--signal is required", "a.f32")]
    [InlineData("holds one signal", "a", "--format", "binary", "--signal", "raw,lfp")]
    [InlineData("use f32, binary, nwb or phy", "a", "--format", "mda")]
    [InlineData("--subject is for --format nwb", "a", "--format", "phy", "--subject", "G14")]
    [InlineData("--step-uv is 0", "a", "--format", "binary", "--step-uv", "0")]
    public async Task ChoicesThatDoNotGoTogetherAreRefused(string cause, string name, params string[] options) =>
        Assert.Contains(cause, await Command.Refuse(["export", _folder["session"], "--out", _folder[name], .. options]));

    private static float[] Frame(int sample) => 100 * (float)Math.Sin(Math.Tau * (sample + 0.25) / 10) is var uv ? [uv, -uv] : [];

    private async Task<(float[] Values, CommandResult Result)> Export(string signal, params object[] options)
    {
        var result = await Command.Run(["export", _folder["session"], "--signal", signal, "--out", _folder["out.f32"], .. options]);
        Assert.True(result.ExitCode == 0, result.Error);
        return (MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_folder["out.f32"])).ToArray(), result);
    }
}
