using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.SpikeGlx;

/// <summary>A list of times that CatGT extracted, such as run_g0_tcat.nidq.xd_1_2_0.txt, in seconds from the start of its stream's file.</summary>
/// <param name="Path">The file.</param>
/// <param name="Name">The run and the stream that it was made from.</param>
/// <param name="Extractor">As in xd_1_2_0: the kind, the word, for a digital one the bit, and the pulses' length in ms.</param>
internal sealed partial record CatGtFile(string Path, GlxName Name, string Extractor)
{
    public bool IsPulses => Pulses().IsMatch(Extractor);

    public bool IsDigital => IsPulses && Extractor.Split('_').Length == 4;

    /// <summary>The times at which a field of bits took a new value. The values are in a file of their own.</summary>
    public bool IsFieldTimes => Extractor.StartsWith("bft_", StringComparison.Ordinal) && !Extractor.Contains('.');

    public bool IsFieldValues => Extractor.StartsWith("bfv_", StringComparison.Ordinal);

    /// <summary>Whether it may be the sync wave, whose pulses last half a second.</summary>
    public bool MayBeSync => IsPulses && Extractor.EndsWith("_500", StringComparison.Ordinal);

    public static IEnumerable<CatGtFile> In(string folder) =>
        from file in Folder.Files(folder, ".txt")
        let name = FileName().Match(System.IO.Path.GetFileName(file))
        where name.Success
        select new CatGtFile(file, GlxName.Of($"{name.Groups[1]}.meta"), name.Groups[2].Value);

    /// <exception cref="Signals.InputException">A line is no number.</exception>
    public double[] Numbers() =>
    [
        .. DataFile.ReadText(Path).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => MarkerList.Number(line) is { } number && Math.Abs(number) < 1e9
                ? number
                : throw new Signals.InputException($"{Path} has a line that is no number; run CatGT again.")),
    ];

    [GeneratedRegex(@"^(.+\.(?:imec[0-9]*\.ap|nidq|obx[0-9]*\.obx))\.(.+)\.txt$", RegexOptions.IgnoreCase)]
    private static partial Regex FileName();

    // Versions before 3 wrote XD, iXD, XA and SY.
    [GeneratedRegex(@"^(xi?[ad]|i?x[ad]|i?sy)(_[0-9]+){1,2}_[0-9]+(\.[0-9]+)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Pulses();
}
