using NeuroStream.Tests;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class ScaleTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0.195e-6, "step of 1.95E-07 µV")]
    [InlineData(0.195e-3, "step of 0.000195 µV")]
    [InlineData(0.195, null)]
    [InlineData(195, "step of 195 µV")]
    public void StepThatNoElectrodeHasIsMentionedUntilOverruled(double bitVolts, string? doubt)
    {
        OpenEphysFiles.Continuous(_folder["100_CH1.continuous"], "CH1", 0, bitVolts, 0);
        Assert.Equal(doubt is null
            ? ""
            : $"A {doubt} is not plausible for an electrode; check the gain, and give the right one with --overrule-uv-per-step.",
            Play(_folder.Path).Warnings);
        var overruled = Play(Recording.Open(_folder.Path, new() { OverrulingMicrovoltsPerStep = 0.5 }));
        overruled.AssertSignal(1, 1024, 0.5);
        Assert.Empty(overruled.Warnings);
    }

    [Theory]
    [InlineData(1e-6, true)]
    [InlineData(0.01, false)]
    [InlineData(1e6, true)]
    public void FloatsAreJudgedByTheirSpread(double scale, bool isDoubted)
    {
        string path = Save(_folder["a.f32"], Bytes([.. Channel(0, 2000).Select(value => (float)value)]));
        var recording = Recording.Open(
            path, new() { Channels = 1, SampleRateHz = 25000, SampleType = "float32", MicrovoltsPerStep = scale });
        Assert.Equal(isDoubted, recording.Warnings.Any(warning => warning.Contains("standard deviation")
            && warning.Contains(" --uv-per-step")));
    }

    [Fact]
    public void OverrulingKeepsTheZeroAndThePolarity()
    {
        var options = new RecordingOptions { OverrulingMicrovoltsPerStep = 1 };
        Play(Recording.Open(NeuralynxTests.Session(_folder["nlx"]), options)).AssertSignal(3, 1324, -1);
        Play(Recording.Open(EdfTests.Edf(_folder["a.edf"], isBdf: false, hasPause: false), options))
            .AssertSignal(2, 300, (frame, channel) => At(frame, channel) + (channel == 0 ? 2000 : 0));
    }
}
