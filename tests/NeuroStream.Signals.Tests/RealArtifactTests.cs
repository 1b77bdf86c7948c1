using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

public class RealArtifactTests
{
    private static readonly BoothOptions s_probe = HardBooth.Of(BoothLayout.Linear(16, 50), 6, new BoothUnits(16) { RateHz = 15 });

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void FewerMuscleBurstsAreKeptOnAWireOrATetrode(int wires)
    {
        var layout = wires == 1 ? BoothLayout.Linear(1, 0) : BoothLayout.Tetrodes(1);
        var signal = Signal.Booth(HardBooth.Of(layout, 20, new BoothUnits(3)) with { Muscle = new() });
        var run = signal.Denoise();
        Assert.InRange(signal.FalseInEpisodes(run), 0, 0.7 * signal.FalseInEpisodes(signal.Denoise(HardBooth.Version1)));
        Assert.InRange(signal.Recall(run), 0.8, 1);
    }

    [Fact]
    public void AFaultyChannelWitnessesAgainstItsOwnDischarges()
    {
        // Crosstalk that reaches only the wires beside it is no common noise.
        var signal = Signal.Booth(s_probe with { Discharges = new(Channel: 7, PerSecond: 6, Leak: 0), HideSites = true });
        signal.Change(0, 6, 6, (value, frame) => value + (0.025 * signal[frame, 7])).Change(0, 6, 8, (value, frame) => value + (0.02 * signal[frame, 7]));
        var run = signal.Denoise();
        Assert.InRange(signal.FalseInEpisodes(run), 0, 0.15 * signal.Truth.Episodes.Count);
        Assert.InRange(signal.FalseInEpisodes(signal.Denoise(HardBooth.Version1)), 0.3 * signal.Truth.Episodes.Count, int.MaxValue);
        Assert.InRange(signal.Recall(run, counts: spike => spike.LargestChannel != 7), 0.93, 1);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void StimulationLeavesFewSpikesOfItsOwn(bool isOptical, bool hideSites)
    {
        var signal = Signal.Booth(s_probe with { Stimulation = isOptical ? BoothStimulation.Optical : BoothStimulation.Electrical, HideSites = hideSites });
        var run = signal.Denoise();
        Assert.InRange(signal.FalseInEpisodes(run), 0, 0.5 * signal.Truth.Episodes.Count);
        Assert.InRange(signal.Recall(run), 0.9, 1);
        Assert.Empty(run.Health);
    }

    [Fact]
    public void FewerScrapsOfAFlashAreKeptUnderALargeFieldPotential()
    {
        var signal = Signal.Booth(s_probe with { Units = [] });
        for (int channel = 0; channel < 16; channel++)
        {
            double sizeUv = 500 * Math.Exp(-Math.Abs(channel - 5) / 4.0);
            signal.Change(0, 6, channel, (value, frame) => value + (300 * Math.Sin(2 * Math.PI * 67 * frame / Signal.At(1))));
            signal.Change(1, 6, channel, (value, frame) => value - (sizeUv * Flash(1000.0 * frame / Signal.At(1) % 50)));
        }

        // The test for a step on the unfiltered signal alone leaves 150 of these 100 flashes' scraps.
        Assert.InRange(signal.Denoise().Spikes.Count, 0, 110);

        static double Flash(double ms) => (1 - Math.Exp(-ms / 0.2)) * Math.Exp(-ms / 4);
    }

    [Theory]
    [InlineData(4, 2)]
    [InlineData(1, 8)]
    public void ASteepEvokedPotentialIsNoStimulusArtifact(int shanks, int rows)
    {
        var units = new BoothUnits(8) { ReachUm = 45, LargestUv = 100 };
        var options = HardBooth.Of(BoothLayout.Grid(rows, 2, 20, shanks), 6, units) with { Trials = true, EvokedUv = 1000, LevelsDb = [20, 20, 20] };
        var signal = Signal.Booth(options with { FirstTrialS = 1, StimulusDelayS = 0, StimulusS = 0.08, TrialPeriodS = 0.2 });
        var run = signal.Denoise();
        Assert.InRange(run.Events.Count(spike => spike.Verdict == Verdict.Correlated), 0, 0.03 * run.Events.Count);
    }

    [Fact]
    public void AnElectricalPulseIsCutOutAndTheResponseToItIsKept()
    {
        var signal = Signal.Booth(s_probe with { Units = [], Stimulation = BoothStimulation.Electrical });
        int[] responses = [.. signal.Truth.Episodes.Select(pulse => (int)pulse.StartSample + Signal.At(0.0025))];
        Array.ForEach(responses, trough => signal.AddSpike(trough, 6, 100));
        var run = signal.Denoise();
        Assert.InRange(responses.Count(trough => run.Spikes.Exists(spike => spike.Channel == 6 && Math.Abs(spike.Sample - trough) < 5)), 0.9 * responses.Length, responses.Length);
        Assert.All(signal.Truth.Episodes, pulse => Assert.Contains(run.Unusable, span =>
            span.Cause == UnusableCause.Blanked && span.StartSample <= pulse.StartSample + 2 && span.EndSample > pulse.StartSample + 2));
        Assert.DoesNotContain(signal.Denoise(new() { Blanking = new() { Automatic = false } }).Unusable, span => span.Cause == UnusableCause.Blanked);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void ANamedLineIsBlankedAtBothEdges(int channels)
    {
        var options = s_probe with { Layout = BoothLayout.Linear(channels, 50), Units = [new(channels) { RateHz = 15 }], Stimulation = BoothStimulation.Optical };
        var signal = Signal.Booth(options);
        var run = signal.Denoise(new() { Blanking = new() { Markers = ["STIM", "laser"], DurationMs = 3 } });
        var blanked = run.Unusable.FindAll(span => span.Cause == UnusableCause.Blanked && span.Channel == 0);
        Assert.Equal(2 * signal.Truth.Episodes.Count, blanked.Count);
        Assert.All(signal.Markers, edge => Assert.Contains(blanked, span => span.StartSample <= edge.Sample && span.EndSample >= edge.Sample + Signal.At(0.003)));
        Assert.All(blanked, span => Assert.InRange(span.EndSample - span.StartSample, 0, Signal.At(0.0055)));
        Assert.InRange(signal.FalseInEpisodes(run), 0, 0.2 * signal.Truth.Episodes.Count);
        Assert.InRange(signal.Recall(run), 0.85, 1);
        Assert.Contains("\"laser\"", Assert.Single(run.Denoiser.Notes, note => note.Contains("blanking")));
    }
}
