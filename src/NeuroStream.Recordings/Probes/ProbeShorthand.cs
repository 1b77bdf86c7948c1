using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The layouts that most labs own, wired in order.</summary>
internal static partial class ProbeShorthand
{
    public const string Examples = "tetrodes, stereotrodes, linear:50, linear:4x8:50, grid:4x4:400 or none";

    private const double WirePitchUm = 20;
    private const double ShankPitchUm = 500;

    /// <summary>Whether the text is meant as a shorthand, well formed or not.</summary>
    public static bool Is(string text) =>
        text.Split(':')[0].ToLowerInvariant() is "none" or "tetrode" or "tetrodes" or "stereotrode" or "stereotrodes" or "linear" or "grid";

    /// <summary>The layout for a number of sites; null for <c>none</c>.</summary>
    public static Func<int, ProbeMap>? Parse(string text)
    {
        string[] parts = text.ToLowerInvariant().Split(':', StringSplitOptions.TrimEntries);
        return parts switch
        {
            ["none"] => null,
            ["tetrodes" or "tetrode"] => sites => Bundles(text, sites, wires: 4),
            ["stereotrodes" or "stereotrode"] => sites => Bundles(text, sites, wires: 2),
            ["linear", var pitch] when Pitch(pitch) is { } um => sites => Shanks(1, sites, um),
            ["linear", var size, var pitch] when Size(size) is var (shanks, each) && Pitch(pitch) is { } um => _ => Shanks(shanks, each, um),
            ["grid", var size, var pitch] when Size(size) is var (rows, columns) && Pitch(pitch) is { } um =>
                _ => InOrder(rows * columns, site => new(site % columns * um, site / columns * um, 0)),
            _ => throw new InputException(
                $"--probe: \"{text}\" is not a layout; use tetrodes, stereotrodes, linear:PITCH, linear:SHANKSxSITES:PITCH or "
                + "grid:ROWSxCOLUMNS:PITCH, with a pitch of 3 to 10000 µm, as in linear:50."),
        };
    }

    private static ProbeMap Bundles(string text, int sites, int wires) => sites % wires == 0
        ? InOrder(sites, site => new((site / wires * ShankPitchUm) + (site % 2 * WirePitchUm), site % wires / 2 * WirePitchUm, site / wires))
        : throw new InputException(
            $"--probe {text} does not fit: {sites} channels is no multiple of {wires}; list those of each bundle in turn with --probe-wiring.");

    private static ProbeMap Shanks(int shanks, int each, double pitchUm) =>
        InOrder(shanks * each, site => new(site / each * ShankPitchUm, site % each * pitchUm, site / each));

    private static ProbeMap InOrder(int sites, Func<int, ProbeSite> place) =>
        new([.. Enumerable.Range(0, sites).Select(site => new Contact(place(site), site))]);

    private static double? Pitch(string text) =>
        double.TryParse(Unit().Replace(text, ""), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double um) && um is >= 3 and <= 10_000
            ? um
            : null;

    private static (int First, int Second)? Size(string text) =>
        text.Split('x', '×') is [var a, var b] && Count(a) is { } first && Count(b) is { } second && (long)first * second <= StreamInfo.MaxChannels
            ? (first, second)
            : null;

    private static int? Count(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;

    [GeneratedRegex(" *[uµμ]m$")]
    private static partial Regex Unit();
}
