using NeuroStream.Recordings.Licks;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests;

public sealed class LickFileTests : IDisposable
{
    private const string Annotated = """
        File: C:\MED-PC\Data\rat7

        Start Date: 03/05/24
        End Date: 03/05/24
        Subject: 7
        Box: 1
        Start Time: 9:00:00
        MSN: two bottles
        A:       6.000
        B:
             0:        0.000        1.100        1.250        1.400        1.550
             5:        1.700        9.000        0.000        0.000
        C:
             0:        1.150        1.300        1.460        1.600        1.750
             5:     -987.987        4.000
        Z:
             0:       30.000        2.000        5.000
        \ a remark

        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static string Stripped(params (char Name, string Values)[] arrays)
    {
        string[][] variables =
        [
            .. Enumerable.Range('A', 26).Select(name => (arrays.FirstOrDefault(array => array.Name == name).Values ?? "0").Split(' ')),
        ];
        return string.Join(
            "\r\n",
            [.. "3 5 24 3 5 24 rat7 0 0 1 9 0 0 10 0 0 24 2 .3".Split(' '),
                .. variables.Select(values => $"{values.Length}"), .. variables.SelectMany(values => values), ""]);
    }

    private string Save(string text)
    {
        File.WriteAllText(_folder["licks"], text);
        return _folder["licks"];
    }

    private IReadOnlyList<LickSeries> Table(string text)
    {
        Assert.False(MedAssociatesFile.Recognises(Save(text)));
        using var table = TableReader.Open(_folder["licks"]);
        return LickTable.Read(table, _ => { });
    }

    [Fact]
    public void AStrippedFileGivesOnsetsWithTheirOffsetsAndNoMarkers()
    {
        string path = Save(Stripped(('D', "3"), ('E', "-3 0.5 0.7 0.9"), ('F', "-4 0.55 0.76 0.95")) + "\\ a remark\r\n");
        Assert.True(MedAssociatesFile.Recognises(path));
        var licks = Assert.Single(MedAssociatesFile.Read(path));
        Assert.Equal("E", licks.Spout);
        Assert.Equal([0.5, 0.7, 0.9], licks.OnsetsS);
        Assert.Equal([0.55, 0.76, 0.95], licks.OffsetsS!);
    }

    [Fact]
    public void AnAnnotatedFileDropsItsPaddingAndAllowsALastLickWithNoEnd()
    {
        Assert.True(MedAssociatesFile.Recognises(Save(Annotated)));
        var licks = Assert.Single(MedAssociatesFile.Read(_folder["licks"]));
        Assert.Equal([1.1, 1.25, 1.4, 1.55, 1.7, 9], licks.OnsetsS);
        Assert.Equal([1.15, 1.3, 1.46, 1.6, 1.75, double.NaN], licks.OffsetsS!);
    }

    [Fact]
    public void TwoSpoutsOrTwoSessionsMustBeChosenBetween()
    {
        string path = Save(Stripped(('B', "-1 1 2 3"), ('D', "-1 50 51")) + Stripped(('B', "-1 7 8")));
        Assert.Contains("2 sessions", Assert.Throws<InputException>(() => MedAssociatesFile.Read(path)).Message);
        Assert.Equal([7, 8], Assert.Single(MedAssociatesFile.Read(path, 2)).OnsetsS);
        var first = MedAssociatesFile.Read(path, 1);
        Assert.Contains("B (3 licks), D (2 licks)", Assert.Throws<InputException>(() => LickSeries.Choose(path, first, null)).Message);
        Assert.Equal([50, 51], LickSeries.Choose(path, first, "d").OnsetsS);
        Assert.Equal(9, Assert.Single(MedAssociatesFile.Read(Save(Annotated.Replace("9.000", "8.000") + Annotated), 2)).OnsetsS[^1]);
    }

    [Fact]
    public void DamageIsReportedAndNotReadPast()
    {
        string whole = Stripped(('Z', "-1 1 2 3"));
        string Refusal(string text) => Assert.Throws<InputException>(() => MedAssociatesFile.Read(Save(text))).Message;
        Assert.Contains("ends within array Z, after 3 of its 4", Refusal(whole[..^3]));
        Assert.Contains("of its 2000000000", Refusal(whole.Replace("\r\n4\r\n", "\r\n2000000000\r\n")));
        Assert.Contains("starts no session", Refusal(whole + "4\r\n"));
        Assert.Contains("line 12 does not continue", Refusal(Annotated.Replace("5:        1.700", "10:        1.700")));
        Assert.Contains("line 11 holds something other than a number", Refusal(Annotated.Replace("1.250", "1.2x0")));
    }

    [Fact]
    public void AMutatedFileGivesLicksOrAClearError()
    {
        string[] files = [Annotated, Stripped(('E', "-3 0.5 0.7 0.9"), ('F', "-4 0.55 0.76 0.95"))];
        var random = new Random(1);
        for (int run = 0; run < 400; run++)
        {
            string text = files[run % 2];
            int at = random.Next(text.Length);
            text = text.Remove(at, Math.Min(random.Next(4), text.Length - at)).Insert(at, "\n:-9A.\\ "[random.Next(8)].ToString());
            var error = Record.Exception(() =>
                Assert.All(MedAssociatesFile.Read(Save(text)), licks => Assert.Equal(licks.OnsetsS.Order(), licks.OnsetsS)));
            Assert.True(error is null or InputException, $"{error}");
        }
    }

    [Theory]
    [InlineData("onset,offset\n1.5,1.6\n2,2.25\n")]
    [InlineData("1.5\t1.6\n2\t2.25\n")]
    [InlineData("Lick on (ms);Lick off (ms)\n1500;1600\n2000;2250\n")]
    [InlineData("lickometer,timestamp,action\n1,1.4,OFF\n1,1.5,ON\n1,1.6,OFF\n2,1.7,ON\n1,2,ON\n1,2.25,OFF\n")]
    public void EveryTableLayoutGivesTheSameLicks(string text)
    {
        var licks = Table(text)[0];
        Assert.Equal([1.5, 2], licks.OnsetsS);
        Assert.Equal([1.6, 2.25], licks.OffsetsS!);
    }

    [Theory]
    [InlineData("onset,offset\n1.5,0.06\n2,0.07\n", "not its duration")]
    [InlineData("time,event\n1,ON\n2,pellet\n", "neither ON nor OFF")]
    [InlineData("onset,offset\n1,1.1\nNA,2\n3,3.1\n", "row 3")]
    [InlineData("4\n17\n3\n", "goes back")]
    public void ADoubtfulTableIsRefused(string text, string words) => Assert.Contains(words, Assert.Throws<InputException>(() => Table(text)).Message);

    [Theory]
    [InlineData(false, new[] { 1, 2.0 }, new[] { 1.1, double.NaN })]
    [InlineData(true, new[] { 0.5, 1.1 }, new[] { 1, 2.0 })]
    public void ATtlLineGivesLicksAtEitherLevel(bool contactIsLow, double[] onsets, double[] offsets)
    {
        var recording = new Recording(
            "test", StreamInfo.Uniform("lfp", 1000, 1, SampleFormat.Integer16), 3000, () => throw new InvalidOperationException())
        {
            Markers =
            [
                new(500, MarkerKind.TtlFall, "TTL2"), new(1000, MarkerKind.TtlRise, "TTL2"),
                new(1100, MarkerKind.TtlFall, "TTL2"), new(2000, MarkerKind.TtlRise, "TTL2"),
            ],
        };
        var licks = Assert.Single(LickSeries.FromLines(recording, contactIsLow));
        Assert.Equal(onsets, licks.OnsetsS);
        Assert.Equal(offsets, licks.OffsetsS!);
    }
}
