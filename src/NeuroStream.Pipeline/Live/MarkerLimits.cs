using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Markers from clients are kept, logged and sent to everyone, so their size and time are bounded.</summary>
internal static class MarkerLimits
{
    private const int MaxAttributes = 128;
    private const int MaxCharacters = 8192;
    private const double MaxAheadS = 3600;

    /// <returns>The marker with a copy of the attributes, in order of name. A trial that has no name gets the usual one.</returns>
    public static Marker Check(Marker marker, IReadOnlyDictionary<string, string>? attributes, long now, StreamInfo stream)
    {
        attributes ??= marker.Attributes;
        marker = marker is { Kind: MarkerKind.Trial, Name: "" } ? marker with { Name = TrialTrigger.UndescribedName } : marker;
        if (marker.Sample < 0 || marker.Sample > now + (MaxAheadS * stream.SampleRateHz))
        {
            throw new InputException($"Sample {marker.Sample} is negative or more than an hour after the present one, {now}; leave it out to mean now.");
        }

        if (attributes.Count > MaxAttributes || marker.Name.Length + attributes.Sum(pair => (long)pair.Key.Length + pair.Value.Length) > MaxCharacters)
        {
            throw new InputException($"A marker is limited to {MaxAttributes} attributes and {MaxCharacters} characters in all; shorten it.");
        }

        return attributes.Keys.Any(string.IsNullOrWhiteSpace)
            ? throw new InputException("An attribute has no name; give each one, such as \"level\".")
            : marker with { Attributes = new SortedList<string, string>(attributes.ToDictionary(), StringComparer.Ordinal) };
    }
}
