using NeuroStream.Recordings.Sessions;
using static NeuroStream.Pipeline.Tests.Rules.Scene;

namespace NeuroStream.Pipeline.Tests.Rules;

/// <summary>Band power and phase, against the closed forms for a sine wave.</summary>
public class FieldPotentialRuleTests
{
    private const string Ripples = "'when': {'powerAboveSd': 6, 'bandHz': [150, 250], 'baselineS': 1, 'channels': [0]}";

    private static double Wave(double hz, long sample) => Math.Cos(Math.Tau * hz * sample / RateHz);

    private static double[] Noise(int frames)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, frames).Select(_ => 60 * (random.NextDouble() - 0.5))];
    }

    private static double DegreesOff(double hz, long sample, double targetDeg) => Math.IEEERemainder((360 * hz * sample / RateHz) - targetDeg, 360);

    [Theory]
    [InlineData(100)]
    [InlineData(150)]
    [InlineData(200)]
    [InlineData(250)]
    [InlineData(400)]
    public void BandPowerIsASinesRmsTimesButterworthsGain(double hz)
    {
        static double Warped(double hz) => Math.Tan(Math.PI * hz / RateHz);
        double detuning = ((Warped(hz) * Warped(hz)) - (Warped(150) * Warped(250))) / (Warped(hz) * (Warped(250) - Warped(150)));
        double rmsUv = 100 / Math.Sqrt(2) / Math.Sqrt(1 + Math.Pow(detuning, 4));

        // It swells slowly, on an electrode's offset.
        var scene = new Scene(8000) { Microvolts = sample => 5000 + (100 * Wave(hz, sample) * Math.Min(1, sample / 3000.0)) };
        long[] FiredAbove(double uv) => scene.Fired(One($"'when': {{'powerAboveUv': {uv}, 'bandHz': [150, 250], 'windowMs': 100, 'channels': [0, 1]}}"));
        Assert.Single(FiredAbove(0.995 * rmsUv).Take(1));
        Assert.Empty(FiredAbove(1.005 * rmsUv));
    }

    [Fact]
    public void ARippleIsCaughtEarlyOnceTheBaselineIsLearntAndAnArtifactIsNot()
    {
        double[] noise = Noise(40_000);
        var scene = new Scene(40_000)
        {
            Microvolts = sample => noise[sample] + (300 * Wave(8, sample)) + (sample >= 30_000 ? 1e6 : 0)
                + (sample is (>= 20_000 and < 20_500) or (>= 36_000 and < 36_500) ? 40 * Wave(190, sample) : 0),
        };
        scene.Artifacts.Add(new(30_000, 30_010, 100));
        var decisions = scene.Run(One(Ripples));
        Assert.Equal([TriggerOutcome.Fired, TriggerOutcome.Artifact, TriggerOutcome.Fired], decisions.Select(decision => decision.Outcome));
        Assert.InRange(decisions[0].Sample, 20_000, 20_100);
        Assert.InRange(decisions[2].Sample, 36_000, 36_100);
        Assert.Equal(decisions[0].Sample + 200, scene.Fired(One(Ripples.Replace("'baselineS'", "'forMs': 20, 'baselineS'")))[0]);
        Assert.Empty(scene.Fired(One(Ripples.Replace("'baselineS': 1", "'baselineS': 10"))));
        Assert.Contains("learning its baseline", Assert.Single(scene.Notes));
    }

    [Fact]
    public void OurOwnStimulusNeverReachesTheFilter()
    {
        // The stimulus leaves a step of 50 mV, which nothing marks as an artifact.
        var scene = new Scene(9000) { Microvolts = sample => (sample is >= 2000 and < 2300 ? 100 * Wave(190, sample) : 0) + (sample >= 2500 ? 5e4 : 0) };
        const string Rule = "'when': {'powerAboveUv': 30, 'bandHz': [150, 250], 'channels': [0]}, 'lockoutMs': 0, 'repeat': true";
        Assert.Single(scene.Fired(One(Rule)));
        Assert.True(scene.Fired(One(Rule + ", 'blankMs': 0")).Length > 1);
    }

    [Theory]
    [InlineData(5, 0, 0)]
    [InlineData(7, 90, 0)]
    [InlineData(8, 180, 20)]
    [InlineData(11, -45, 0)]
    public void APhaseIsMetOnceACycleAfterTheDelaysWhereverTheWaveLiesInTheBand(double hz, double targetDeg, int leadMs)
    {
        var scene = new Scene(50_000) { Microvolts = sample => -3000 + (200 * Wave(hz, sample)) };
        string rule = $"'when': {{'phaseDeg': {targetDeg}, 'bandHz': [4, 12], 'leadMs': {leadMs}, 'channels': [0]}}, 'lockoutMs': 0";
        long[] fired = [.. scene.Fired(One(rule, "'maxAgeMs': 10")).Where(sample => sample >= 29_000 && sample < 49_000)];
        Assert.Equal(2 * hz, fired.Length);
        Assert.All(fired, sample => Assert.InRange(DegreesOff(hz, sample + Lag + (10 * leadMs), targetDeg), -2, 2));
    }

    [Fact]
    public void APhaseIsHeldThroughStimuliAndAWeakWaveHasNone()
    {
        const string Rule = "'when': {'phaseDeg': 0, 'bandHz': [4, 12], 'channels': [0]}";

        // Every peak is followed by a stimulus of 20 mV, once the rule has found the wave.
        var scene = new Scene(50_000) { Microvolts = sample => (200 * Wave(8, sample)) + (sample > 20_000 && sample % 1250 is > 100 and < 200 ? 2e4 : 0) };
        long[] fired = [.. scene.Fired(One(Rule)).Where(sample => sample >= 29_000 && sample < 49_000)];
        Assert.Equal(16, fired.Length);
        Assert.All(fired, sample => Assert.InRange(DegreesOff(8, sample + Lag, 0), -3, 3));
        Assert.Empty(new Scene(20_000) { Microvolts = sample => 10 * Wave(8, sample) }.Fired(One(Rule)));
    }
}
