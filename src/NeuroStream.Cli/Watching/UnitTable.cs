using NeuroStream.V1;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace NeuroStream.Cli;

/// <summary>Each unit's channel, rate and state, a cell each.</summary>
internal static class UnitTable
{
    private const int CellWidth = 26;

    /// <summary>The heading, and the line that says how many do not fit.</summary>
    private const int OtherLines = 2;

    public static int LinesFor(int units, int width) => units == 0 ? 0 : OtherLines + ((units + Columns(width) - 1) / Columns(width));

    public static IRenderable Cells(Unit[] units, int width, int height)
    {
        int shown = Math.Min(units.Length, Columns(width) * Math.Max(1, Math.Min(height, LinesFor(units.Length, width)) - OtherLines));
        var cells = new Paragraph("Unit (channel): spikes/s over 5 s\n");
        for (int i = 0; i < shown; i++)
        {
            var unit = units[i];
            string state = unit.State switch
            {
                UnitState.BeingLost => "LOSING",
                UnitState.Silent => "silent",
                _ => unit.Single ? "" : "mixed",
            };
            string cell = $"{$"{unit.Number} ({unit.Channel})",10}: {unit.RateHz,5:0.0} {state}".PadRight(CellWidth);
            bool endsLine = (i + 1) % Columns(width) == 0 || i == shown - 1;
            cells.Append(endsLine ? $"{cell.TrimEnd()}\n" : cell, unit.State == UnitState.Steady ? Style.Plain : new(Color.Yellow));
        }

        return cells.Append(shown < units.Length ? $"{units.Length - shown} more units do not fit; choose their channels with --channels." : "");
    }

    private static int Columns(int width) => Math.Max(1, (width - 1) / CellWidth);
}
