namespace NeuroStream.Reports;

/// <summary>How every page and message names a unit and its kind.</summary>
internal static class UnitWording
{
    /// <summary>A page draws the curves of no more units than this.</summary>
    public const int MostPlots = 96;

    public static string Kind(bool isSingle) => isSingle ? "single" : "mixture";

    public static string Name(int unit, bool isSingle) => $"unit {unit} ({Kind(isSingle)})";

    public static string Title(int unit, bool isSingle) => $"Unit {unit} ({Kind(isSingle)})";

    public static Cell KindCell(bool isSingle) => new(Kind(isSingle), isSingle ? Tone.Pass : Tone.Warn);

    public static Ink InkOf(bool isSingle) => isSingle ? Ink.Blue : Ink.Red;
}
