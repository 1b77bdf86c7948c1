namespace NeuroStream.Analysis.Tests;

public sealed class ZeroPhaseButterworthTests
{
    // SciPy: sosfiltfilt(butter(order, [300, 3000], "band", fs=24414.0625, output="sos"), x)[[0, 40, 299]].
    [Theory]
    [InlineData(1, 1.0184178210810064, -1.3497638937928151, -7.914055043469114)]
    [InlineData(2, 1.421224803802478, -1.6418150422809312, -0.3362697078078405)]
    [InlineData(3, -0.392009914155643, -1.3636208182216651, 1.5942417534328883)]
    [InlineData(4, -0.24419140284918628, -1.4291311575461516, -2.7146767999591086)]
    public void MatchesSciPyToTheEdges(int order, double first, double middle, double last)
    {
        double[] chirp = [.. Enumerable.Range(0, 300).Select(n => 100 + (10 * Math.Sin(n * n * 0.01)))];

        double[] filtered = new ZeroPhaseButterworth(300, 3000, 24414.0625, order).Apply(chirp);

        Assert.Equal([first, middle, last], [filtered[0], filtered[40], filtered[299]], (a, b) => Math.Abs(a - b) < 1e-9);
    }
}
