using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Tables;

public sealed class NumericTableTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(",", ".", true)]
    [InlineData(",", ".", false)]
    [InlineData(";", ",", true)]
    [InlineData(";", ",", false)]
    [InlineData("\t", ",", false)]
    [InlineData("  ", ".", false)]
    public void ThousandsOfColumnsComeBackExactly(string delimiter, string mark, bool hasHeader)
    {
        var random = new Random(1);
        double[][] rows =
            [.. Enumerable.Range(0, 6).Select(_ => Enumerable.Range(0, 3000).Select(_ => Math.Round((random.NextDouble() - 0.5) * 50, 3)).ToArray())];
        var lines = rows.Select(row => string.Join(delimiter, row).Replace(".", mark));
        using var table = Open(string.Join('\n', hasHeader ? lines.Prepend(string.Join(delimiter, rows[0].Select((_, column) => $"s{column}"))) : lines));
        Assert.Equal(hasHeader, table.HasHeader);
        Assert.Equal(rows, Numbers(table));
        Assert.Empty(table.Warnings);
    }

    [Theory]
    [InlineData("level,0.0,0.5\n10,1,2\n20,3,4\n", "level", true)]
    [InlineData("# a b c\n10 1 2\n20 3 4\n", "a", false)]
    [InlineData("Sweeps\nRate,24414\na,b,c\n10,1,2\n20,3,4\n", "a", false)]
    [InlineData("a,b,c\n[s],uV,\n10,1,2\n20,3,4\n", "a (s)", false)]
    [InlineData("x,y,z\na,b,c\n10,1,2\n20,3,4\n", "a", true)]
    [InlineData("10,1,2\n20,3,4\n", "column_1", false)]
    public void TheHeaderIsFoundAndADoubtfulOneIsAnnounced(string text, string firstHeader, bool warns)
    {
        using var table = Open(text);
        Assert.Equal(firstHeader, table.Headers[0]);
        Assert.Equal([[10, 1, 2], [20, 3, 4]], Numbers(table));
        Assert.Equal(warns, table.Warnings.Count > 0);
    }

    [Theory]
    [InlineData("a,b\n1,oops\n2,3\n4,5\n6,7\n", "row 2, column 2 (b)")]
    [InlineData("1.5,,\n2,3,4\n4,5,6\n6,7,8\n", "row 1, column 2")]
    [InlineData("a,b\n1,2\n3,1e999\n", "row 3, column 2 (b)")]
    public void ABadFirstRowIsNotDroppedAsATitle(string text, string place)
    {
        using var table = Open(text);
        Assert.Contains(place, Assert.Throws<InputException>(() => Numbers(table)).Message);
    }

    [Fact]
    public void RowsPastTheSampleAreStreamedAndCounted()
    {
        using var table = Open("x\n" + string.Concat(Enumerable.Range(0, 50_000).Select(row => $"{row}\n")) + "end\n");
        Assert.Contains("row 50002, column 1 (x)", Assert.Throws<InputException>(() => Numbers(table)).Message);
    }

    [Theory]
    [InlineData("-7.5", "-7.5")]
    [InlineData("+1e3", "+1e3")]
    [InlineData("-", "-")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("say \"hi\",\nthen", "\"say \"\"hi\"\",\nthen\"")]
    public void WrittenTextCannotBecomeAFormula(string text, string cell)
    {
        var written = new StringWriter();
        new CsvOutput(written).Text(text).Integer(-3).Number(-0.256, "F2").Number(double.NaN).EndRow();
        Assert.Equal($"{cell},-3,-0.26,\n", written.ToString());
    }

    [Theory]
    [InlineData("stimulus\nNaN\n1\n2\n3\n", 2)]
    [InlineData("stimulus\n#DIV/0!\n1\n2\n3\n", 2)]
    [InlineData("NaN\nn/a\n1\n2\n3\n4\n", 1)]
    public void AMissingFirstValueOfOneColumnIsNoHeader(string text, int row)
    {
        using var table = Open(text);

        Assert.Contains($"row {row}, column 1", Assert.Throws<InputException>(() => Numbers(table)).Message);
    }

    [Fact]
    public void AMistypedFirstValueOfOneColumnIsNotDroppedSilently()
    {
        using var table = Open("stimulus\n0.5x\n1\n2\n3\n");

        Assert.Contains("row 2 is taken as the header", Assert.Single(table.Warnings));
    }

    [Fact]
    public void ARowOfUnitsMayRepeatThoseOfTheHeader()
    {
        using var table = Open("time_ms,left,right\nms,uV,-\n0,1,2\n1,2,3\n");

        Assert.Equal(["time_ms", "left (uV)", "right"], table.Headers);
    }

    private static List<double[]> Numbers(TableReader table)
    {
        var rows = new List<double[]>();
        while (table.Read())
        {
            rows.Add([.. Enumerable.Range(0, table.ColumnCount).Select(table.Number)]);
        }

        return rows;
    }

    private TableReader Open(string text)
    {
        File.WriteAllText(_folder["t.txt"], text);
        return TableReader.Open(_folder["t.txt"]);
    }
}
