namespace NeuroStream.Signals;

internal static class StreamExtensions
{
    /// <summary>As files, addresses and messages spell it.</summary>
    public static string TypeName(this SampleFormat format) => format == SampleFormat.Integer16 ? "int16" : "float32";

    /// <summary>Whether a digital line rose or fell.</summary>
    public static bool IsEdge(this Marker marker) => marker.Kind is MarkerKind.TtlRise or MarkerKind.TtlFall;
}
