using MathNet.Numerics.Distributions;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class ThresholdCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ATableGivesItsThresholdWithoutArtifactsOrOtherColumns()
    {
        var rows = Sweeps(22).Select((row, n) => $"{1000 * n},{row}")
            .Append($"0,0,{string.Join(',', Enumerable.Range(0, 100).Select(n => n == 95 ? 9000 : 0))}");
        File.WriteAllLines(_folder["abr.csv"], rows.Prepend($"trial,Level (dB SPL),{Headers}"));

        var fit = await Command.Json(
            "threshold", _folder["abr.csv"], "--rate", 10000, "--band", "300-3000", "--window-ms", "1-9", "--reject-uv", 50);

        Assert.Equal("waveform", fit.GetProperty("method").GetString());
        Assert.Equal(22, fit.GetProperty("knee_db").GetDouble(), 1.5);
        Assert.InRange(fit.GetProperty("threshold").GetDouble(), 21, 25);
        Assert.InRange(fit.GetProperty("threshold").GetDouble(), fit.GetProperty("ci_low").GetDouble(), fit.GetProperty("ci_high").GetDouble());
        Assert.All(
            ["not used: trial", "1 of 141 rows reached", "spread between trials"], note => Assert.Contains(note, fit.GetProperty("notes").ToString()));
    }

    [Fact]
    public async Task AnAudiogramSaysInWordsWhereThereIsNoThreshold()
    {
        (string Frequency, double KneeDb)[] tones = [("4", 35), ("8", 12), ("16", -40), ("32", 99), ("<click>", 25)];
        var rows = tones.SelectMany(tone => Sweeps(tone.KneeDb).Select(row => $"{tone.Frequency},{row}"));
        File.WriteAllLines(_folder["abr.csv"], rows.Prepend($"freq_khz,level,{Headers}"));

        string text = await Command.Succeed("threshold", _folder["abr.csv"], "--rate", 10000, "--out", _folder["out"]);

        Assert.Contains("16000 Hz: threshold below the lowest level tried (0 dB)", text);
        Assert.Contains("32000 Hz: no response at any level up to 60 dB", text);
        Assert.Matches(@"<click>: threshold 2[3-6]\.\d dB", text);
        Assert.Contains(",32000,no_response,,,", File.ReadAllText(_folder["out/thresholds.csv"]));
        string report = File.ReadAllText(_folder["out/report.html"]);
        Assert.Contains("Audiogram", report);
        Assert.DoesNotContain("<click>", report);
    }

    [Fact]
    public async Task ATableOfRatesIsFittedAdditively()
    {
        File.WriteAllText(
            _folder["rates.csv"], "ttype,TMR,trial,spike_rate_hz\nNOGO,10,1,4\nNOGO,,2,6\nGO,0,3,5\nGO,10,4,15\nGO,20,5,35\nGO,30,6,55\nGO,40,7,55\n");

        Assert.StartsWith("threshold 5.0 dB", await Command.Succeed("threshold", _folder["rates.csv"], "--measure", "spikes"));
    }

    [Theory]
    [InlineData("volume,s0,s1\n1,2,3\n", "", "level")]
    [InlineData("level,s0,s1\n1,2,3\n2,3,4\n", "", "3 or more levels")]
    [InlineData("level,s0,s1\n1,2,3\n2,,4\n", "", "row 3")]
    [InlineData("level,s0,s1\nloud,2,3\n", "", "loud")]
    [InlineData("level,s0,s1\n1,2,3\n", "--band 300-3000", "--rate")]
    [InlineData("level,s0,s1\n1,2,3\n", "--rate 1000 --window-ms 0-10", "outside the sweeps")]
    public async Task BadTablesAreRefusedAndLeaveNothing(string table, string options, string message)
    {
        File.WriteAllText(_folder["bad.csv"], table);

        string error = await Command.Refuse(
            ["threshold", _folder["bad.csv"], "--out", _folder["out"], .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Contains(message, error);
        Assert.Contains("bad.csv", error);
        Assert.False(Directory.Exists(_folder["out"]));
    }

    private static string Headers => string.Join(',', Enumerable.Range(0, 100).Select(n => $"s{n}"));

    /// <summary>Rows of a level and a 1 kHz sine at 10 kHz that grows from the knee.</summary>
    private static IEnumerable<string> Sweeps(double kneeDb)
    {
        var random = new Random((int)kneeDb + 100);
        return Enumerable.Range(0, 140).Select(row => 10 * (row % 7)).Select(level => $"{level}," + string.Join(
            ',', Enumerable.Range(0, 100).Select(n => $"{Normal.Sample(random, Math.Max(0, level - kneeDb) / 5 * Math.Sin(Math.Tau * n / 10), 2):F2}")));
    }
}
