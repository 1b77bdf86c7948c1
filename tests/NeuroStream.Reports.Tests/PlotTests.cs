using System.Buffers.Binary;
using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace NeuroStream.Reports.Tests;

public class PlotTests
{
    private const string Hostile = "<script>alert(\"&\")</script>";

    [Fact]
    public void ValuesLandOnTheirPixels()
    {
        var svg = XElement.Parse(new Plot("") { XRange = (0, 10), YRange = (1, 100), LogY = true }.Line([0, 5, 10], [1, 10, 100]).ToSvg());

        var (width, height) = ((double)Area(svg).Attribute("width")!, (double)Area(svg).Attribute("height")!);
        Assert.Equal([(0, height), (width / 2, height / 2), (width, 0)], Vertices(Area(svg).Elements().Single()).Distinct());
    }

    [Fact]
    public void ALongLineIsThinnedAndKeepsItsExtremes()
    {
        var random = new Random(1);
        double[] y = [.. Enumerable.Range(0, 200_000).Select(_ => random.NextDouble() - 0.5)];
        (y[12_345], y[150_001]) = (10, -10);

        string text = new Plot("") { YRange = (-10, 10) }.Line(Plot.Steps(0, 1, y.Length), y).ToSvg();

        var area = Area(XElement.Parse(text));
        var heights = Vertices(area.Elements().Single()).Select(point => point.Y).ToList();
        Assert.Equal((0, (double)area.Attribute("height")!), (heights.Min(), heights.Max()));
        Assert.InRange(text.Length, 0, 25_000);
    }

    [Fact]
    public void NaNLeavesAHole()
    {
        var svg = XElement.Parse(new Plot("").Line([0, 1, 2, 3, 4], [1, 2, double.NaN, 2, 1]).ToSvg());

        Assert.Equal(2, ((string)Area(svg).Elements().Single().Attribute("d")!).Count(command => command == 'm'));
    }

    [Theory]
    [InlineData(0, 1, false, "0 0.2 0.4 0.6 0.8 1")]
    [InlineData(-30, 20, false, "−30 −20 −10 0 10 20")]
    [InlineData(1, 10_000, true, "1 10 100 1000 10000")]
    [InlineData(1, 20, true, "1 2 5 10 20")]
    public void TicksAreRound(double min, double max, bool isLog, string expected) =>
        Assert.Equal(expected, string.Join(' ', new Axis((min, max), new(), isLog) { Length = 500 }.Ticks(80).Select(tick => tick.Label)));

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new[] { 0.0, 0 })]
    [InlineData(new[] { -5.0 })]
    [InlineData(new[] { double.NaN, double.PositiveInfinity, double.NegativeInfinity })]
    [InlineData(new[] { double.MinValue, double.MaxValue, double.Epsilon })]
    public void AnyNumbersAndAnyTextGiveWellFormedSvg(double[] values)
    {
        foreach (bool isLog in new[] { false, true })
        {
            string text = new Plot(Hostile, Hostile, Hostile) { LogX = isLog, LogY = isLog }
                .HeatMap(new[,] { { values.FirstOrDefault(), values.LastOrDefault() } }, (1, 2), (1, 2), Hostile)
                .Line(values, values, Hostile).Points(values, values).Band(values, values, values).ErrorBars(values, values, values)
                .Bars(values, values).Raster([values]).Shade(values.Zip(values)).HorizontalLine(values.FirstOrDefault()).Label(1.5, 1.5, Hostile)
                .ToSvg();

            var svg = XElement.Parse(text);
            Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName == "script");
            Assert.Contains(svg.Descendants(), element => element.Value == Hostile);
            Assert.DoesNotMatch("NaN|Infinity|∞", Regex.Replace(text, "base64,[^\"]*", ""));
        }
    }

    [Fact]
    public void AHeatMapIsAPngOfItsCells()
    {
        var svg = XElement.Parse(new Plot("").HeatMap(new[,] { { 0, 1, double.NaN }, { 3, -7, 99 } }, (0, 3), (0, 2), "z", (0, 3)).ToSvg());

        byte[] png = Convert.FromBase64String(((string)Area(svg).Elements().Single().Attribute("href")!).Split(',')[1]);
        Assert.Equal((3, 2), (BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)), BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(20))));
        Assert.Equal("49454E44AE426082", Convert.ToHexString(png[^8..])); // Every PNG ends with IEND and this CRC.
        byte[] rows = new byte[8];
        using var pixels = new ZLibStream(new MemoryStream(png[(png.AsSpan().IndexOf("IDAT"u8) + 4)..]), CompressionMode.Decompress);
        pixels.ReadExactly(rows);
        Assert.Equal([0, 0, 21, 64, 0, 63, 0, 63], rows);
    }

    [Fact]
    public void APageKeepsTextAsTextAndLinksToFilesOnly()
    {
        string html = new ReportPage(Hostile, Hostile).Banner(Tone.Fail, Hostile, Hostile).Facts((Hostile, Hostile)).Section(Hostile).Subsection(Hostile)
            .Text(Hostile).Note(Hostile).Code(Hostile).List(Hostile).Folded(Hostile, page => page.Figures(new Plot("") { Caption = Hostile }))
            .Table([Hostile], [[Hostile], [new Cell(Hostile) { Link = "javascript:alert(1)/\"a b#.html" }]])
            .ToHtml();

        Assert.DoesNotContain("<script", html);
        Assert.Equal(18, Regex.Count(html, Regex.Escape("&lt;script&gt;alert(&quot;&amp;&quot;)&lt;/script&gt;")));
        Assert.Contains("href=\"./javascript%3Aalert%281%29/%22a%20b%23.html\"", html);
    }

    [Fact]
    public void ALongTableSaysWhatItLeftOut()
    {
        string html = new ReportPage("").Table(["n"], Enumerable.Range(0, 1500).Select(n => new Cell[] { n }), maxRows: 3).ToHtml();

        Assert.Equal(3, Regex.Count(html, "<td"));
        Assert.Contains("The first 3 of 1,500 rows.", html);
    }

    private static XElement Area(XElement svg) => svg.Descendants(svg.Name).Single();

    private static List<(double X, double Y)> Vertices(XElement path)
    {
        (double x, double y) = (0, 0);
        return [.. Regex.Matches((string)path.Attribute("d")!, @"[ml](-?[\d.]+) ?(-?[\d.]+)")
            .Select(step =>
                (Math.Round(x += (double)new XElement("n", step.Groups[1].Value), 1), Math.Round(y += (double)new XElement("n", step.Groups[2].Value), 1)))];
    }
}
