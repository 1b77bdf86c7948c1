using MathNet.Numerics.Distributions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Tests.Trials;

public sealed class WindowFitTests
{
    private static readonly StreamInfo s_stream = StreamInfo.Uniform("raw", 10_000, 1, SampleFormat.Integer16, 1);
    private static readonly TrialWindows s_default = TrialWindows.Of(new());

    [Theory]
    [InlineData(0.25, 0.01, 0.06, "10-60 ms")]
    [InlineData(3, 0.01, 0.06, "10-60 ms")]
    [InlineData(3, 1.5, 1.7, "1500-1700 ms")]
    [InlineData(0.25, 0.01, 0.24, "0-250 ms")]
    [InlineData(0.25, 0, 0, "0-250 ms")]
    [InlineData(3, 0.3, 1.3, null)]
    [InlineData(3, 0.32, 0.35, null)]
    [InlineData(3, 0.01, 0.9, null)]
    public void TheDefaultGivesWayOnlyWhenItCannotBeRight(double periodS, double fromS, double toS, string? expected) =>
        Assert.Equal(expected, WindowFit.Refit(s_default, Survey(1, periodS, fromS, toS))?.Text);

    [Fact]
    public void BurstsThatIgnoreTheTrialsAreNoResponse() =>
        Assert.All(Enumerable.Range(0, 30), seed => Assert.Null(WindowFit.Refit(s_default, Survey(seed, 2.5, 0, 0, burstsHz: 1))));

    [Fact]
    public void ANamedWindowStaysAndIsWarnedOf()
    {
        var survey = Survey(1, 0.25, 0.01, 0.06);
        var named = TrialWindows.Of(new(), isNamed: true);

        Assert.Null(WindowFit.Refit(named, survey));
        Assert.Contains("in 99 of 100 trials", WindowFit.OverlapWarning(named, survey));
        Assert.Null(WindowFit.OverlapWarning(named.Fitted(0, 0.25), survey));
    }

    [Fact]
    public void AClicksOwnLengthGivesWayToItsResponse()
    {
        var survey = Survey(1, 0.25, 0.01, 0.06, duration: "0.0001");

        Assert.Equal("10-60 ms", WindowFit.Refit(s_default.ToOwnEnds(survey.Trials)!, survey)?.Text);
    }

    [Theory]
    [InlineData(1.5, new[] { 2.1 }, "300-1300 ms")]
    [InlineData(1.5, new[] { 5.1, 9.6 }, "300-1300 ms")]
    [InlineData(1.5, new[] { 2.1, 5.1, 9.6, 12.6 }, "0-600 ms")]
    [InlineData(0.25, new double[0], "0-250 ms")]
    public void AStrayMarkAmongTheFirstTrialsLeavesTheLiveWindowAlone(double periodS, double[] straysS, string expected)
    {
        var window = new LiveWindow(s_stream, s_default);
        foreach (double startS in Enumerable.Range(0, 60).Select(trial => trial * periodS).Concat(straysS).Order())
        {
            window.Survey!.Add(new((long)Math.Round(startS * 1e4), MarkerKind.Trial, ""));
            window.Look();
        }

        Assert.Equal(expected, window.Windows.Text);
    }

    private static TrialSurvey Survey(int seed, double periodS, double fromS, double toS, double burstsHz = 0, string duration = "")
    {
        var random = new Random(seed);
        var survey = new TrialSurvey(s_stream);
        List<double> times = [];
        void Fire(double from, double to, double hz) =>
            times.AddRange(Enumerable.Range(0, to > from ? Poisson.Sample(random, hz * (to - from)) : 0).Select(_ => from + ((to - from) * random.NextDouble())));

        double endS = 4 + (100 * periodS);
        Fire(0, endS, 40);
        for (int burst = 0; burst < burstsHz * endS; burst++)
        {
            double at = endS * random.NextDouble();
            Fire(at, at + 0.03, 2000);
        }

        foreach (double start in Enumerable.Range(0, 100).Select(trial => 1 + (trial * periodS)))
        {
            survey.Add(new((long)Math.Round(start * 1e4), MarkerKind.Trial, "") { Attributes = new Dictionary<string, string> { ["duration"] = duration } });
            Fire(start + fromS, start + toS, 400);
        }

        foreach (var second in times.Order().GroupBy(time => (int)time))
        {
            var output = new DenoiserOutput(0) { SettledSample = (second.Key + 1) * 10_000L };
            second.ToList().ForEach(time => output.EventList.Add(default(SpikeEvent) with { Sample = (long)(time * 1e4), Verdict = Verdict.Spike }));
            survey.OnOutput(output);
        }

        return survey;
    }
}
