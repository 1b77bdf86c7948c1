using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>The level that a digital line has gone to, whether or not the moment is known.</summary>
internal readonly record struct LineLevel(string Line, bool IsHigh)
{
    private const string WentHigh = " went high during the gap";
    private const string WentLow = " went low during the gap";

    /// <summary>What an edge says, or a <see cref="NoteAfterGap"/>; null for any other marker.</summary>
    public static LineLevel? Of(Marker marker) => marker.Kind switch
    {
        MarkerKind.TtlRise => new(marker.Name, IsHigh: true),
        MarkerKind.TtlFall => new(marker.Name, IsHigh: false),
        MarkerKind.Note when marker.Name.EndsWith(WentHigh, StringComparison.Ordinal) => new(marker.Name[..^WentHigh.Length], IsHigh: true),
        MarkerKind.Note when marker.Name.EndsWith(WentLow, StringComparison.Ordinal) => new(marker.Name[..^WentLow.Length], IsHigh: false),
        _ => null,
    };

    public Marker Edge(long sample) => new(sample, IsHigh ? MarkerKind.TtlRise : MarkerKind.TtlFall, Line);

    /// <summary>An edge of unknown time would start a trial at the wrong sample, so it is kept as a note.</summary>
    public Marker NoteAfterGap(long sample) => new(sample, MarkerKind.Note, Line + (IsHigh ? WentHigh : WentLow));
}
