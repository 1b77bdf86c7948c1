namespace NeuroStream.Recordings;

internal static class Units
{
    /// <summary>The microvolts in a unit as files spell it; null if it is no voltage.</summary>
    public static double? Microvolts(string unit) => unit.Trim().ToLowerInvariant() switch
    {
        "v" or "volt" or "volts" => 1e6,
        "mv" or "mvolt" or "mvolts" or "millivolt" or "millivolts" => 1e3,
        "uv" or "µv" or "μv" or "uvolt" or "uvolts" or "microv" or "microvolt" or "microvolts" => 1,
        "nv" or "nanovolt" or "nanovolts" => 1e-3,
        _ => null,
    };
}
