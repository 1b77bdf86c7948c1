using System.Collections.ObjectModel;

namespace NeuroStream.Signals;

public enum MarkerKind
{
    /// <summary>A message, a note or any other labelled moment.</summary>
    Note,

    /// <summary>The start of a trial.</summary>
    Trial,

    /// <summary>A digital line went high.</summary>
    TtlRise,

    /// <summary>A digital line went low.</summary>
    TtlFall,
}

/// <summary>Something that happened at a sample. <paramref name="Name"/> is a note's text or a digital line's name.</summary>
public sealed record Marker(long Sample, MarkerKind Kind, string Name)
{
    /// <summary>Free attributes, such as a trial's level and type. Numbers are written with a decimal point.</summary>
    public IReadOnlyDictionary<string, string> Attributes { get; init; } = ReadOnlyDictionary<string, string>.Empty;
}
