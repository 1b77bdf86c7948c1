using NeuroStream.V1;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace NeuroStream.Cli;

internal sealed record ChannelRow(Channel Channel, double RateHz)
{
    public bool IsGood => Channel.Health == ChannelHealth.Good;

    public string Rate => double.IsNaN(RateHz) ? "-" : $"{RateHz:0.0}";

    public string Health => MessageJson.Word(Channel.Health).Replace('_', ' ') + (Channel.Overrule == Overrule.Good ? " (kept)" : "");
}

/// <summary>Rates and health by channel: a row each where the terminal has room, and else a cell each.</summary>
internal static class RateTable
{
    private const int ValueWidth = 9;
    private const int ColumnsWidth = 80;
    private const double LeastFullScaleHz = 50;

    private static readonly Style s_bad = new(Color.Yellow);

    public static IRenderable Full(ChannelRow[] rows, int width)
    {
        var table = new Table().NoBorder();
        table.AddColumn("Channel").AddColumn(Right("Number")).AddColumn("Health").AddColumn(Right("Noise uV")).AddColumn(Right("Threshold uV"))
            .AddColumn(Right("Spikes/s")).AddColumn("");
        double fullScaleHz = rows.Select(row => row.RateHz).Where(double.IsFinite).Append(LeastFullScaleHz).Max();
        int barWidth = Math.Clamp(width - ColumnsWidth, 10, 40);
        foreach (var row in rows)
        {
            var channel = row.Channel;
            string bar = new('|', double.IsNaN(row.RateHz) ? 0 : (int)Math.Ceiling(barWidth * row.RateHz / fullScaleHz));
            string[] cells =
                [Log.Printable(channel.Name), $"{channel.Index}", row.Health, Microvolts(channel.NoiseUv), Microvolts(channel.ThresholdUv), row.Rate, bar];
            table.AddRow(cells.Select(cell => new Text(cell, row.IsGood ? Style.Plain : s_bad)));
        }

        return table;
    }

    public static IRenderable Compact(ChannelRow[] rows, int width, int height)
    {
        int nameWidth = rows.Select(row => row.Channel.Name.Length).DefaultIfEmpty().Max();
        int columns = Math.Max(1, (width - 1) / (nameWidth + ValueWidth)), shown = Math.Min(rows.Length, columns * Math.Max(1, height));
        var cells = new Paragraph("Channel: spikes/s\n");
        for (int i = 0; i < shown; i++)
        {
            string value = rows[i].IsGood ? rows[i].Rate : rows[i].Channel.Health switch
            {
                ChannelHealth.MarkedBad => "bad",
                ChannelHealth.Saturated => "rail",
                _ => rows[i].Health,
            };
            string name = Log.Printable(rows[i].Channel.Name).PadLeft(nameWidth);
            cells.Append($"{name}: {value,-6}{((i + 1) % columns == 0 || i == shown - 1 ? "\n" : " ")}", rows[i].IsGood ? Style.Plain : s_bad);
        }

        return cells.Append(shown < rows.Length ? $"{rows.Length - shown} more channels do not fit; choose some with --channels." : "");
    }

    private static TableColumn Right(string header) => new TableColumn(header).RightAligned().NoWrap();

    private static string Microvolts(float uv) => uv > 0 ? $"{uv:0.0}" : "-";
}
