using System.CommandLine;
using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>An option whose value is two numbers, such as 300-800.</summary>
internal sealed class RangeOption : Option<string?>
{
    public RangeOption(string name, string description)
        : base(name) => (Description, HelpName) = (description, "LOW-HIGH");

    /// <summary>Whether the lower number may be negative, as in -200-500.</summary>
    public bool MayStartBelowZero { get; init; }

    public (double Low, double High)? Range(ParseResult parsed) => parsed.GetValue(this) switch
    {
        null => null,
        var text when Numbers(text) is [var low, var high] && low <= high && double.IsFinite(high) => (low, high),
        var text => throw new InputException($"{Name}: \"{text}\" is not a range; give the lower number, a hyphen and the higher, such as 2-22."),
    };

    private double[] Numbers(string text) => MayStartBelowZero && text.StartsWith('-') && Numbers(text[1..]) is [var size, var high] && size >= 0
        ? [-size, high]
        : Array.ConvertAll(text.Split('-', '–'), Parse);

    private static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
