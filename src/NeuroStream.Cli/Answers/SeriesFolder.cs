using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>A folder with a file for each series, ear or animal, analysed into one set of findings.</summary>
internal static class SeriesFolder
{
    private const int Depth = 4;

    private static readonly EnumerationOptions s_below = new() { RecurseSubdirectories = true, MaxRecursionDepth = Depth };

    public static bool Is(string path) => Directory.Exists(path) && !Recording.FindAll(path, Depth).Any();

    /// <summary>A file that is no series is named and passed over, so that notes and pictures in the folder do no harm.</summary>
    public static ThresholdFindings Analyse(string folder, Func<string, ThresholdFindings> analyse, CancellationToken cancellation)
    {
        List<ConditionThreshold> conditions = [];
        List<ThresholdFindings> files = [];
        List<string> notes = [], refusals = [];
        foreach (string path in Directory.EnumerateFiles(folder, "*", s_below).Order(Folder.NaturalOrder))
        {
            cancellation.ThrowIfCancellationRequested();
            string name = Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');
            if (IsResult(path))
            {
                continue;
            }

            try
            {
                files.Add(analyse(path));
                conditions.AddRange(files[^1].Conditions.Select(found => found with { File = name, Filter = files[^1].Filter }));
                notes.AddRange(files[^1].Notes.Select(note => $"{name}: {note}"));
            }
            catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
            {
                refusals.Add(error.Message);
            }
        }

        if (files.Count == 0)
        {
            throw new InputException(
                $"{folder} holds no recording, and no series of a known format; check the path. {refusals.FirstOrDefault()}".Trim());
        }

        bool areAlike = files.DistinctBy(file => (file.Filter?.BandHz, file.WindowMs)).Count() == 1;
        return new(
            folder, files[0].Settings, conditions, areAlike ? files[0].Filter : null, areAlike ? files[0].WindowMs : null,
            [.. refusals.Select(refusal => $"Left out: {refusal}"), .. notes]);
    }

    /// <summary>The tables of an earlier run have levels too.</summary>
    private static bool IsResult(string path) =>
        (Path.GetFileName(path) is "summary.json" or "report.html" || ThresholdTables.Names.Contains(Path.GetFileName(path)))
        && File.Exists(Path.Combine(Path.GetDirectoryName(path)!, "summary.json"));
}
