using NeuroStream.Recordings.Tables;
using NeuroStream.Tests;

namespace NeuroStream.Experiments.Tests;

public sealed class WaveformTableTests
{
    [Theory]
    [InlineData("time_ms", "")]
    [InlineData("time_ms", " ms")]
    [InlineData("", " ms")]
    public void AnAverageMayHaveRemarksAndUnitsInItsTimes(string header, string unit)
    {
        using var folder = new TempFolder();
        var rows = Enumerable.Range(-5, 20).Select(n => $"{n:0.0}{unit},{n * n},{(n == 3 ? "moved" : "")}");
        File.WriteAllLines(folder["average.csv"], rows.Prepend($"{header},uv,remarks"));
        using var table = TableReader.Open(folder["average.csv"]);
        List<string> warnings = [];

        var read = WaveformTable.Read(table, null, [], warnings.Add);

        Assert.Equal((1000, -0.005, 25), (read.RateHz, read.StartS, Assert.Single(read.Columns)[0]));
        Assert.Contains("column 3 (remarks)", Assert.Single(warnings));
    }
}
