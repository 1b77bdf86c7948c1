using System.Globalization;

namespace NeuroStream.Reports;

/// <summary>Colours a banner, a finding or a table cell. Each also has a symbol, so that colour is never the only sign.</summary>
internal enum Tone
{
    Plain,
    Pass,
    Warn,
    Fail,
}

/// <summary>A table cell. Text and numbers convert to one by themselves.</summary>
internal sealed record Cell(string Text, Tone Tone = Tone.Plain)
{
    /// <summary>A column of numbers is set to the right.</summary>
    public bool IsNumber { get; init; }

    /// <summary>Long text, such as a path or a sentence, which may break anywhere.</summary>
    public bool IsProse { get; init; }

    /// <summary>A file to link to, relative to the page, with <c>/</c> between folders.</summary>
    public string? Link { get; init; }

    public static implicit operator Cell(string? text) => new(text ?? "");

    public static implicit operator Cell(long number) => new(Numbers.Count(number)) { IsNumber = true };

    public static implicit operator Cell(double number) => new(Numbers.Short(number)) { IsNumber = true };

    public static implicit operator Cell(double? number) => number ?? double.NaN;

    public static Cell Number(double? number, string format) =>
        new(number is { } value && double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : Numbers.Missing) { IsNumber = true };
}
