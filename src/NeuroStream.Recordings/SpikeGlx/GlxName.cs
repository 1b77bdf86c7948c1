using System.Globalization;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>The parts of a name such as run_g0_t3.imec0.ap.meta.</summary>
/// <param name="Run">As in run_g0_t3.</param>
/// <param name="Stream">As in imec0.ap.</param>
internal sealed partial record GlxName(string Run, string Stream)
{
    /// <summary>The run without its trigger, as in run_g0.</summary>
    public string Gate => TriggerTag().Replace(Run, "");

    /// <summary>Null for CatGT's tcat, and for a name that has no trigger.</summary>
    public int? Trigger =>
        int.TryParse(TriggerTag().Match(Run).Groups[1].Value, CultureInfo.InvariantCulture, out int number) ? number : null;

    public bool IsProbe => Stream.StartsWith("imec", StringComparison.OrdinalIgnoreCase);

    public static GlxName Of(string meta)
    {
        string stem = Path.GetFileNameWithoutExtension(meta);
        return StreamName().Match(stem) is { Success: true } match
            ? new(stem[..match.Index], match.Groups[1].Value.ToLowerInvariant())
            : new(stem, stem);
    }

    /// <summary>The name of the same stream's .meta file for another trigger.</summary>
    public string MetaOf(int trigger) => $"{Gate}_t{trigger}.{Stream}.meta";

    [GeneratedRegex(@"\.(imec[0-9]*\.(?:ap|lf)|nidq|obx[0-9]*\.obx)$", RegexOptions.IgnoreCase)]
    private static partial Regex StreamName();

    [GeneratedRegex("_t([0-9]{1,6}|cat)$")]
    private static partial Regex TriggerTag();
}
