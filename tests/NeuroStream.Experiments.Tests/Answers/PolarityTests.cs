using NeuroStream.Analysis;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Experiments.Tests;

/// <summary>Three sweeps of one polarity and one of the other hold nothing but a microphonic, which must cancel.</summary>
public sealed class PolarityTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string, string> Labels => new() { { "1", "-1" }, { "0", "1" }, { "A", "B" }, { "positive", "reversed" } };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Labels))]
    public void TheSweepsOfAStreamWeighBothPolaritiesAlike(string often, string once)
    {
        var stream = StreamInfo.Uniform("test", 1000, 1, SampleFormat.Integer16);
        var plan = new AnswerPlan(stream, DenoiserProfile.Default, new() { OnlyMeasure = ResponseMeasure.Evoked });
        var book = new AnswerBook(plan);
        foreach (string label in (string[])[often, often, once, often])
        {
            var attributes = new Dictionary<string, string> { ["level"] = "60", ["polarity"] = label };
            double[] piece = [.. Enumerable.Range(0, plan.EndFrame - plan.FirstFrame).Select(n => (label == often ? 10 : -10) * Math.Sin(n / 5.0))];
            book.Add(new(new(0, MarkerKind.Trial, "") { Attributes = attributes }) { Piece = piece });
        }

        AssertCancelled(book.Estimate().Conditions[0].Evoked!);
    }

    [Theory]
    [MemberData(nameof(Labels))]
    public void SoDoTheRowsOfATable(string often, string once) =>
        AssertCancelled(Fit($"60,{often},9,-4", $"60,{often},9,-4", $"60,{once},-9,4", $"60,{often},9,-4"));

    [Fact]
    public void ATableWithAStrayLabelIsRefusedAtItsRow() =>
        Assert.Contains("row 4", Assert.Throws<InputException>(() => Fit("60,1,9,-4", "60,-1,9,-4", "60,up,9,-4")).Message);

    private static void AssertCancelled(ThresholdResult result)
    {
        var level = Assert.Single(result.Levels);
        Assert.Equal(4, level.Trials);
        Assert.Equal(0, level.Average.Max(Math.Abs), 1e-5);
    }

    private ThresholdResult Fit(params string[] rows)
    {
        File.WriteAllLines(_folder["sweeps.csv"], ["level,polarity,s0,s1", .. rows]);
        using var table = TableReader.Open(_folder["sweeps.csv"]);
        return new SweepTable(table, ResponseMeasure.Evoked).Fit(new(), filter: null, dropContaminated: false)[0].Result;
    }
}
