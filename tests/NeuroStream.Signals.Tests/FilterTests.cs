using NeuroStream.Signals.Filtering;

namespace NeuroStream.Signals.Tests;

/// <summary>Expected values are SciPy 1.10's butter, iirnotch, sosfreqz, sosfilt and sosfiltfilt in float64, on <see cref="Probe"/>.</summary>
public class FilterTests
{
    private static readonly int[] s_frames = [5000, 9001, 12345, 15000];

    [Theory]
    [InlineData(24414.0625, 300, 6000, 4, 0, 73.5, new[] { -71.9972, -65.0992, 10.5593, 90.0284 })]
    [InlineData(30000, 500, 3000, 1, 0, 59.2, new[] { -58.0071, -70.9839, -2.00731, 49.6405 })]
    [InlineData(40000, 300, 19000, 2, 0, 73.9, new[] { -78.0903, -27.4324, 91.7178, 96.2578 })]
    [InlineData(30000, 250, 7500, 3, 0, 73.4, new[] { -45.4502, -62.1288, 21.6737, 96.5512 })]
    [InlineData(25000, 1000, 1500, 5, 0, 32.6, new[] { -0.853, 22.9284, 0.483293, 0.0910635 })]
    [InlineData(24414.0625, 300, 6000, 8, 0, 73.8, new[] { -116.925, -76.7667, 3.47103, -4.46373 })]
    [InlineData(30000, 0.5, 300, 7, 0, 35.4, new[] { 40.6895, 10.2729, 50.0917, -42.7068 })]
    [InlineData(1000, 1, 200, 6, 50, 79.3, new[] { -46.2339, -87.0063, -97.5863, -5.70395 })]
    [InlineData(24414.0625, 10, 6000, 4, 60, 73.9, new[] { 1.50931, -94.2221, -37.3745, 73.2833 })]
    public void CausalOutputIsSciPys(double rateHz, double lowHz, double highHz, int order, double notchHz, double rms, double[] expected)
    {
        var run = Filter(Probe(rateHz), new() { LowHz = lowHz, HighHz = highHz, Order = order, NotchHz = notchHz, LookAheadMs = 0 });
        Assert.All(s_frames.Zip(expected), pair => Assert.Equal(pair.Second, run.Filtered[pair.First], 1e-3 * rms));
    }

    [Theory]
    [InlineData(10, 0.002)]
    [InlineData(4, 0.02)]
    public void LookAheadApproachesSciPysZeroPhaseOutput(double lookAheadMs, double share)
    {
        double[] expected = [-47.9839, -40.1152, 84.9391, 90.9391];
        var run = Filter(Probe(Signal.RateHz), new() { LookAheadMs = lookAheadMs });
        Assert.All(s_frames.Zip(expected), pair => Assert.Equal(pair.Second, run.Filtered[pair.First], share * 100));
    }

    [Theory]
    [InlineData(24414.0625, 300, 6000)]
    [InlineData(30000, 160, 7500)]
    [InlineData(30000, 140, 7500)]
    [InlineData(20000, 300, 9800)]
    [InlineData(25000, 1000, 1300)]
    public void RoundingStaysSmallOnEitherSideOfTheQuickerKernelsLimits(double rateHz, double lowHz, double highHz)
    {
        var (signal, filter) = (WhiteNoise(rateHz), new FilterSettings { LowHz = lowHz, HighHz = highHz, LookAheadMs = 0 });
        Assert.InRange(RelativeError(Filter(signal, filter), Forward(signal.Values.Select(value => (double)value), filter, rateHz)), 0, 5e-4);
    }

    [Theory]
    [InlineData(15000, 1.5, 0.12)]
    [InlineData(20000, 1.5, 0.12)]
    [InlineData(24414.0625, 1.5, 0.12)]
    [InlineData(30000, 1.5, 0.12)]
    [InlineData(48828.125, 1.5, 0.12)]
    [InlineData(24414.0625, 4, 0.025)]
    [InlineData(40000, 4, 0.025)]
    public void FewerTapsStayCloseToAWholeBackwardPass(double rateHz, double lookAheadMs, double share)
    {
        var (signal, filter) = (WhiteNoise(rateHz), new FilterSettings { LookAheadMs = lookAheadMs });
        var forward = Forward(signal.Values.Select(value => (double)value), filter, rateHz);
        double[] expected = [.. Enumerable.Reverse(Forward(Enumerable.Reverse(forward), filter, rateHz))];
        Assert.InRange(RelativeError(Filter(signal, filter), expected), 0, share);
    }

    [Fact]
    public void ResponseIsSciPys()
    {
        double[] hz = [50, 300, 1000, 6000, 10000], expected = [0.000657897, 0.707107, 1, 0.707107, 0.00562147];
        var sections = Butterworth.BandPass(new(), Signal.RateHz);
        Assert.All(hz.Zip(expected), pair => Assert.Equal(1, Butterworth.Response(sections, Math.Tau * pair.First / Signal.RateHz).Magnitude / pair.Second, 1e-4));
    }

    [Fact]
    public void AnOffsetCausesNoTransient()
    {
        var signal = Signal.Noise(3, 0.1).Change(0, 1, null, (value, _) => value + 50_000);
        Assert.InRange(Filter(signal, new() { NotchHz = 50 }).Filtered.Max(Math.Abs), 10, 45);
    }

    [Fact]
    public void WithTheFilterOffTheSignalPassesUnchangedAndAligned()
    {
        var signal = Signal.Noise(5, 0.05);
        Assert.Equal(signal.Values, Filter(signal, new() { Enabled = false }).Filtered);
    }

    [Fact]
    public void SilenceDecaysToZeroAndNotToDenormals()
    {
        var run = Filter(Signal.Noise(1, 1).Change(0.1, 1, null, (_, _) => 7), new());
        Assert.DoesNotContain(run.Filtered, float.IsSubnormal);
        Assert.Equal(0, run.Filtered[^1]);
    }

    private static Run Filter(Signal signal, FilterSettings filter) => signal.Denoise(new() { Filter = filter }, DenoiserTaps.Filtered);

    private static Signal WhiteNoise(double rateHz)
    {
        var random = new Random(1);
        return new Signal(1, 20_000, rateHz).Change(0, 1, null, (_, _) => 10 * Signal.Gauss(random));
    }

    /// <summary>The textbook recursion, in double precision.</summary>
    private static double[] Forward(IEnumerable<double> input, FilterSettings filter, double rateHz)
    {
        double[] x = [.. input];
        foreach (var (gain, a1, a2) in Butterworth.Sections(filter, rateHz))
        {
            var y = new double[x.Length];
            for (int n = 2; n < x.Length; n++)
            {
                y[n] = (gain * (x[n] - x[n - 2])) - (a1 * y[n - 1]) - (a2 * y[n - 2]);
            }

            x = y;
        }

        return x;
    }

    private static double RelativeError(Run run, double[] expected)
    {
        var middle = Enumerable.Range(5000, 10_000).ToList();
        return Math.Sqrt(middle.Sum(n => Math.Pow(run.Filtered[n] - expected[n], 2)) / middle.Sum(n => expected[n] * expected[n]));
    }

    private static Signal Probe(double rateHz)
    {
        var signal = new Signal(1, 20_000, rateHz);
        for (int n = 0; n < signal.Frames; n++)
        {
            signal[n, 0] = (float)((100 * Math.Sin(2e-5 * n * n)) + (50 * Math.Sin(0.0155 * n)) + (30 * Math.Sin(1.3 * n)));
        }

        return signal;
    }
}
