using System.Globalization;

namespace NeuroStream.Reports;

/// <summary>Numbers as people read them.</summary>
internal static class Numbers
{
    public const string Missing = "–";

    public static string Count(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>Three significant digits, and all of the whole part.</summary>
    public static string Short(double number) =>
        !double.IsFinite(number) ? Missing : (number + 0.0).ToString(Math.Abs(number) is >= 99.5 and < 1e12 ? "N0" : "G3", CultureInfo.InvariantCulture);

    public static string Percent(double share) =>
        !double.IsFinite(share) ? Missing : share is > 0 and < 0.001 ? "<0.1 %" : string.Create(CultureInfo.InvariantCulture, $"{100 * share:0.#} %");

    public static string Duration(double seconds) => seconds switch
    {
        < 1 => $"{Short(seconds * 1000)} ms",
        < 120 => $"{Short(seconds)} s",
        < 3599.5 => $"{(int)Math.Round(seconds) / 60} min {(int)Math.Round(seconds) % 60} s",
        _ => $"{(long)Math.Round(seconds / 60) / 60} h {(long)Math.Round(seconds / 60) % 60} min",
    };
}
