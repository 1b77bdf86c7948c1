using System.Text;
using System.Text.Json;
using MathNet.Numerics.Distributions;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests;

public sealed class AbrFileTests : IDisposable
{
    private const double PeriodUs = 40;

    private static readonly int[] s_levelsDb = [80, 70, 60, 50, 40, 30, 20, 10];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("cfts")]
    [InlineData("columns")]
    [InlineData("columns in volts and ms")]
    [InlineData("biosig")]
    [InlineData("arf")]
    public async Task EveryFormatGivesTheSameEar(string format)
    {
        File.WriteAllBytes(_folder["ear"], format switch
        {
            "cfts" => Cfts(16, 35),
            "columns" => Columns("time", 1e-3, 1),
            "columns in volts and ms" => Columns("Time (ms)", 1, 1e-6),
            "biosig" => BioSig(),
            _ => Arf(35),
        });

        var ear = Assert.Single(await Conditions(_folder["ear"]));

        Assert.Equal(16_000, ear.GetProperty("frequency_hz").GetDouble());
        Assert.Equal(35, ear.GetProperty("threshold").GetDouble(), 2.5);
        Assert.Equal(s_levelsDb.Length, ear.GetProperty("levels").GetArrayLength());
        Assert.InRange(ear.GetProperty("levels")[7].GetProperty("response").GetDouble(), 1, 1.8);
    }

    [Fact]
    public async Task TheGroupsOfAnArfFileAreNotPooled()
    {
        File.WriteAllBytes(_folder["mouse.arf"], Arf(25, 55));

        var ears = await Conditions(_folder["mouse.arf"]);

        Assert.Equal(["group 1 M1 ear 0", "group 2 M1 ear 1"], ears.Select(ear => ear.GetProperty("masker").GetString()));
        Assert.Equal([25, 55], ears.Select(ear => ear.GetProperty("threshold").GetDouble()), (a, b) => Math.Abs(a - b) < 3);
    }

    [Theory]
    [InlineData("cut.arf", "ends too soon")]
    [InlineData("cut", "values for 8 levels")]
    public async Task AFileThatIsCutShortIsRefused(string name, string message)
    {
        File.WriteAllBytes(_folder[name], (name == "cut" ? Cfts(16, 35) : Arf(35))[..^30]);

        Assert.Contains(message, await Command.Refuse("threshold", _folder[name]));
    }

    [Fact]
    public async Task AFolderGivesOneTableOfAudiograms()
    {
        Directory.CreateDirectory(_folder["all"]);
        File.WriteAllBytes(_folder["all/ABR-7-1"], Cfts(8, 45));
        File.WriteAllBytes(_folder["all/ABR-7-2"], Cfts(16, 99));
        File.WriteAllBytes(_folder["all/other.arf"], Arf(25));
        File.WriteAllText(_folder["all/notes.txt"], "The left ear was wet.");
        Directory.CreateDirectory(_folder["all/earlier"]);
        File.WriteAllText(_folder["all/earlier/summary.json"], "{}");
        File.WriteAllText(_folder["all/earlier/unit_levels.csv"], "unit,level_db,trials,response_hz\n1,10,20,3\n");

        string json = await Command.Succeed("threshold", _folder["all"], "--json", "--out", _folder["out"]);

        string[] table = File.ReadAllLines(_folder["out/audiograms.csv"]);
        Assert.Equal("series,8000_hz_db,16000_hz_db", table[0]);
        Assert.Matches(@"^ABR-7-\*,4[3-7]\.\d,>80$", table[1]);
        Assert.Matches(@"^other.arf,,2[3-7]\.\d$", table[2]);
        Assert.Contains("notes.txt", json);
        Assert.DoesNotContain("unit_levels.csv", json);
    }

    [Fact]
    public async Task ATrialLogAloneGivesDPrime()
    {
        (string Trial, int Yes)[] counts = [("nogo,", 4), ("go,-30", 5), ("go,-20", 9), ("go,-10", 19), ("go,0", 33), ("go,10", 37), ("go,20", 38)];
        File.WriteAllLines(
            _folder["log.csv"],
            counts.SelectMany(level => Enumerable.Range(0, 40).Select(n => $"{level.Trial},{(n < level.Yes ? 1 : 0)}")).Prepend("type,level,response"));

        string text = await Command.Succeed("neurometrics", "--trials", _folder["log.csv"], "--out", _folder["out"]);

        Assert.Contains("behavioural (d' = 1) -13.0 dB", text);
        Assert.Contains("-10 dB: 19 hits in 40 trials, d' 1.22", text);
        Assert.Equal(text, await Command.Succeed("neurometrics", _folder["log.csv"]));
    }

    private static async Task<JsonElement[]> Conditions(string path) =>
        [.. (await Command.Json("threshold", path)).GetProperty("conditions").EnumerateArray()];

    /// <summary>250 samples in microvolts for each level.</summary>
    private static double[][] Series(double thresholdDb)
    {
        var random = new Random(1);
        return [.. s_levelsDb.Select(db => Enumerable.Range(0, 250).Select(n => (n * PeriodUs / 1000) - (0.01 * (80 - db)))
            .Select(ms => Normal.Sample(random, 0, 0.1) + (0.1 * Math.Max(0, db - thresholdDb) * Math.Sin(Math.Tau * ms) * Math.Exp(-Math.Pow((ms - 3.5) / 1.6, 2))))
            .ToArray())];
    }

    private static byte[] Cfts(double kilohertz, double thresholdDb)
    {
        double[][] series = Series(thresholdDb);
        var rows = Enumerable.Range(0, 425).Select(n => string.Join('\t', series.Select(record => $"{(n < 213 ? record[n] : 9 * Math.Sin(n / 4.0)),10:F6}")));
        return Encoding.Latin1.GetBytes(
            $":RUN-1\tLEVEL SWEEP\r:SW EAR: R\tSW FREQ: {kilohertz:F2}\t# AVERAGES: 512\tSAMPLE (µsec): {PeriodUs}\t\r:NOTES-\r"
            + $":LEVELS:{string.Join(';', s_levelsDb)};\r:DATA\r{string.Join("\r\n", rows)}\r\n");
    }

    private static byte[] Columns(string time, double perMs, double perUv)
    {
        double[][] series = Series(35);
        var rows = Enumerable.Range(0, 250).Select(n => $"{n * PeriodUs / 1000 * perMs:G6}\t{string.Join('\t', series.Select(record => $"{record[n] * perUv:G6}"))}");
        return Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend($"{time}\t{string.Join('\t', s_levelsDb.Select(db => $"16kHz-{db}dB"))}")));
    }

    private static byte[] BioSig()
    {
        string header = $"SGI,Sub. ID,Freq(Hz),Level(dB),Samp. Per.,No. Samps.,O.S. Time,..........(),Data(uv)...,{string.Join(',', Enumerable.Range(0, 250))},";
        var rows = Series(35).Select((record, i) => $"{i},M1,16000,{s_levelsDb[i]},{PeriodUs},250,0,900,,{string.Join(',', record.Select(uv => $"{uv:F4}"))},");
        return Encoding.UTF8.GetBytes(string.Join("\r\n", rows.Prepend(header)));
    }

    /// <summary>A group for each threshold, written field by field in the order of TDT's own reader.</summary>
    private static byte[] Arf(params double[] thresholdsDb)
    {
        using var stream = new MemoryStream();
        using var file = new BinaryWriter(stream);
        void Text(int width, params string[] texts) => Array.ForEach(texts, text => file.Write(Encoding.Latin1.GetBytes(text.PadRight(width, '\0'))));
        void Shorts(params int[] values) => Array.ForEach(values, value => file.Write((short)value));
        void Floats(params double[] values) => Array.ForEach(values, value => file.Write((float)value));
        void Skip(int bytes) => file.Write(new byte[bytes]);

        Shorts(1, thresholdsDb.Length, thresholdsDb.Length * s_levelsDb.Length);
        Skip((4 * (200 + 2000 + 1)) + 1);
        foreach (var (group, thresholdDb) in thresholdsDb.Index())
        {
            BitConverter.TryWriteBytes(stream.GetBuffer().AsSpan(6 + (4 * group)), (int)stream.Position);
            Shorts(group, 0, s_levelsDb.Length);
            Text(16, "M1", $"ear {group}", "");
            Skip(50 + 8 + 8 + 100 + 100);
            Text(15, "Freq", "Level", "", "", "", "", "", "", "", "");
            Text(5, "Hz", "dB", "", "", "", "", "", "", "", "");
            Skip(4 + 4 + 2 + 4 + 92);
            foreach (var (db, record) in s_levelsDb.Zip(Series(thresholdDb)))
            {
                Skip(2 + 2 + 8 + 2 + 2);
                file.Write([1, 0]);
                Shorts(record.Length);
                Floats(0, 10, PeriodUs, 99, 20);
                Skip(2 + 2 + 2 + 8 + 8);
                Floats(16_000, db, 0, 0, 0, 0, 0, 0, 0, 0);
                Skip(36 * 10);
                Floats(Array.ConvertAll(record, uv => uv * 1e-6));
            }
        }

        return stream.ToArray();
    }
}
