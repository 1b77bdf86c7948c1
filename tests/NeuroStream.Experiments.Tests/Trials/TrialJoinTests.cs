using NeuroStream.Recordings;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Experiments.Tests;

public sealed class TrialJoinTests : IDisposable
{
    private const double RateHz = 25_000;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0, 17, 1)]
    [InlineData(0.2, 0, 1)]
    [InlineData(0.2, 199, 1000)]
    [InlineData(0.02, 0, 1)]
    public void ALogOnItsOwnClockSurvivesAMissedPulse(double jitterS, int missed, double perSecond)
    {
        double[] starts = Starts(200, jitterS);
        var random = new Random(2);
        var times = starts.Select(start => perSecond * (1.7e9 + (start * (1 - 80e-6)) + (0.002 * random.NextDouble())));

        var table = Join(starts.Where((_, index) => index != missed), "time,level", times.Select((time, index) => $"{time},{index}"));

        Assert.All(table.Trials.Index(), pair => Assert.Equal(starts[pair.Index], pair.Item.Sample / RateHz, pair.Index == missed ? 0.003 : 1e-4));
        Assert.Contains($"trial {missed + 1} at", Assert.Single(table.Warnings));
        Assert.Matches(@"199 of 200 rows .* drift (7|8)\d ppm, and the residual 0\.[56]", table.Notes[0]);
        Assert.Equal(["start", "logged_time", "level"], table.Headers);
    }

    [Fact]
    public void ARecordingMayHoldPartOfALogAndAStrayPulse()
    {
        double[] starts = Starts(300, 0.3);
        var clock = starts.Select(start => new DateTime(2024, 3, 1, 23, 58, 0).AddSeconds(start)).Select(time => $"{time:dd.MM.yyyy HH:mm:ss.fff},1");

        var table = Join([.. starts[100..150], starts[149] + 0.2, .. starts[150..220]], "time,level", clock);

        Assert.All(Enumerable.Range(100, 120), row => Assert.Equal(starts[row], table.Trials[row].Sample / RateHz, 1e-4));
        Assert.Contains(table.Warnings, warning => warning.Contains("no row: 1 trigger"));
    }

    [Fact]
    public void AJoinedTableGivesTheSameLengthsWhenItIsReadAgain()
    {
        double[] starts = Starts(30, 0.3);
        var table = Join(starts, "start,end", starts.Select(start => $"{start + 100},{start + 100.25}"));
        File.WriteAllLines(_folder["again.csv"], table.Rows.Prepend(table.Headers).Select(cells => string.Join(',', cells)));

        Assert.Equal(["start", "duration_s", "logged_start", "logged_end"], table.Headers);
        Assert.All(TrialTable.Read(_folder["again.csv"], RateHz).Trials, trial => Assert.Equal("0.25", trial.Attributes["duration"]));
    }

    [Fact]
    public void AnotherSessionsLogIsRefused()
    {
        for (int seed = 2; seed < 40; seed++)
        {
            var rows = Starts(40, 0.03 * seed, seed).Select(start => $"{start},1");
            Assert.Contains("do not match", Refusal(Starts(40, 0.03 * seed), "time,level", rows));
        }
    }

    [Fact]
    public void EvenTrialsThatLackAnEndPulseAreRefused() =>
        Assert.Contains("more than one way", Refusal(Starts(50, 0)[1..], "time,level", Starts(50, 0).Select(start => $"{start + 100},1")));

    [Fact]
    public void UnequalCountsGiveBothNumbersAndThePlace()
    {
        double[] starts = Starts(20, 0);
        var levels = Enumerable.Repeat("40", 20);

        Assert.Matches("20 rows .* 19 triggers.*missed pulse is likeliest after trigger 7 ", Refusal([.. starts[..7], .. starts[8..]], "level", levels));
        Assert.Matches("21 triggers.*extra pulse is likeliest after trigger 5 ", Refusal([.. starts, starts[4] + 0.01], "level", levels));
        Assert.Contains("first pulse may be no trial", Refusal([0.1, .. starts], "level", levels));
    }

    private static double[] Starts(int count, double jitterS, int seed = 1)
    {
        var random = new Random(seed);
        double now = 2;
        return [.. Enumerable.Range(0, count).Select(_ => now += 0.5 + (jitterS * random.NextDouble()))];
    }

    private string Refusal(IEnumerable<double> edgesS, string header, IEnumerable<string> rows) =>
        Assert.Throws<InputException>(() => Join(edgesS, header, rows)).Message;

    private TrialTable Join(IEnumerable<double> edgesS, string header, IEnumerable<string> rows)
    {
        File.WriteAllLines(_folder["log.csv"], rows.Prepend(header));
        var info = StreamInfo.Uniform("raw", RateHz, 1, SampleFormat.Integer16, 1);
        var recording = new Recording("test", info, (long)(400 * RateHz), () => throw new NotSupportedException());
        List<Marker> edges = [.. edgesS.Select(time => new Marker((long)Math.Round(time * RateHz), MarkerKind.Trial, "trial"))];
        return RecordingTrials.Read(_folder["log.csv"], new(), recording, () => edges);
    }
}
