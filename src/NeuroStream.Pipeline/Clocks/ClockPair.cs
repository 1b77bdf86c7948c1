using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Clocks;

/// <summary>One sync edge on both clocks, with the straight line that places the other clock's events from there on.</summary>
/// <param name="Sample">The first high sample. The edge itself is taken to be half a sample earlier.</param>
/// <param name="TimeS">The edge on the other clock.</param>
/// <param name="Stretch">Rises whenever one of the clocks has jumped, so that earlier pairs say nothing of later ones.</param>
/// <param name="ResidualUs">How much later the edge came than the line before it foretold.</param>
/// <param name="LineOffset">Where the line puts <paramref name="TimeS"/>, in samples after <paramref name="Sample"/>.</param>
/// <param name="SamplesPerS">The line's slope.</param>
internal readonly record struct ClockPair(long Sample, double TimeS, int Stretch, double ResidualUs, double LineOffset, double SamplesPerS)
{
    /// <summary>The attribute that gives a marker's time on the other clock.</summary>
    public const string TimeKey = "clock_s";

    /// <summary>A session keeps each pair as a rise of a line with this name.</summary>
    public const string MarkerName = "clock pair";

    /// <summary>The pairs that a session recorded, in order.</summary>
    public static List<ClockPair> In(IEnumerable<Marker> markers) => [.. markers.Select(Of).OfType<ClockPair>().OrderBy(pair => pair.Sample)];

    /// <summary>A time's place by this pair's line, in samples.</summary>
    public double At(double timeS) => Sample + LineOffset + ((timeS - TimeS) * SamplesPerS);

    public Marker ToMarker() => new(Sample, MarkerKind.TtlRise, MarkerName)
    {
        Attributes = new SortedList<string, string>(StringComparer.Ordinal)
        {
            [TimeKey] = Text(TimeS),
            ["stretch"] = Text(Stretch),
            ["residual_us"] = Text(ResidualUs),
            ["line_offset"] = Text(LineOffset),
            ["samples_per_s"] = Text(SamplesPerS),
        },
    };

    /// <summary>NaN unless the attribute is a finite number.</summary>
    public static double Number(Marker marker, string key) =>
        double.TryParse(marker.Attributes.GetValueOrDefault(key), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : double.NaN;

    private static ClockPair? Of(Marker marker)
    {
        if (marker is not { Kind: MarkerKind.TtlRise, Name: MarkerName })
        {
            return null;
        }

        double stretch = Number(marker, "stretch");
        var pair = new ClockPair(
            marker.Sample, Number(marker, TimeKey), (int)stretch, Number(marker, "residual_us"), Number(marker, "line_offset"),
            Number(marker, "samples_per_s"));
        return double.IsNaN(pair.At(0) + pair.ResidualUs + stretch) ? null : pair;
    }

    private static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}
