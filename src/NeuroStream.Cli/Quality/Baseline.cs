using NeuroStream.Analysis.Quality;

namespace NeuroStream.Cli.Quality;

/// <summary>An earlier run of <c>qa</c> to compare with. A recording that is new is no change, and one that is gone is.</summary>
internal sealed class Baseline
{
    private readonly string _path;
    private readonly double _tolerance;
    private readonly QualityFolder _folder;
    private readonly HashSet<string> _recordings;

    /// <exception cref="Signals.InputException">The folder holds no finished run.</exception>
    public Baseline(string path, double tolerance)
    {
        (_path, _tolerance, _folder) = (path, tolerance, new(path));
        _recordings = _folder.Indexed();
    }

    public IReadOnlyList<string> Changes(ArchiveEntry entry)
    {
        if (!_recordings.Contains(entry.Recording) || entry.IsMissing)
        {
            return [];
        }

        return _folder.ReceiptOf(entry.Recording) is { } receipt && _folder.Load(receipt) is { } before
            ? [.. BaselineComparison.Changes(before, entry, _tolerance)]
            : ["the baseline's results are missing or damaged"];
    }

    public BaselineOutcome Outcome(IReadOnlyList<ArchiveEntry> entries)
    {
        string[] present = [.. entries.Select(entry => entry.Recording)];
        return new(_path, _tolerance, [.. _recordings.Except(present).Order(StringComparer.Ordinal)], [.. present.Except(_recordings)]);
    }
}
