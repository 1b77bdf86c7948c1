using System.Text;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class QuickJsonTests : IDisposable
{
    private const string Awkward = "µV \"<é>\" \\ \n\u0001 😀 \ud800";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ASummaryHasTheBytesThatTheSerializerGivesIt()
    {
        var bare = new SessionSummary { NeurostreamVersion = "1.0.0", Recording = Awkward };
        var full = bare with
        {
            Verdict = Grade.Warn,
            Reasons = [new(Grade.Fail, "rule", Awkward)],
            Metadata = new Dictionary<string, string> { ["SubjectName"] = Awkward, [Awkward] = "" },
            RecordedNotes = [new(1e-7, Awkward)],
            Frames = long.MaxValue,
            MedianNoiseUv = double.NaN,
            Trouble = double.PositiveInfinity,
            LostShare = -0.0,
            RejectedByReason = new Dictionary<string, long> { ["too_large"] = 3 },
            WorstArtifacts = [new(0.1, 1e21)],
            Gaps = [new(1, 2, Awkward, IsEstimate: true)],
            Trials = new() { ByLevel = [new("60", 60, 2, 1, 0.3, double.NaN)], Worst = [new(1, 2, "", SignalQuality.Outside, 3)] },
            ByChannel = [new(), new() { Site = new(0.5, -20, 1), Health = ChannelHealth.MarkedBad, Crowding = new(0, 1, 2), UnsortedSpikes = 0 }],
            UnsortedSpikes = 7,
            ByUnit = [new() { InUseS = [[0, 1.5]], RateByLevelHz = [double.NaN] }],
            Profile = new()
            {
                Name = Awkward.Replace("\ud800", ""),
                Detection = new() { Frozen = true, FrozenNoiseUv = [0.1f, 7] },
                Blanking = new() { Markers = ["<TTL1>"] },
                Channels = new() { Bad = [3, 15] },
            },
        };
        foreach (var summary in DenoiserProfile.BuiltIn.Select(profile => bare with { Profile = profile }).Append(full))
        {
            JsonOutput.Save(_folder["serialized.json"], summary);
            QuickJson.Save(_folder["quick.json"], summary);

            Assert.Equal(File.ReadAllText(_folder["serialized.json"], Encoding.Latin1), File.ReadAllText(_folder["quick.json"], Encoding.Latin1));
        }
    }

    [Fact]
    public void ALineIsTheSerializersToo()
    {
        var result = new WrittenResult(Awkward, "ffr detect", 1L << 40, "changed at +01:00");
        using var line = new MemoryStream();

        QuickJson.WriteLine(line, result);

        Assert.Equal(JsonOutput.Line(result) + "\n", Encoding.Latin1.GetString(line.ToArray()));
    }

    [Fact]
    public void AValueThatIsNoPlainRecordIsRefused() =>
        Assert.Throws<NotSupportedException>(() => QuickJson.WriteLine(Stream.Null, new { At = DateTime.UnixEpoch }));
}
