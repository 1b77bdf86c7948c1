namespace NeuroStream.Analysis;

/// <summary>What a result is of. <paramref name="Signal"/> is "curves", "mean", or a component such as "pc2" or "rotated2".</summary>
/// <param name="Condition">The input's name, or two joined by " vs ".</param>
/// <param name="Channel">A channel's name, or two joined by " vs "; empty for all of a table's curves.</param>
/// <param name="Signal">What was analysed.</param>
internal readonly record struct Subject(string Condition, string Channel, string Signal)
{
    public const string Curves = "curves";

    public override string ToString() => string.Join(", ", new[] { Condition, Channel, Signal == Curves ? "" : Signal }.Where(part => part.Length > 0));
}

/// <summary>A curve of a table, or an epoch around an event. <paramref name="Problem"/> says why it was left out.</summary>
internal sealed record CurveEntry(string Name, double? EventS = null, string? Problem = null);

/// <summary>The units of an input. A table's first column may be something other than seconds, such as days.</summary>
internal sealed record CurveUnits(string? OtherTime, string? Value)
{
    public bool AreSeconds => OtherTime is null;

    public string Time => OtherTime ?? "Time (s)";

    public string Frequency => AreSeconds ? "Hz" : $"cycles per {OtherTime}";
}

/// <summary>Everything that one <c>lfp</c> command found, for its text, its JSON, its tables and its report.</summary>
internal sealed class LfpFindings(CurveUnits units)
{
    public CurveUnits Units => units;

    public List<(string Name, IReadOnlyList<CurveEntry> Curves)> Conditions { get; } = [];

    public List<(Subject Of, FpcaResult Result)> Fpca { get; } = [];

    public List<(Subject Of, WaveletSpectrum Result)> Power { get; } = [];

    public List<(Subject Of, CoherenceSpectrum Result)> Coherence { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>EEG bands mean nothing unless time is in seconds.</summary>
    public IReadOnlyList<T> InHertz<T>(IReadOnlyList<T> bands) => units.AreSeconds ? bands : [];
}
