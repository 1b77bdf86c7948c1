using System.IO.Compression;
using System.Text;
using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Tables;

public sealed class TrialTableTests : IDisposable
{
    private const string Clean = "start,ttype,TMR,note\n1.5,GO,-7.5,Müller\n3.25,NOGO,,\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Clean)]
    [InlineData("start;ttype;TMR;note\r\n1,5;GO;-7,5;Müller\r\n3,25;NOGO;;\r\n")]
    [InlineData("START\tTType\ttmr\tnote\r1,5\tGO\t−7,5\tMüller\r3,25\tNOGO")]
    [InlineData("sep=;\nstart;ttype;TMR;note\n1.5;GO;-7.5;Müller\n3.25;NOGO;NA;\n")]
    [InlineData("Gerbil 14, left,,,\nStart,10:32,,\n,,,\nTrial_onset,Trial type,Level (dB SPL),note\n\n1.5,GO,-7.5,Müller\n,,,\n3.25,NOGO,NaN,\n\n")]
    [InlineData("\"start\",\"ttype\",\"TMR\",\"note\"\n\"1,5\",\"GO\",\"-7,5\",\"Müller\"\n\"3,25\",\"NOGO\",\"\",\"\"\n")]
    [InlineData("onset_ms , type , level , note\n 1500 , GO , -7.5 dB , Müller\n# paused\n3250,NOGO,n/a,\n")]
    [InlineData(",start_sample,ttype,TMR,note,\n0,1500,GO,-7.5,Müller,\n,start_sample,ttype,TMR,note,\n1,3.25e3,NOGO,,,\n")]
    [InlineData("start,ttype,TMR,note\nms,,dB,\n1500,GO,-7.5,Müller\n3250,NOGO,,\n")]
    [InlineData("start,ttype,TMR,note\n-,,-,\n1.5,GO,-7.5,Müller\n3.25,NOGO,,\n")]
    [InlineData("start ttype   TMR note\n  1.5 GO   -7.5 Müller\n 3.25 NOGO   NA \"a b\"\n")]
    public void EverySpellingGivesTheCleanResult(string text) => AssertClean(Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void EveryEncodingGivesTheCleanResult(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(_folder["t.csv"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);
        var table = TrialTable.Read(_folder["t.csv"], 1000);
        AssertClean(table);
        Assert.Equal(name == "latin1", table.Warnings.Any(warning => warning.Contains("Windows-1252")));
    }

    [Fact]
    public void ANamedCodePageIsUsed()
    {
        File.WriteAllBytes(_folder["t.csv"], [.. "start,note\n1,"u8, 0xE8]);
        Assert.Equal("č", TrialTable.Read(_folder["t.csv"], 1000, new() { Encoding = "cp1250" }).Rows[0][1]);
    }

    [Fact]
    public void MixedEncodingsAreRefusedWithTheLine()
    {
        File.WriteAllBytes(_folder["t.csv"], [.. "start,note\n1,Müllér\n2,"u8, 0xE8, .. "\n"u8]);
        Assert.Contains("line 3 is not", Assert.Throws<InputException>(() => TrialTable.Read(_folder["t.csv"], 1000)).Message);
    }

    [Fact]
    public void AWorkbookGivesTheCleanResult()
    {
        WriteWorkbook(_folder["t.xlsx"], [["Session 3"], [], ["start", "ttype", "TMR", "note"], [1.5, "GO", -7.5, "Müller"], [3.25, "NOGO"]]);
        AssertClean(TrialTable.Read(_folder["t.xlsx"], 1000));
        Assert.Contains("one of Trials", Assert.Throws<InputException>(() => TrialTable.Read(_folder["t.xlsx"], 1000, new() { Sheet = "Licks" })).Message);
    }

    [Theory]
    [InlineData("start,level\n1,10\n2,2O\n", "row 3, column 2 (level): \"2O\" is not a number")]
    [InlineData("start,level\nabc,10\n2,20\n3,30\n", "row 2, column 1 (start): \"abc\" is not a number")]
    [InlineData("start,level\n1,10\n\n,20\n", "row 4, column 1 (start): the trial has no start")]
    [InlineData("start,level\n-1,10\n", "row 2, column 1 (start): -1 is outside")]
    [InlineData("start,level\n1,5,10\n2,5,20\n", "row 2, column 3: \"10\" lies beyond")]
    [InlineData("start\tlevel\n1,234\t10\n", "\"1,234\" may be 1234 or 1.234")]
    [InlineData("start;frequency\n1,5;4.000\n", "\"4.000\" may be 4 or 4000")]
    [InlineData("start,note\n1,\"open\n2,x\n", "row 2, column 2: a quote opens")]
    [InlineData("start,note\n1,\"open\n2,x\n3,\"other\n4,y\n", "row 2, column 2: a quote opens")]
    [InlineData("start,Start\n1,2\n", "columns 1 (start) and 2 (Start) could both be")]
    [InlineData("start (ticks),level\n1,2\n", "has an unknown unit")]
    [InlineData("ts_start,level\n1,2\n", "no column gives the start; the headers are ts_start, level")]
    [InlineData("1,5\n2,25\n", "may be one number or two cells")]
    [InlineData("\n\n", "the table is empty")]
    public void WhatIsWrongOrAmbiguousIsRefusedWithItsPlace(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("start\tlevel\n1,234\t10\n", ',', 1234)]
    [InlineData("start\tlevel\n1,234\t10\n", '.', 1_234_000)]
    [InlineData("1,5\n2,25\n", ',', 1500)]
    [InlineData("start\n1,5\n2\n", null, 1500)]
    [InlineData("1.5\n2.25\n", null, 1500)]
    [InlineData("start;level\n1.234,5;10\n", null, 1_234_500)]
    public void TheDecimalMarkIsTakenFromTheUserOrTheTable(string text, char? mark, long sample) =>
        Assert.Equal(sample, Read(text, new() { DecimalMark = mark }).Trials[0].Sample);

    [Fact]
    public void OtherNamesCanBeMappedAndRowsKeepTheirOrder()
    {
        var table = Read("Maus 3\nBeginn (ms);Pegel;Freq [kHz];x\n900;1,5;5,6;\"a\nb\"\n100;2;8;=1\n",
            new() { Columns = new Dictionary<string, string> { ["start"] = "beginn ms", ["level"] = "2" } });
        Assert.Equal(["Beginn (ms)", "Pegel", "Freq [kHz]", "x"], table.Headers);
        Assert.Equal([["900", "1.5", "5.6", "a\nb"], ["100", "2", "8", "=1"]], table.Rows.Select(row => row.ToArray()));
        Assert.Equal([(900, "1.5", "5600"), (100, "2", "8000")],
            table.Trials.Select(trial => ((int)trial.Sample, trial.Attributes["level"], trial.Attributes["frequency"])));
    }

    [Fact]
    public void AChoiceBetweenTwoUsualNamesIsAnnounced()
    {
        var table = Read("start,target_level,TMR\n1,65,15\n");
        Assert.Equal(15, table.Trials[0].Number(TrialAttributes.Level));
        Assert.Contains("using TMR", Assert.Single(table.Warnings));
    }

    [Fact]
    public void TrialsFromElsewhereAreUnderstoodAlike()
    {
        var attributes =
            new Dictionary<string, string> { ["target_level"] = "65", ["TMR"] = "15.0", ["ttype"] = "NOGO_REPEAT", ["freq_kHz"] = "5.6", ["Polarity"] = "-" };
        var trial = new Marker(0, MarkerKind.Trial, "") { Attributes = attributes }.WithCanonicalAttributes();
        Assert.Equal(("15", "5600", "65"), (trial.Attributes["level"], trial.Attributes["frequency"], trial.Attributes["target_level"]));
        Assert.Equal((true, -1), (trial.IsNoGo(), trial.PolaritySign()));
    }

    [Fact]
    public void DamageGivesAResultOrAClearError()
    {
        WriteWorkbook(_folder["t.xlsx"], [["start", "level"], [1.5, 10.0]]);
        byte[][] originals = [Encoding.UTF8.GetBytes("Title\n" + Clean + "4,\"a,b\",1,2\n"), File.ReadAllBytes(_folder["t.xlsx"])];
        var random = new Random(5);
        for (int round = 0; round < 600; round++)
        {
            byte[] original = originals[round % 4 / 3], bytes = original[..(round % 3 == 0 ? random.Next(1, original.Length) : original.Length)];
            for (int change = random.Next(4); change > 0; change--)
            {
                bytes[random.Next(bytes.Length)] = random.Next(2) == 0 ? (byte)random.Next(256) : ",;\t\"\n .#"u8[random.Next(8)];
            }

            File.WriteAllBytes(_folder["damaged"], bytes);
            var error = Record.Exception(() => TrialTable.Read(_folder["damaged"], 1000));
            Assert.True(error is null or InputException, $"round {round}: {error}");
        }
    }

    private static void AssertClean(TrialTable table)
    {
        Assert.Equal(
            [(1500, false, -7.5), (3250, true, null)], table.Trials.Select(trial => ((int)trial.Sample, trial.IsNoGo(), trial.Number(TrialAttributes.Level))));
        Assert.Equal("Müller", table.Trials[0].Attributes["note"]);
    }

    private static void WriteWorkbook(string path, object[][] rows)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(object value, string place) => value is string
            ? $"<c r='{place}' t='inlineStr'><is><t>{value}</t></is></c>"
            : $"<c r='{place}'><v>{value}</v></c>";
        string data = string.Concat(
            rows.Select((row, y) => $"<row r='{y + 1}'>{string.Concat(row.Select((value, x) => Cell(value, $"{(char)('A' + x)}{y + 1}")))}</row>"));
        using var zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (var (name, xml) in new[]
        {
            ("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'><sheets><sheet name='Trials' sheetId='1' r:id='rId1'/></sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='rId1' Type='{Relations}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>"),
            ("xl/worksheets/sheet1.xml", $"<worksheet {Main}><sheetData>{data}</sheetData></worksheet>"),
        })
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(xml);
        }
    }

    private TrialTable Read(string text, TableSettings? settings = null)
    {
        File.WriteAllText(_folder["t.csv"], text);
        return TrialTable.Read(_folder["t.csv"], 1000, settings);
    }
}
