using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>About how many bytes something keeps alive while it is queued.</summary>
internal static class Footprint
{
    private const int Overhead = 64;

    public static int Of(Marker marker) =>
        Overhead + (2 * marker.Name.Length)
            + (marker.Attributes.Count == 0 ? 0 : marker.Attributes.Sum(pair => Overhead + (2 * (pair.Key.Length + pair.Value.Length))));

    public static int Of(TrialResult trial) => Of(trial.Trial) + (12 * trial.SpikeCounts.Count) + (24 * trial.Units.Count);

    public static int Of(PipelineEvent happened) => Overhead + happened switch
    {
        MarkerEvent marked => Of(marked.Marker),
        UnusableEvent unusable => 4 * unusable.Channels.Count,
        ProfileEvent changed => 1024 + (4 * changed.Profile.Detection.FrozenNoiseUv.Count),
        _ => 0,
    };
}
