using NeuroStream.HardwareSim;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Verification;

public sealed class SessionVerifierTests : IDisposable
{
    private const int BlockFrames = 1000;

    private static readonly DenoiserProfile s_sensitive = DenoiserProfile.Default with { Detection = new() { ThresholdSigma = 3.5 } };

    private readonly TempFolder _folder = new();
    private readonly SyntheticBooth _booth = new(new BoothOptions { Seed = 7, Channels = 8 });
    private readonly SignalBlock _block;
    private Denoiser _denoiser;
    private SessionWriter? _writer;
    private long _served;

    public SessionVerifierTests()
    {
        _block = new(_booth.Info, BlockFrames);
        _denoiser = new(_booth.Info, DenoiserProfile.Default);
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _denoiser.Dispose();
        _booth.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void SettingsGapsAndSkipsReplayExactly()
    {
        Record(DenoiserStep.Start);
        Run(40);
        Reconfigure(s_sensitive);
        Run(10);
        Run(2, record: false, denoise: false);
        Run(10);
        Reconfigure(DenoiserProfile.Classic with { Detection = DenoiserProfile.Classic.Detection with { Frozen = true } });
        Run(3);
        _writer!.WriteDenoiserStep(DenoiserStep.Skip, _denoiser.NextSample, _denoiser.NextSample + (3 * BlockFrames));
        Run(3, denoise: false);
        Run(20);
        _writer.WriteDenoiserStep(DenoiserStep.Restart, _denoiser.NextSample, _denoiser.Restart(), _denoiser.Profile);
        Run(30);
        var report = Finish();
        Assert.Empty(report.Differences);
        Assert.Empty(report.NotReplayed);
        Assert.InRange(_served, 50, long.MaxValue);
        Assert.Equal((_served, report.Frames), (report.MatchedEvents, report.CheckedFrames));
    }

    [Fact]
    public void ARecordingThatStartsMidStreamSaysWhatItCannotShow()
    {
        Run(30);
        long exactFrom = Record(DenoiserStep.Restart);
        Run(50);
        var report = Finish();
        Assert.Empty(report.Differences);
        Assert.Equal((30 * BlockFrames, exactFrom), report.NotReplayed.Select(span => (span.StartSample, span.EndSample)).Single());
        Assert.InRange(report.MatchedEvents, 10, _served);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void StepsOnEachOthersHeelsReplayExactly(int seed)
    {
        var random = new Random(seed);
        DenoiserProfile[] profiles =
        [
            .. DenoiserProfile.BuiltIn, s_sensitive, s_sensitive with { Channels = new() { Bad = [2] } },
            s_sensitive with { Detection = s_sensitive.Detection with { Frozen = true } },
        ];
        Run(60);
        _denoiser.Reconfigure(profiles[seed - 1]);
        Run(random.Next(4));
        Record(DenoiserStep.Restart);
        for (int step = 0; step < 12; step++)
        {
            Run(random.Next(9));
            Run(random.Next(4) == 0 ? 1 : 0, record: false, denoise: false);
            Reconfigure(profiles[random.Next(profiles.Length)]);
        }

        Run(20);
        var report = Finish();
        Assert.Empty(report.Differences);
        Assert.InRange(report.MatchedEvents, 10, _served);
    }

    [Fact]
    public void CheckingGoesOnAfterLostSamplesAndAFailedDenoiser()
    {
        Record(DenoiserStep.Start);
        Run(30);
        Run(5, record: false);
        _writer!.WriteDenoiserStep(DenoiserStep.Restart, _denoiser.NextSample, _denoiser.Restart(), _denoiser.Profile);
        Run(30, afterLoss: true);
        Run(4, denoise: false);
        _denoiser.Dispose();
        _denoiser = new(_booth.Info, s_sensitive, _block.EndSample);
        _writer.WriteDenoiserStep(DenoiserStep.Start, _block.EndSample, _block.EndSample, s_sensitive);
        Run(30);
        var report = Finish();
        Assert.Empty(report.Differences);
        Assert.Collection(
            report.NotReplayed,
            span => Assert.Contains("the recorder lost", span.Reason),
            span => Assert.Equal(35 * BlockFrames, span.StartSample),
            span => Assert.Equal((69 * BlockFrames, true), (span.EndSample, span.Reason.Contains("failed"))));
    }

    [Fact]
    public void AChangeOfSettingsThatWasNotLoggedIsFound()
    {
        Record(DenoiserStep.Start);
        Run(40);
        _denoiser.Reconfigure(s_sensitive);
        Run(20);
        var report = Finish();
        Assert.False(report.Ok);
        Assert.All(
            report.Differences, difference => Assert.InRange(difference.StartSample!.Value, (40 * BlockFrames) - _denoiser.DelayFrames, 60 * BlockFrames));
    }

    [Fact]
    public void AnUnfinishedTailIsReportedAndIsNoDifference()
    {
        Record(DenoiserStep.Start);
        Run(40);
        _writer!.Flush();
        Run(3);
        var report = SessionVerifier.Verify(_folder.Path);
        Assert.Equal((true, false, 40 * BlockFrames), (report.Ok, report.Closed, report.CheckedFrames));
        Assert.InRange(Assert.Single(report.NotReplayed).StartSample, (40 * BlockFrames) - (2 * _denoiser.DelayFrames), 40 * BlockFrames);
    }

    [Fact]
    public void AnyChangedCutLongerOrMissingFileIsNamed()
    {
        Record(DenoiserStep.Start);
        _writer!.WriteMarker(new(5, MarkerKind.Trial, "trial"));
        _writer.WriteMarker(new(5, MarkerKind.TtlRise, "TTL1"));
        _writer.WriteFault(5, "fault");
        _writer.WriteToTriggers(new DecisionEntry(5, "stim", TriggerOutcome.Sham, 5));
        Run(20);
        Finish();
        var random = new Random(2);
        foreach (string name in SessionLayout.CheckedFiles(SampleFormat.Integer16).Where(name => name != SessionLayout.Manifest))
        {
            byte[] whole = File.ReadAllBytes(_folder[name]), flipped = [.. whole];
            flipped[random.Next(whole.Length)] ^= 1;
            foreach (byte[]? damaged in new[] { flipped, whole[..random.Next(whole.Length)], [.. whole, 0], null })
            {
                File.Delete(_folder[name]);
                if (damaged is not null)
                {
                    File.WriteAllBytes(_folder[name], damaged);
                }

                Assert.Equal(name, Assert.Single(SessionVerifier.Verify(_folder.Path, replay: false).Differences).File);
            }

            File.WriteAllBytes(_folder[name], whole);
        }

        File.WriteAllText(_folder[SessionLayout.Manifest], File.ReadAllText(_folder[SessionLayout.Manifest]).Replace("0.195", "0.196"));
        Assert.Equal(SessionLayout.Manifest, SessionVerifier.Verify(_folder.Path).Differences[0].File);
    }

    [Fact]
    public void AChangedSampleIsPlacedInTime()
    {
        Record(DenoiserStep.Start);
        Run(30);
        Finish();
        byte[] samples = File.ReadAllBytes(_folder[SessionLayout.IntegerSamples]);
        samples[12_345 * _booth.Info.BytesPerFrame] ^= 1;
        File.WriteAllBytes(_folder[SessionLayout.IntegerSamples], samples);
        var difference = SessionVerifier.Verify(_folder.Path).Differences[0];
        Assert.Equal((SessionLayout.IntegerSamples, 10_000, 20_000), (difference.File, difference.StartSample, difference.EndSample));
    }

    private long Record(DenoiserStep step)
    {
        _writer = SessionWriter.Create(_folder.Path, _booth.Info);
        long exactFrom = step == DenoiserStep.Restart ? _denoiser.Restart() : 0;
        _writer.WriteDenoiserStep(step, _denoiser.NextSample, exactFrom, _denoiser.Profile);
        return exactFrom;
    }

    private void Reconfigure(DenoiserProfile profile) =>
        _writer!.WriteDenoiserStep(DenoiserStep.Reconfigure, _denoiser.NextSample, _denoiser.Reconfigure(profile), _denoiser.Profile);

    private void Run(int blocks, bool record = true, bool denoise = true, bool afterLoss = false)
    {
        for (int index = 0; index < blocks && _booth.Read(_block, default); index++)
        {
            if (record)
            {
                _writer?.Write(_block, afterLoss);
            }

            if (denoise)
            {
                Serve(_denoiser.Process(_block));
            }

            if (_block.EndSample % (10 * BlockFrames) == 0)
            {
                _writer?.Flush();
            }
        }
    }

    private void Serve(DenoiserOutput output)
    {
        _writer?.WriteSpikes(output.Events, output.SettledSample);
        _writer?.WriteUnusable(output.Unusable);
        _served += _writer is null ? 0 : output.Events.Length;
    }

    private VerificationReport Finish()
    {
        _writer!.WriteDenoiserStep(DenoiserStep.Flush, _denoiser.NextSample, _denoiser.NextSample);
        Serve(_denoiser.Flush());
        Assert.Null(_writer.Close("the source ended"));
        return SessionVerifier.Verify(_folder.Path);
    }
}
