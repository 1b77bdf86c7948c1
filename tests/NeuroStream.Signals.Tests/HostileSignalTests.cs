namespace NeuroStream.Signals.Tests;

public class HostileSignalTests
{
    public static TheoryData<string, UnusableCause, double, int?> Faults
    {
        get
        {
            var faults = new TheoryData<string, UnusableCause, double, int?>();
            foreach (var (fault, cause) in new[]
            {
                ("nan", UnusableCause.NotFinite), ("infinity", UnusableCause.NotFinite), ("huge", UnusableCause.NotFinite),
                ("rail", UnusableCause.Saturated), ("held", UnusableCause.Flat), ("zeros", UnusableCause.Flat),
            })
            {
                faults.Add(fault, cause, 0.001, 5);
                faults.Add(fault, cause, 0.3, 5);
                faults.Add(fault, cause, 0.001, null);
                faults.Add(fault, cause, 1.5, null);
            }

            return faults;
        }
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void AFaultIsPublishedAndLeavesNoTrace(string fault, UnusableCause cause, double lengthS, int? channel)
    {
        double toS = 1 + lengthS;
        var signal = Offset(Signal.Noise(16, toS + 0.2)).AddSpike(Signal.At(toS + 0.02), 5, 150);
        for (int c = channel ?? 0; c <= (channel ?? 15); c++)
        {
            float held = signal[Signal.At(1), c];
            signal.Change(1, toS, c, (_, _) =>
                fault switch { "nan" => double.NaN, "infinity" => double.NegativeInfinity, "huge" => 3e38, "rail" => 1e5, "held" => held, _ => 0 });
        }

        foreach (var profile in new[] { DenoiserProfile.Default, DenoiserProfile.ClosedLoop })
        {
            var run = (fault == "rail" ? signal.AsIntegers() : signal).Denoise(profile, DenoiserTaps.Denoised);
            var spans = run.Unusable.Where(span => span.Cause != UnusableCause.WarmUp).ToList();
            Assert.Equal(channel is null ? 16 : 1, spans.Count);
            Assert.All(spans, span => Assert.True(span.Cause == cause && span.StartSample <= Signal.At(1) && span.EndSample >= Signal.At(toS), $"{span}"));
            AssertRecovered(run, Signal.At(toS + 0.02));
        }
    }

    [Theory]
    [InlineData(1L)]
    [InlineData(100L)]
    [InlineData(5_000_000_000L)]
    public void AGapAdvancesTheClockAndLeavesNoTrace(long missing)
    {
        int at = Signal.At(1);
        var signal = Offset(Signal.Noise(16, 1.2)).Change(1, 2, 3, (value, _) => value - 2000).AddSpike(Signal.At(1.02), 5, 150);
        using var denoiser = new Denoiser(signal.Info, DenoiserProfile.Default) { Taps = DenoiserTaps.Denoised };
        var run = new Run(denoiser).Feed(signal, 0, at).Feed(signal, at, signal.Frames, sampleOffset: missing).Flush();
        Assert.Equal([new(0, at), new(at + missing, signal.Frames - at)], run.Runs);
        Assert.Equal(16, run.Unusable.Count(span => span.Cause == UnusableCause.Gap && span.StartSample <= at && span.EndSample >= at + missing));
        AssertRecovered(run, Signal.At(1.02) + missing);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheShortestFaultsAreFoundWhereverTheyLieInAHop(bool integers)
    {
        const int Hop = 24, Repeats = 12;
        var signal = Signal.Noise(80, 0.45);
        int first = Signal.At(0.3) / Hop * Hop;
        for (int place = 0; place < Hop; place++)
        {
            // One at a time, since any fault makes its whole strip be read with more care.
            int at = first + (4 * Hop * place) + place;
            signal[at, place] = integers ? 1e5f : float.NaN;
            Hold(at + Hop, Hop + place, Repeats);
            Hold(at + (2 * Hop), (2 * Hop) + place, Repeats - 1);
        }

        var profile = new DenoiserProfile { Channels = new() { FlatMs = 0.1 } };
        var spans = (integers ? signal.AsIntegers() : signal).Denoise(profile).Unusable.Where(span => span.Cause != UnusableCause.WarmUp).ToList();
        var wild = integers ? UnusableCause.Saturated : UnusableCause.NotFinite;
        Assert.Equal(
            Enumerable.Range(0, 2 * Hop).Select(channel => (channel, channel < Hop ? wild : UnusableCause.Flat)),
            spans.Select(span => (span.Channel, span.Cause)).Order());

        void Hold(int frame, int channel, int repeats)
        {
            signal[frame - 1, channel] = signal[frame + repeats + 1, channel] = 3;
            for (int n = 0; n <= repeats; n++)
            {
                signal[frame + n, channel] = 0;
            }
        }
    }

    [Fact]
    public void OneFrameOfZerosOnEveryChannelIsNoSpike() =>
        AssertRecovered(Offset(Signal.Noise(16, 1.2)).Change(1, 1.00005, null, (_, _) => 0).AddSpike(Signal.At(1.02), 5, 150).Denoise(), Signal.At(1.02));

    [Fact]
    public void ASourceThatStartsWithNoNumbersWarmsUpOnceItHasThem()
    {
        var run = Signal.Noise(16, 1.4).Change(0, 1, null, (_, _) => double.NaN).AddSpike(Signal.At(1.28), 5, 150).Denoise();
        Assert.Contains(run.Spikes, spike => Math.Abs(spike.Sample - Signal.At(1.28)) <= 2);
        Assert.Empty(run.Health);
    }

    // Each electrode sits at its own level, so that a jump to 0 is not common to them.
    private static Signal Offset(Signal signal)
    {
        for (int channel = 0; channel < signal.Channels; channel++)
        {
            signal.Change(0, 10, channel, (value, _) => value + (250 * (channel - 9.5)));
        }

        return signal;
    }

    private static void AssertRecovered(Run run, long trough)
    {
        Assert.Contains(run.Spikes, spike => spike.Channel == 5 && Math.Abs(spike.Sample - trough) <= 2);
        Assert.InRange(run.Spikes.Count(spike => spike.Sample > Signal.At(0.95)), 1, 3);
        Assert.Empty(run.Health);
        Assert.True(run.Denoised.TrueForAll(float.IsFinite));

        // 10 µV of white noise leaves about 6.5 µV in the band.
        Assert.Equal(6.5, run.Denoiser.GetChannel(5).NoiseUv, 0.8);
    }
}
