using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Analysis.Tests;

public class WaveletTests
{
    private static readonly double[] s_epoch = Generate.LinearSpaced(4001, -2, 2);

    private static double[] Noise(Random random, int count, double lag1 = 0)
    {
        double value = Normal.Sample(random, 0, 1 / Math.Sqrt(1 - (lag1 * lag1)));
        return [.. Enumerable.Range(0, count).Select(_ => value = (lag1 * value) + Normal.Sample(random, 0, 1))];
    }

    private static WaveletSpectrum Power(double[] times, WaveletSettings settings, params IEnumerable<double[]> signals)
    {
        var power = new WaveletPower(times, settings);
        signals.ToList().ForEach(signal => power.Add(signal));
        return power.Solve();
    }

    private static CoherenceSpectrum Coherence(int epochs, Func<double[]> first, Func<double[]> second, WaveletSettings settings)
    {
        var coherence = new WaveletCoherence(s_epoch, settings);
        for (int epoch = 0; epoch < epochs; epoch++)
        {
            coherence.Add(first(), second());
        }

        return coherence.Solve();
    }

    [Fact]
    public void CoefficientsEqualTheDefiningSum()
    {
        double[] signal = Noise(new(1), s_epoch.Length);
        var grid = new WaveletGrid(s_epoch, new());
        var transform = new MorletTransform(grid, signal);
        Assert.Equal(8, grid.Stride);
        foreach (var (row, column) in new[] { (0, 0), (0, 333), (17, 250), (40, 500) })
        {
            double scale = grid.Scales[row];
            var expected = s_epoch.Select((time, n) => (Eta: (time - grid.Times[column]) / scale, Value: signal[n]))
                .Aggregate(Complex.Zero, (sum, term) =>
                sum + Complex.FromPolarCoordinates(
                    term.Value * Math.Sqrt(0.001 / scale) * Math.Pow(Math.PI, -0.25) * Math.Exp(-term.Eta * term.Eta / 2), -6 * term.Eta));
            Assert.InRange((expected - transform.Row(row)[column]).Magnitude, 0, 1e-6);
        }
    }

    [Fact]
    public void SignificanceLevelsMatchTorrenceAndCompo()
    {
        // Their sample output for 504 seasons of variance 0.53817 and lag-1 0.72, at scales 1, 3.364 and 4. The levels depend on nothing else.
        double[] signal = [.. Enumerable.Range(0, 504).Select(n => Math.Sqrt(0.53817) * (n % 2 == 0 ? 1 : -1))];
        var result = Power(Generate.LinearSpaced(504, 0, 503 / 4.0), new() { HighHz = 4 / 1.0330436, LowHz = 0.01, Voices = 4, Lag1 = 0.72 }, signal);
        foreach (var (row, period, level, globalLevel) in new[] { (8, 1.033, 0.537, 0.221), (15, 3.475, 3.481, 1.676), (16, 4.132, 4.285, 2.125) })
        {
            Assert.Equal(period, 1 / result.Grid.FrequenciesHz[row], 6e-4);
            Assert.Equal(level, result.SignificantPower[row], 6e-4);
            Assert.Equal(globalLevel, result.SignificantGlobalPower[row], 6e-4);
        }
    }

    [Fact]
    public void ASineGivesHalfItsSquaredAmplitudeInItsBandAndOnItsSideOfTheEvent()
    {
        var result = Power(
            s_epoch, new(), [.. s_epoch.Select(t => 500 + (10 * Math.Sin(Math.Tau * 5.5 * t)) + (t > 0 ? 4 * Math.Sin(Math.Tau * 55 * t) : 0))]);
        var bands = result.Bands.ToDictionary(band => band.Name);
        Assert.Equal(5.5, result.PeakHz, 0.03);
        Assert.Equal(50, bands["theta"].Power!.Value, 1.5);
        Assert.Equal(8, bands["gamma"].PowerAfter!.Value, 0.15);
        Assert.InRange(bands["gamma"].PowerBefore!.Value, 0, 0.05);
        Assert.InRange(bands["beta"].Power!.Value, 0, 0.05);
    }

    [Fact]
    public void TheConeOfInfluenceIsRootTwoScalesFromEachEnd()
    {
        var grid = new WaveletGrid(s_epoch, new());
        Assert.All(Enumerable.Range(0, grid.Rows), row => Assert.Equal(
            grid.Times.Select(time => 2 - Math.Abs(time) < Math.Sqrt(2) * grid.Scales[row]),
            grid.Times.Select((_, column) => grid.IsNearEdge(row, column))));
        Assert.False(grid.IsNearEdge(grid.Rows - 1, 250));
    }

    [Theory]
    [InlineData(0, 1, 40)]
    [InlineData(1, 1, 40)]
    [InlineData(2, 1, 40)]
    [InlineData(1, 20, 6)]
    [InlineData(2, 20, 6)]
    public void PowerLawNoiseIsSignificantFivePercentOfTheTime(double exponent, int epochs, int runs)
    {
        var random = new Random(3);
        double share = Enumerable.Range(0, runs).Average(_ =>
        {
            var result = Power(s_epoch, new() { Voices = 2 }, Enumerable.Range(0, epochs).Select(_ => Noises.PowerLaw(random, 8192, exponent)[..4001]));
            return (from row in Enumerable.Range(0, result.Grid.Rows)
                    from column in Enumerable.Range(0, result.Grid.Columns)
                    where !result.Grid.IsNearEdge(row, column)
                    select result.IsSignificant(row, column) ? 1.0 : 0).Average();
        });
        Assert.InRange(share, 0.035, 0.065);
    }

    [Fact]
    public void ARidgeFollowsAGlideThatStandsOnNoise()
    {
        double[] noise = Noises.PowerLaw(new(1), 8192, 1);

        var result = Power(s_epoch, new(), [.. s_epoch.Select((t, n) => noise[n] + (3 * Math.Sin(Math.Tau * t * (20 + (2 * t)))))]);

        var ridge = result.Ridges.MaxBy(one => one.Points.Count)!;
        Assert.InRange(ridge.Points[^1].Time - ridge.Points[0].Time, 3.5, 4);
        Assert.All(ridge.Points, point => Assert.Equal(1, point.FrequencyHz / (20 + (4 * point.Time)), 0.06));
    }

    [Theory]
    [InlineData(1, 30)]
    [InlineData(25, 8)]
    public void RedNoiseIsSignificantFivePercentOfTheTime(int epochs, int runs)
    {
        var random = new Random(2);
        double share = Enumerable.Range(0, runs).Average(_ =>
        {
            var result = Power(s_epoch, new() { LowHz = 20, Voices = 3 }, Enumerable.Range(0, epochs).Select(_ => Noise(random, s_epoch.Length, 0.8)));
            return Enumerable.Range(0, result.Grid.Rows)
                .Average(row => Enumerable.Range(20, 460).Average(column => result.IsSignificant(row, column) ? 1.0 : 0));
        });
        Assert.InRange(share, 0.04, 0.06);
    }

    [Fact]
    public void AnAmplifiersLowPassDoesNotMakeRedNoiseSignificant()
    {
        var (random, shares) = (new Random(6), new List<double>());
        for (int run = 0; run < 6; run++)
        {
            double[] slow = Waveforms.Resample(Noise(random, s_epoch.Length + 100, 0.98), 1000, 200);
            var result = Power(s_epoch, new() { LowHz = 5, Voices = 2 }, Waveforms.Resample(slow, 200, 1000)[..s_epoch.Length]);
            shares.Add(
                Enumerable.Range(0, result.Grid.Rows)
                    .Average(row => Enumerable.Range(50, 400).Average(column => result.IsSignificant(row, column) ? 1.0 : 0)));
        }

        Assert.InRange(shares.Average(), 0.03, 0.12);
    }

    [Theory]
    [InlineData(1, 16, 0.30, 0.40)]
    [InlineData(12, 6, 0.02, 0.045)]
    public void IndependentNoiseHasLowCoherenceAndIsSignificantFivePercentOfTheTime(int epochs, int runs, double least, double most)
    {
        var random = new Random(3);
        double[] Signal() => Noise(random, s_epoch.Length, 0.5);
        var results = Enumerable.Range(0, runs).Select(_ => Coherence(epochs, Signal, Signal, new() { LowHz = 12 })).ToList();
        Assert.InRange(results.Average(result => result.Overall.Coherence!.Value), least, most);
        Assert.InRange(results.Average(result => result.Overall.SignificantPercent!.Value), 4, 6);
    }

    [Fact]
    public void ASharedRhythmIsCoherentWithItsPhaseLead()
    {
        var random = new Random(4);
        double[] Signal(double lead) => [.. Noise(random, s_epoch.Length).Zip(s_epoch, (noise, t) => noise + Math.Sin((Math.Tau * 10 * t) + lead))];
        var result = Coherence(1, () => Signal(Math.PI / 3), () => Signal(0), new());
        int row = Enumerable.Range(0, result.Grid.Rows).MinBy(index => Math.Abs(result.Grid.FrequenciesHz[index] - 10));
        var bands = result.Bands.ToDictionary(band => band.Name);
        Assert.InRange(bands["alpha"].Coherence!.Value, 0.93, 1);
        Assert.InRange(bands["gamma"].Coherence!.Value, 0.25, 0.45);
        Assert.Equal(60, result.PhaseDegrees[row][250], 12.0);
        Assert.InRange(Enumerable.Range(0, result.Grid.Rows).MaxBy(index => result.CrossPower[index][250]), row - 1, row + 1);
    }

    [Fact]
    public void ASignalIsFullyCoherentWithItselfAtAnyScale()
    {
        double[] signal = Noise(new(5), s_epoch.Length);
        var result = Coherence(1, () => signal, () => [.. signal.Select(value => -1e-6 * value)], new() { Voices = 2 });
        Assert.All(result.Coherence.SelectMany(row => row), value => Assert.InRange(value, 1 - 1e-9, 1));
    }

    [Fact]
    public void BadSignalsAreNamed()
    {
        static void Refused(string words, Func<object> solve) => Assert.Contains(words, Assert.Throws<InputException>(solve).Message);
        double[] flat = [.. s_epoch.Select(_ => 0.1)];
        Refused("constant", () => Power(s_epoch, new(), flat));
        Refused("second signal is empty or constant", () => Coherence(1, () => s_epoch, () => flat, new()));
        Refused("missing", () => Power(s_epoch, new(), [.. s_epoch.Select(Math.Sqrt)]));
        Refused("too short", () => Power(s_epoch[..9], new()));
        Refused("evenly spaced", () => Power([.. s_epoch[..900], .. s_epoch[901..]], new()));
        Refused("--band", () => Power(s_epoch, new() { HighHz = 5000 }));
        Refused("--lag1", () => Power(s_epoch, new() { Lag1 = 1 }));
    }
}
