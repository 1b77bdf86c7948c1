using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class FfrDetectorTests
{
    private const double RateHz = 20_000;

    private static FfrSettings Published => new() { Classifier = FfrClassifier.Vertical };

    private static double Glide(double t) => t is >= 0 and < 0.12 ? Math.Sin(Math.Tau * t * (400 + (100 * t / 0.12))) : 0;

    private static double[] Sampled(double rateHz, double fromS, double toS, Func<double, double> wave) =>
        [.. Enumerable.Range((int)Math.Round(fromS * rateHz), (int)Math.Round((toS - fromS) * rateHz)).Select(n => wave(n / rateHz))];

    private static FfrDetector Detector(double rateHz = RateHz, FfrSettings? settings = null) =>
        new(Sampled(RateHz, 0, 0.12, Glide), RateHz, rateHz, settings);

    [Fact]
    public void CorrelationsMatchSciPy()
    {
        // SciPy 1.10: filtfilt(firwin(401, [300, 800], pass_zero=False, fs=20000), 1, y - mean(y)), then the lag search and |r·s| / (|r||s|).
        double[] response =
        [
            .. Enumerable.Range(0, 3000).Select(n => (0.5 * Glide((n - 140) / RateHz)) + (3 * Math.Sin(n * n * 1e-3)) + (0.4 * Math.Sin(n * 0.17)) + 2),
        ];
        var result = Detector().Detect(response);
        Assert.Equal(7.05, result.LagMs, 9);
        Assert.Equal([0.7795573, 0.7199702, 0.7756181], result.Windows.Select(window => window.Srcc), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.True(result.IsPresent);
        Assert.Null(result.SnrDb);
        Assert.Empty(result.Warnings);
        Assert.Contains("40 ms tone-glide", Assert.Single(Detector(settings: Published).Detect(response).Warnings));
    }

    [Theory]
    [InlineData(2000, 44_100)]
    [InlineData(24414.0625, 8000)]
    [InlineData(30_000, 100_000)]
    public void AnyPairOfRatesFindsTheLagAndEitherPolarity(double responseHz, double stimulusHz)
    {
        var detector = new FfrDetector(Sampled(stimulusHz, 0, 0.12, Glide), stimulusHz, responseHz);
        var result = detector.Detect(Sampled(responseHz, 0, detector.ResponseFrames / responseHz, t => -Glide(t - 0.00815)));
        Assert.Equal(8.15, result.LagMs, 0.03);
        Assert.All(result.Windows, window => Assert.InRange(window.Srcc, 0.98, 1));
        Assert.Equal([433, 500, 567], result.Windows.Select(window => window.StimulusHz), (a, b) => Math.Abs(a - b) < 5);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void ResamplingDoesNotFoldHighTonesIntoTheBand()
    {
        double[] slow = Waveforms.Resample(
            Sampled(100_000, 0, 0.1, t => Math.Sin(Math.Tau * 19_500 * t) + Math.Sin(Math.Tau * 300 * t)), 100_000, RateHz);
        Assert.All(Enumerable.Range(100, 1800), n => Assert.Equal(Math.Sin(Math.Tau * 300 * n / RateHz), slow[n], 1e-3));
    }

    [Fact]
    public void AMaximumOnTheEndOfTheRangeGivesWayToATruePeak()
    {
        // A stimulus artifact at 1.9 ms is largest, within the range, at its 2 ms end.
        var result = Detector().Detect(Sampled(RateHz, 0, 0.15, t => Glide(t - 0.0019)));
        Assert.InRange(result.LagMs, 2.7, 3.1);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.32)]
    public void SnrMatchesTheClosedFormForAToneInWhiteNoise(double preS)
    {
        // The mean amplitude of unit white noise under a Blackman taper of N points is sqrt(π × 1.727 / N).
        var noise = new Normal(new Random(1));
        var detector = new FfrDetector(Sampled(RateHz, 0, 0.12, t => Math.Sin(Math.Tau * 500 * t)), RateHz, RateHz);
        var windows = Enumerable.Range(0, 40)
            .Select(_ =>
                detector.Detect(
                    Sampled(RateHz, -preS, 0.15, t => noise.Sample() + (t > 0 ? 2 * Math.Sin(Math.Tau * 500 * t) : 0)),
                    (int)(preS * RateHz)).Windows[1])
            .ToList();
        double floorUv = Math.Sqrt(Math.PI * 1.727 / 800);
        Assert.Equal(floorUv, windows.Average(window => window.BaselineAmplitudeUv!.Value), 0.2 * floorUv);
        Assert.Equal(20 * Math.Log10(2 / floorUv), windows.Average(window => window.SnrDb!.Value), 2.5);
        Assert.Equal(preS > 0.04, windows[0].BaselineSrcc is not null);
    }

    [Fact]
    public void PureNoiseCorrelatesLikeItsBaselineAndIsSeldomPresentWithoutAWarning()
    {
        var (noise, detector) = (new Normal(new Random(2)), Detector(settings: Published));
        var results = Enumerable.Range(0, 100).Select(_ => detector.Detect(Sampled(RateHz, -0.15, 0.15, _ => noise.Sample()), 3000)).ToList();
        var windows = results.SelectMany(result => result.Windows).ToList();
        Assert.Equal(windows.Average(window => window.Srcc), windows.Average(window => window.BaselineSrcc!.Value), 0.025);
        Assert.Equal(0.5, results.Average(result => result.NoiseProbability), 0.1);
        Assert.InRange(results.Count(result => result.IsPresent && !result.Warnings.Any(warning => warning.Contains("doubtful"))), 0, 10);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(1, true)]
    public void NoiseOfAnyColourIsPresentOnceInAHundred(double exponent, bool isTone)
    {
        const double SlowHz = 10_000;
        const int Runs = 300, Frames = 1500;
        var detector = new FfrDetector(Sampled(SlowHz, 0, 0.12, t => isTone ? Math.Sin(Math.Tau * 500 * t) : Glide(t)), SlowHz, SlowHz);
        double[] noise = Noises.PowerLaw(new(4), 1 << 19, exponent);

        var results = Enumerable.Range(0, Runs).Select(run => detector.Detect(noise.AsSpan(run * Frames, Frames))).ToList();

        Assert.InRange(results.Count(result => result.IsPresent), 0, 7);
        Assert.InRange(results.Count(result => result.NoiseProbability < 0.2), 30, 80);
    }

    [Fact]
    public void ALongWeakResponseIsPresentUnlessThePublishedClassifierIsNamed()
    {
        static double Sound(double t) => Math.Sin(Math.Tau * t * (350 + (150 * t)));
        var noise = new Normal(new Random(5));
        double[] stimulus = Sampled(RateHz, 0, 1.2, Sound), response = Sampled(RateHz, 0, 1.25, t => noise.Sample() + (0.05 * Sound(t - 0.006)));

        var result = new FfrDetector(stimulus, RateHz, RateHz).Detect(response);

        Assert.True(result.IsPresent);
        Assert.InRange(result.MeanSrcc, 0.1, 0.21);
        Assert.False(new FfrDetector(stimulus, RateHz, RateHz, Published).Detect(response).IsPresent);
    }

    [Fact]
    public void HumAtATonesFrequencyIsNoResponse()
    {
        var noise = new Normal(new Random(6));
        static double Tone(double t) => Math.Sin(Math.Tau * 420 * t);
        var detector = new FfrDetector(Sampled(RateHz, 0, 0.12, Tone), RateHz, RateHz);

        Assert.False(detector.Detect(Sampled(RateHz, -0.05, 0.15, t => noise.Sample() + Tone(t)), 1000).IsPresent);
        Assert.True(detector.Detect(Sampled(RateHz, -0.05, 0.15, t => noise.Sample() + (t > 0.005 ? Tone(t) : 0)), 1000).IsPresent);
    }

    [Fact]
    public void AResponseThatEndsWithItsStimulusIsMeasuredWithAWarning()
    {
        var result = Detector().Detect(Sampled(RateHz, 0, 0.12, t => Glide(t - 0.01)));
        Assert.Equal(10, result.LagMs, 0.06);
        Assert.InRange(result.Windows[2].Srcc, 0.98, 1);
        Assert.Contains(result.Warnings, warning => warning.Contains("cut short"));
    }

    [Fact]
    public void AStimulusOutsideTheBandOrABaselineThatFollowsItIsWarnedOf()
    {
        double[] hum = Sampled(RateHz, -0.15, 0.15, t => Math.Sin(Math.Tau * 100 * t));
        var detector = new FfrDetector(hum.AsSpan(0, 2400), RateHz, RateHz);
        Assert.Contains(detector.Detect(hum).Warnings, warning => warning.StartsWith("Only 0 % of the stimulus", StringComparison.Ordinal));
        detector = new(hum.AsSpan(0, 2400), RateHz, RateHz, new() { LowHz = 70, HighHz = 200 });
        Assert.Contains(detector.Detect(hum, 3000).Warnings, warning => warning.Contains("pre-stimulus interval alone"));
    }

    [Fact]
    public void ThePolarityDifferenceCancelsWhatBothShare() => Assert.Equal([1, -2], FfrDetector.PolarityDifference([6, 3], [4, 7]));

    [Fact]
    public void BadInputIsNamed()
    {
        static void Refused(string words, Action action) => Assert.Contains(words, Assert.Throws<InputException>(action).Message);
        double[] good = Sampled(RateHz, 0, 0.15, Glide);
        Refused("longer than the response", () => Detector().Detect(good.AsSpan(0, 2000)));
        Refused("longer than the response", () => Detector().Detect(good, 5000));
        Refused("constant", () => Detector().Detect(new double[3000]));
        Refused("missing", () => Detector().Detect([.. good, double.NaN]));
        Refused("stimulus is constant", () => _ = new FfrDetector(new double[3000], RateHz, RateHz));
        Refused("Window 3 of the stimulus is silent", () => _ = new FfrDetector(Sampled(RateHz, 0, 0.3, Glide), RateHz, RateHz));
        Refused("nothing above 500 Hz", () => Detector(1000));
        Refused("too short", () => Detector(settings: new() { Windows = 100 }));
        Refused("same length", () => FfrDetector.PolarityDifference([1], [1, 2]));
    }
}
