using CsCheck;
using NeuroStream.HardwareSim;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

public class InvarianceTests
{
    private const DenoiserTaps All = DenoiserTaps.Waveforms | DenoiserTaps.Filtered | DenoiserTaps.Denoised;

    private static readonly DenoiserProfile[] s_profiles =
    [
        DenoiserProfile.Default,
        DenoiserProfile.Classic,
        DenoiserProfile.ClosedLoop,
        DenoiserProfile.FromJson("""{"filter": {"order": 7, "notchHz": 50}, "reference": {"method": "median"}, "detection": {"polarity": "both"}}"""),
        DenoiserProfile.FromJson("""{"hopMs": 0.1, "reference": {"groupSize": 7}, "detection": {"method": "threshold", "censorMs": 0}}"""),
        DenoiserProfile.FromJson("""{"filter": {"lookAheadMs": 0}, "correlationRejection": {"enabled": true}, "artifactGate": {"lookAheadMs": 0}}"""),
        DenoiserProfile.Named("default-1")!,
    ];

    public static TheoryData<int> Profiles => [.. Enumerable.Range(0, s_profiles.Length)];

    [Theory]
    [MemberData(nameof(Profiles))]
    public void EveryVectorWidthGivesTheScalarKernelsBits(int profile)
    {
        var signal = Rough(21, profile, profile % 2 == 0);
        var scalar = Denoise(signal, s_profiles[profile], 1000, VectorWidth.Scalar);
        Assert.True(scalar.Spikes.Count > 20 && scalar.Artifacts.Count > 0);
        Assert.All([VectorWidth.Bits128, VectorWidth.Bits256, VectorWidth.Bits512], width => Denoise(signal, s_profiles[profile], 1000, width).AssertSameAs(scalar));
    }

    [Fact]
    public void BlockSizeNeverChangesTheOutput()
    {
        var cases = Gen.Select(Gen.Int[0, 17], Gen.Int[0, s_profiles.Length - 1], Gen.OneOf(Gen.Int[1, 30], Gen.Int[31, 9000]), Gen.Bool);
        var random = new PCG(1, 2);
        for (int seed = 0; seed < 14; seed++)
        {
            var (half, profile, blockFrames, integers) = cases.Generate(random, null, out _);
            var signal = Rough((2 * half) + 1, seed, integers);
            Denoise(signal, s_profiles[profile], blockFrames, VectorWidths.Best).AssertSameAs(Denoise(signal, s_profiles[profile], signal.Frames, VectorWidths.Best));
        }
    }

    [Fact]
    public void ThreadsNeverChangeTheOutput()
    {
        var (signal, profile) = (Rough(53, 3, true), new DenoiserProfile { Reference = new() { GroupSize = 8 } });
        Denoise(signal, profile, 4096, VectorWidths.Best, threads: 3).AssertSameAs(Denoise(signal, profile, 4096, VectorWidths.Best));
    }

    [Theory]
    [InlineData(2, 8)]
    [InlineData(3, 27)]
    [InlineData(9, 8)]
    public void OverlappingBlocksNeverChangesTheOutput(int threads, int groupSize)
    {
        const int BlockFrames = 720, Marked = 10, AfterTheGap = 32;
        var profile = new DenoiserProfile { Reference = new() { GroupSize = groupSize }, Blanking = new() { Markers = ["stim"] } };
        var signal = Rough(53, 3, integers: false);
        var blocks = Enumerable.Range(0, 33).Select(index => signal.Block(index * BlockFrames, BlockFrames, index < AfterTheGap ? 0 : 48)).ToList();
        blocks[Marked].Markers.Add(new(blocks[Marked].EndSample - 2, MarkerKind.Note, "stim"));
        using Denoiser alone = new(signal.Info, profile) { Taps = All }, shared = new(signal.Info, profile, threads: threads) { Taps = All };
        Run expected = new(alone), actual = new(shared);

        Assert.DoesNotContain(true, expected.Overlap(blocks));
        var wereBegun = actual.Overlap(blocks);

        actual.Flush().AssertSameAs(expected.Flush());
        Assert.True(expected.Spikes.Count > 20 && expected.Artifacts.Count > 0);

        // The blank reaches into the block after the marked one, and is forgotten in the next.
        int padded = Signal.At(0.9) / BlockFrames;
        Assert.Equal([Marked, Marked + 1, Marked + 2, padded, AfterTheGap], Enumerable.Range(0, blocks.Count).Where(index => !wereBegun[index]));
    }

    [Fact]
    public void PiecesOfABlockGiveWhatTheWholeDoes()
    {
        var (signal, profile) = (Signal.Calm(1), new DenoiserProfile { Blanking = new() { Markers = ["stim"] } });
        var block = signal.Block(0, 20_000);

        // One lies on a cut, one just before a cut, and one beyond the block.
        Array.ForEach([10_000, 14_999, 20_050], sample => block.Markers.Add(new(sample, MarkerKind.Note, "stim")));
        using Denoiser whole = new(signal.Info, profile) { Taps = All }, cut = new(signal.Info, profile) { Taps = All };
        var expected = new Run(whole).FeedInPieces(block).Feed(signal, 20_000, signal.Frames).Flush();

        new Run(cut).FeedInPieces(block, 10_000, 15_000).Feed(signal, 20_000, signal.Frames).Flush().AssertSameAs(expected);
        Assert.Equal(3, expected.Unusable.Count(span => span is { Channel: 0, Cause: UnusableCause.Blanked }));
    }

    [Fact]
    public void NothingIsProcessedWhileABlockIsBegun()
    {
        var signal = Signal.Noise(64, 0.1);
        using var denoiser = new Denoiser(signal.Info, new() { Reference = new() { GroupSize = 16 } }, threads: 2);

        Assert.True(denoiser.TryBegin(signal.Block(0, 720)) && denoiser.TryBegin(signal.Block(720, 720)));
        Assert.False(denoiser.TryBegin(signal.Block(1440, 720)));
        Assert.Throws<InvalidOperationException>(() => denoiser.Process(signal.Block(1440, 720)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ANarrowGroupOfAWideStreamGivesWhatItWouldAlone(bool integers)
    {
        var alone = Signal.Calm(0.5);
        var wide = new Signal(1024, alone.Frames);
        for (int frame = 0; frame < wide.Frames; frame++)
        {
            alone.Values.AsSpan(frame * 16, 16).CopyTo(wide.Values.AsSpan((frame * 1024) + 32));
        }

        var expected = (integers ? alone.AsIntegers() : alone).Denoise().Events;
        var events = (integers ? wide.AsIntegers() : wide).Denoise(new() { Reference = new() { GroupSize = 16 } }).Events;
        Assert.NotEmpty(expected);
        Assert.Equal(
            expected.Select(spike => (spike.Sample, spike.Channel + 32, spike.AmplitudeUv, spike.Verdict)),
            events.Where(spike => spike.Channel / 16 == 2).Select(spike => (spike.Sample, spike.Channel, spike.AmplitudeUv, spike.Verdict)));
    }

    [Theory]
    [InlineData("default")]
    [InlineData("closed-loop")]
    public void GeometryShiftsAndBlankingGiveTheSameBitsEveryWay(string name)
    {
        var (signal, profile) = (OnAProbe(), DenoiserProfile.Named(name)! with { Blanking = new() { Markers = ["stim"], DurationMs = 0.2 } });
        var scalar = Denoise(signal, profile, 1000, VectorWidth.Scalar);
        Assert.Contains(scalar.Events, spike => spike.Verdict == Verdict.Copy);
        Assert.Contains(scalar.Unusable, span => span.Cause == UnusableCause.Blanked);
        Denoise(signal, profile, 7, VectorWidth.Bits128).AssertSameAs(scalar);
        Denoise(signal, profile, 313, VectorWidth.Bits256).AssertSameAs(scalar);
        Denoise(signal, profile, signal.Frames, VectorWidth.Bits512).AssertSameAs(scalar);
    }

    [Fact]
    public void TapsNeverChangeTheEvents()
    {
        var signal = Rough(16, 5, true);
        Assert.Equal(signal.Denoise(taps: All).Events.Select(spike => spike with { WaveformFrames = 0 }), signal.Denoise().Events);
    }

    [Theory]
    [InlineData(100, 1, 40)]
    [InlineData(2500, 100, 1000)]
    [InlineData(250_000, 300, 6000)]
    public void TheLimitsOfTheRateWork(double rateHz, double lowHz, double highHz)
    {
        var signal = new Signal(6, 80_000, rateHz);
        Signal.Noise(6, 3.3).Values.AsSpan(0, signal.Values.Length).CopyTo(signal.Values);
        foreach (var basis in DenoiserProfile.BuiltIn)
        {
            var run = signal.Denoise(basis with { Filter = basis.Filter with { LowHz = lowHz, HighHz = highHz } }, All);
            Assert.Equal(signal.Values.Length, run.Denoised.Count);
            Assert.True(run.Denoised.TrueForAll(float.IsFinite) && run.Health.Count == 0 && run.Denoiser.GetChannel(0).ThresholdUv > 0);
        }
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public void TheSteadyStateAllocatesNothing(int profile) => AssertAllocatesNothing(Rough(19, 2, true), s_profiles[profile]);

    [Fact]
    public void NorDoesItOnAProbe() => AssertAllocatesNothing(OnAProbe(), DenoiserProfile.Default);

    internal static void AssertAllocatesNothing(Signal signal, DenoiserProfile profile, UnitSet? units = null)
    {
        var blocks = Enumerable.Range(0, signal.Frames / 24).Select(index => signal.Block(24 * index, 24)).ToArray();
        using var denoiser = new Denoiser(signal.Info, profile) { Taps = All };
        denoiser.SetUnits(units);
        long before = 0, events = 0;
        for (int pass = 0; pass < 5; pass++)
        {
            (before, events) = (GC.GetAllocatedBytesForCurrentThread(), 0);
            foreach (var block in blocks)
            {
                block.Place(denoiser.NextSample, block.FrameCount);
                events += denoiser.Process(block).Events.Length;
            }
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.True(events > 20);
    }

    /// <summary>A second with spikes, an artifact, a broken electrode, a railed value and zero padding.</summary>
    private static Signal Rough(int channels, int seed, bool integers)
    {
        var options = new BoothOptions { Seed = seed, Channels = channels, DurationS = 1, ContaminatedShare = 1, FirstTrialS = 0.3, StimulusDelayS = 0, StimulusS = 0.5 };
        var signal = Signal.Booth(options with { TrialPeriodS = 0.7 }).Change(0.9, 0.9005, null, (_, _) => 0).Change(0.85, 0.851, 0, (_, _) => 1e9);
        return integers ? signal.AsIntegers() : signal;
    }

    /// <summary>A dense probe with sample shifts, noise by bank, stimulation and an artifact.</summary>
    private static Signal OnAProbe()
    {
        var signal = Signal.Booth(new BoothOptions
        {
            Layout = BoothLayout.Grid(19, 2, 20),
            DurationS = 1.1,
            ContaminatedShare = 1,
            FirstTrialS = 0.6,
            StimulusDelayS = 0,
            StimulusS = 0.3,
            TrialPeriodS = 0.45,
            Banks = new(ChannelsEach: 19),
            Stimulation = BoothStimulation.Electrical with { FirstS = 0.4 },
        }).AsIntegers();
        signal.Info = signal.WithChannels((channel, index) => channel with { SampleShift = index / 2 % 12 / 13.0 });
        return signal;
    }

    private static Run Denoise(Signal signal, DenoiserProfile profile, int blockFrames, VectorWidth width, int threads = 1)
    {
        using var denoiser = new Denoiser(signal.Info, profile, width, threads: threads) { Taps = All };
        int gapAt = Signal.At(0.95);
        return new Run(denoiser).Feed(signal, 0, gapAt, blockFrames).Feed(signal, gapAt, signal.Frames, blockFrames, sampleOffset: 5000).Flush();
    }
}
