using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Tables;

public sealed class ArrayTableTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("records.npy")]
    [InlineData("vectors.mat")]
    [InlineData("struct.mat")]
    [InlineData("records.mat")]
    [InlineData("cells.mat")]
    public void NamedColumnsAreReadAsSciPyAndNumPyWroteThem(string name)
    {
        var table = TrialTable.Read(Fixture(name), 1000);

        AssertLog(table);
        Assert.Equal([false, true, false], table.Trials.Select(trial => trial.IsNoGo()));
    }

    [Theory]
    [InlineData("matrix.npy", null)]
    [InlineData("fortran.npy", null)]
    [InlineData("two.mat", "log")]
    public void AMatrixNeedsItsColumnsNamed(string name, string? variable)
    {
        var columns = new Dictionary<string, string> { ["start"] = "1", ["level"] = "2" };

        AssertLog(TrialTable.Read(Fixture(name), 1000, new() { Sheet = variable, Columns = columns }));
        Assert.Contains("--column start=NUMBER", Refusal(Fixture(name), variable));
    }

    [Fact]
    public void AVectorHoldsStarts() =>
        Assert.Equal([1000, 2500, 4000], TrialTable.Read(Fixture("starts.npy"), 1000).Trials.Select(trial => trial.Sample));

    [Fact]
    public void WhatCannotBeReadSaysWhy()
    {
        File.WriteAllBytes(_folder["cut.npy"], File.ReadAllBytes(Fixture("starts.npy"))[..^8]);

        Assert.Contains("--sheet one of log, calibration", Refusal(Fixture("two.mat")));
        Assert.Contains("Python objects", Refusal(Fixture("objects.npy")));
        Assert.Contains("cut short", Refusal(_folder["cut.npy"]));
    }

    [Theory]
    [InlineData("start,end\n1,1.05", 0.05)]
    [InlineData("onset (ms),offset\n1000,1050", 0.05)]
    [InlineData("start;duration\n1,5;50 ms", 0.05)]
    [InlineData("start,stop_sample\n1,1050", 0.05)]
    [InlineData("start,duration (cycles)\n1,50", null)]
    [InlineData("start,duration\n1,long", null)]
    [InlineData("start,offset\n1,0.2", null)]
    public void ATrialsLengthComesFromItsEndOrDuration(string text, double? seconds)
    {
        File.WriteAllText(_folder["log.csv"], text);

        Assert.Equal(seconds, TrialTable.Read(_folder["log.csv"], 1000).Trials[0].Number(TrialLengths.Duration));
    }

    private static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", "Tables", name);

    private static string Refusal(string path, string? variable = null) =>
        Assert.Throws<InputException>(() => TrialTable.Read(path, 1000, new() { Sheet = variable })).Message;

    private static void AssertLog(TrialTable table)
    {
        Assert.Equal([1000, 2500, 4000], table.Trials.Select(trial => trial.Sample));
        Assert.Equal([60, 0.1, -5], table.Trials.Select(trial => trial.Number(TrialAttributes.Level)));
    }
}
