using NeuroStream.Recordings.Tables;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal enum WindowOrigin
{
    Default,

    /// <summary>The user named it, so it is never changed.</summary>
    Named,

    /// <summary>It was taken from the trials or their responses.</summary>
    Fitted,
}

/// <summary>The window of each trial, and where it came from.</summary>
/// <param name="Usual">For every trial, unless <see cref="Own"/> gives another.</param>
/// <param name="Origin">Who chose it.</param>
internal sealed record TrialWindows(TrialSettings Usual, WindowOrigin Origin)
{
    private const double ShortestS = 0.001, LongestS = 600;

    public Func<Marker, TrialSettings>? Own { get; init; }

    /// <summary>Why it is not the default, for the user.</summary>
    public string? Note { get; init; }

    /// <summary>In the form that <c>--window-ms</c> takes.</summary>
    public string Text => Describe(1000 * Usual.OffsetS, 1000 * (Usual.OffsetS + Usual.WindowS));

    public static string Describe(double fromMs, double toMs) => $"{fromMs:0.###}-{toMs:0.###} ms";

    public static bool AreAlike(TrialSettings a, TrialSettings b) => a.OffsetS == b.OffsetS && a.WindowS == b.WindowS;

    /// <summary>The window of a profile, which counts as named if it is not the default one.</summary>
    public static TrialWindows Of(TrialSettings settings, bool isNamed = false) =>
        new(settings, isNamed || !AreAlike(settings, new()) ? WindowOrigin.Named : WindowOrigin.Default);

    public TrialSettings For(Marker trial) => Own?.Invoke(trial) ?? Usual;

    public TrialWindows Fitted(double fromS, double toS) =>
        new(Usual with { OffsetS = fromS, WindowS = Math.Clamp(Math.Round(toS - fromS, 7), ShortestS, LongestS) }, WindowOrigin.Fitted);

    /// <summary>Each trial from its start to its own end, or for the median length if it has none; null unless most trials have one.</summary>
    public TrialWindows? ToOwnEnds(IReadOnlyCollection<Marker> trials)
    {
        // The test below says the same, but only after its code has been compiled.
        if (trials.Count == 0)
        {
            return null;
        }

        static double? LengthS(Marker trial) => trial.Number(TrialLengths.Duration) is > 0 and <= LongestS and var length ? length : null;
        double[] lengths = [.. trials.Select(LengthS).OfType<double>().Order()];
        if (2 * lengths.Length <= trials.Count)
        {
            return null;
        }

        var usual = Fitted(0, lengths[lengths.Length / 2]);
        return usual with
        {
            Own = trial => LengthS(trial) is { } length ? Fitted(0, length).Usual : usual.Usual,
            Note = $"Each trial is measured from its start to its own end, usually {usual.Text}. --window-ms names another window.",
        };
    }
}
