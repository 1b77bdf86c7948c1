using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Sessions;

public sealed class SessionFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(SampleFormat.Integer16)]
    [InlineData(SampleFormat.FloatingPoint32)]
    public void WhatIsWrittenComesBack(SampleFormat format)
    {
        SampleSession.Write(_folder["s"], format);
        AssertIsTheSample(_folder["s"], format);
        Assert.Equal([_folder["s"]], Recording.FindAll(_folder.Path));
        Assert.Equal(format == SampleFormat.Integer16, Directory.Exists(_folder["s/experiment1"]));
    }

    [Theory]
    [InlineData("v1-int16", SampleFormat.Integer16)]
    [InlineData("v1-float32", SampleFormat.FloatingPoint32)]
    public void EveryFormatVersionStillOpens(string name, SampleFormat format) =>
        AssertIsTheSample(Path.Combine(AppContext.BaseDirectory, "Fixtures", "Sessions", name), format);

    [Fact]
    public void TrialsThatTheFirstReleaseLoggedAtOneSampleAreAllRead()
    {
        File.WriteAllText(_folder[SessionLayout.Trials], """
            {"type":"marker","sample":5,"kind":"trial","name":"trial","attributes":{"level":"10"}}
            {"type":"marker","sample":5,"kind":"trial","name":"trial","attributes":{"level":"20"}}

            """);

        Assert.Equal(["10", "20"], SessionLog.Markers(_folder.Path, Assert.Fail).Select(trial => trial.Attributes["level"]));
    }

    [Fact]
    public void FloatsKeepEveryBit()
    {
        var info = StreamInfo.Uniform("f", 1000, 1, SampleFormat.FloatingPoint32);
        var block = new SignalBlock(info, 4);
        block.Begin(0, 4);
        new[] { BitConverter.Int32BitsToSingle(0x7FA00001), -0f, float.NegativeInfinity, 0 }.CopyTo(block.Floats);
        using (var writer = SessionWriter.Create(_folder["s"], info))
        {
            writer.Write(block);
        }

        using var source = Recording.Open(_folder["s/samples.f32"]).OpenSource();
        var read = new SignalBlock(info, 9);
        source.Read(read, default);
        Assert.Equal(block.Bytes.ToArray(), read.Bytes.ToArray());
    }

    [Fact]
    public void TextThatIsNotUnicodeCannotEndARecording()
    {
        using (var writer = SessionWriter.Create(_folder["s"], new("\ud800", 1000, [new("\udc00")], SampleFormat.Integer16)))
        {
            writer.WriteMarker(new(0, MarkerKind.Note, "a\ud800") { Attributes = new Dictionary<string, string> { ["\ud800"] = "\udc00" } });
        }

        Assert.Equal("a\ufffd", Assert.Single(Recording.Open(_folder["s"]).Markers).Name);
    }

    [Fact]
    public void ExistingDataIsNeverTouched()
    {
        File.WriteAllText(_folder["notes.txt"], "mine");
        foreach (string path in new[] { _folder.Path, _folder["notes.txt"] })
        {
            Assert.Contains(
                "never overwritten", Assert.Throws<InputException>(() => SessionWriter.Create(path, SampleSession.Info(SampleFormat.Integer16))).Message);
        }

        Assert.Equal("mine", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(_folder.Path))));
    }

    [Fact]
    public void ANewerFormatIsRefusedByName()
    {
        SampleSession.Write(_folder["s"], SampleFormat.Integer16);
        File.WriteAllText(_folder["s/session.json"], File.ReadAllText(_folder["s/session.json"]).Replace("\"format_version\": 1", "\"format_version\": 2"));
        Assert.Contains("format version 2", Assert.Throws<InputException>(() => Recording.Open(_folder["s"])).Message);
    }

    private static void AssertIsTheSample(string folder, SampleFormat format)
    {
        const long First = SampleSession.First;
        var (recording, expected) = (Recording.Open(folder), SampleSession.Info(format));
        Assert.Equal((expected.Name, expected.SampleRateHz, format), (recording.Info.Name, recording.Info.SampleRateHz, recording.Info.Format));
        Assert.Equal(expected.Channels, recording.Info.Channels);
        Assert.Equal(SampleSession.Frames, SampleSession.CountExactFrames(recording));
        Assert.Equal("50 frames missing in 1 gap, first at sample 200 (cable pulled).", Assert.Single(recording.Warnings));
        Assert.Equal(
            [(10, MarkerKind.TtlRise, "DIN1"), (20, MarkerKind.Trial, "trial"), (260, MarkerKind.Note, "grooming\nµ")],
            recording.Markers.Select(marker => ((int)marker.Sample, marker.Kind, marker.Name)));
        Assert.Equal("-7.5", recording.Markers[1].Attributes["Level"]);

        IEnumerable<SessionEntry> Log(string name) => SessionLog.Read(folder, name, warning => Assert.Fail(warning));
        Assert.Equal(new GapEntry(200, First + 200, First + 250, "cable pulled", true, false), Log(SessionLayout.Gaps).Last());
        Assert.Equal([new HealthEntry(First + 50, 1, ChannelHealth.MarkedBad), new UnusableEntry(First, First + 60, 1, UnusableCause.Excluded)],
            Log(SessionLayout.Health));
        Assert.Equal([0, 0, 1], Log(SessionLayout.Trials).OfType<TrialResultEntry>().Single().SpikeCounts);
        Assert.Equal("the source was silent", Log(SessionLayout.Events).OfType<FaultEntry>().Single().Message);
        var step = Assert.IsType<DenoiserEntry>(Assert.Single(Log(SessionLayout.Settings)));
        Assert.Equal((DenoiserStep.Restart, First + 6104, "classic"), (step.Step, step.AppliesFromSample, step.Profile!.Value.GetProperty("name").GetString()));
        Assert.Equal(
            [null, new(First + 30, 2, -81.123456f, Verdict.Spike), new(First + 40, 0, -60, Verdict.Artifact)],
            SessionLog.Lines(Path.Combine(folder, SessionLayout.Spikes)).Select(row => SpikeLog.Parse(row.Span)));
    }
}
