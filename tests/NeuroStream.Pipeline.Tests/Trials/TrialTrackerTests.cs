using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests.Trials;

/// <summary>At 1 kHz with the default window, a trial at sample 1000 covers samples 1300 to 2300. Expected values are worked by hand.</summary>
public sealed class TrialTrackerTests
{
    private readonly List<TrialResult> _results = [];
    private readonly DenoiserOutput _output = new(0);
    private readonly TrialTracker _tracker;

    public TrialTrackerTests() => _tracker = new(StreamInfo.Uniform("test", 1000, 3, SampleFormat.Integer16), new(), _results.Add);

    [Fact]
    public void RatesCountAcceptedSpikesInTheWindowOverUsableTime()
    {
        Mark(1000);
        Settle(
            3000,
            [new(1299, 0, 0, Verdict.Spike), new(1300, 0, 0, Verdict.Spike), new(1400, 1, 0, Verdict.Spike), new(1450, 0, 0, Verdict.Artifact),
                new(2299, 0, 0, Verdict.Spike), new(2300, 0, 0, Verdict.Spike)],
            [new(1800, 2600, 1, UnusableCause.Saturated), new(0, 3000, 2, UnusableCause.Excluded)],
            [new(1200, 1400, 3)]);

        var trial = Assert.Single(_results);
        Assert.Equal([2, 1, 0], trial.SpikeCounts);
        Assert.Equal([2, 2, double.NaN], Enumerable.Range(0, 3).Select(trial.RateHz));
        Assert.Equal(2, trial.MeanRateHz);

        // Excess power 3 for a tenth of the window; half of one of two good channels lost.
        Assert.Equal(Math.Log10(1 + (20 * 0.3) + (200 * 0.25)), trial.ArtifactScore, 9);
        Assert.True(trial.IsContaminated && trial.IsComplete);
    }

    [Fact]
    public void CopiesAreNoSpikesAndBlankedTimeIsNoLoss()
    {
        Mark(1000);
        Settle(3000, [new(1400, 0, 0, Verdict.Spike), new(1400, 1, 0, Verdict.Copy)], [new(1500, 2000, 0, UnusableCause.Blanked)]);

        var trial = Assert.Single(_results);
        Assert.Equal([2, 0, 0], Enumerable.Range(0, 3).Select(trial.RateHz));
        Assert.Equal(0, trial.ArtifactScore);
    }

    [Fact]
    public void AResultComesAsSoonAsItsWindowHasSettled()
    {
        Mark(5000);
        Mark(1000);
        Settle(2299);
        Assert.Empty(_results);
        Settle(2300);
        Assert.Equal((1, 0, false), _results.Select(trial => (trial.Index, trial.ArtifactScore, trial.IsContaminated)).Single());
    }

    [Fact]
    public void ATrialMarkedLateIsMeasuredWholeOrSaysThatItWasNot()
    {
        for (int second = 1; second <= 30; second++)
        {
            Settle(1000 * second, [new((1000 * second) - 1, 0, 0, Verdict.Spike)], [new(1000 * (second - 1), 1000 * second, 1, UnusableCause.Excluded)]);
        }

        Mark(20_000);
        Mark(1000);
        Settle(30_001);

        Assert.Equal([(1, false, 0), (0, true, 1)], _results.Select(trial => (trial.Index, trial.IsComplete, trial.SpikeCounts[0])));
        Assert.Equal([1, 0, 1], _results[1].UsableS);
        Assert.True(double.IsNaN(_results[0].ArtifactScore));
    }

    [Fact]
    public void ATrialThatOutlastsTheSignalUsesTheTimeThatWasSeen()
    {
        Mark(1000);
        Settle(1550, [new(1500, 0, 0, Verdict.Spike)]);
        _tracker.OnEnd();

        Assert.Equal((4, false), _results.Select(trial => (trial.RateHz(0), trial.IsComplete)).Single());
    }

    [Fact]
    public void AWindowLongerThanTheHistoryIsKeptWhole()
    {
        _tracker.Settings = new() { OffsetS = -0.5, WindowS = 40 };
        Mark(1000);
        for (int second = 1; second <= 50; second++)
        {
            Settle(1000 * second, [new((1000 * second) - 1, 0, 0, Verdict.Spike)]);
        }

        Assert.Equal((40, true), _results.Select(trial => (trial.SpikeCounts[0], trial.IsComplete)).Single());
    }

    private void Mark(long sample) => _tracker.OnMarker(new(sample, MarkerKind.Trial, "trial"));

    private void Settle(long sample, SpikeEvent[]? spikes = null, UnusableSpan[]? unusable = null, ArtifactSpan[]? artifacts = null)
    {
        _output.Clear();
        _output.SettledSample = sample;
        _output.EventList.AddRange(spikes);
        _output.UnusableList.AddRange(unusable);
        _output.ArtifactList.AddRange(artifacts);
        _tracker.OnOutput(_output);
    }
}
