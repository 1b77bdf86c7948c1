namespace NeuroStream.Analysis.Quality;

/// <summary>One recording's line in an archive's index: its summary, or why there is none.</summary>
/// <param name="Recording">Its path within the archive, with <c>/</c> between folders.</param>
/// <param name="Folder">Where its results are, relative to the index.</param>
internal sealed record ArchiveEntry(string Recording, string Folder)
{
    /// <summary>The verdict on a file whose format is not read.</summary>
    public const string Unsupported = "unsupported";

    /// <summary>The verdict on a sound recording whose rate is too low for spikes.</summary>
    public const string Slow = "slow";

    public SessionSummary? Summary { get; init; }

    public string? Problem { get; init; }

    /// <summary><see cref="Unsupported"/> or <see cref="Slow"/>, when the problem is no fault of the recording's.</summary>
    public string? PassedOver { get; init; }

    /// <summary>True when no run has done it as it now is, which a merge can find.</summary>
    public bool IsMissing { get; init; }

    public bool HasReport { get; init; }

    /// <summary>What differs from the baseline.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    public string Verdict => Summary?.Verdict.ToString().ToLowerInvariant() ?? PassedOver ?? (IsMissing ? "missing" : "error");

    public IEnumerable<string> Reasons => Summary?.Reasons.Where(reason => reason.Grade != Grade.Pass).Select(reason => reason.Text) ?? [Problem ?? ""];

    /// <summary>Those that failed to give a result, the rest from worst to best, and last those that were passed over.</summary>
    public static List<ArchiveEntry> Rank(IEnumerable<ArchiveEntry> entries) =>
        [.. entries.OrderBy(entry => entry.PassedOver is not null)
            .ThenByDescending(entry => entry.Summary is { } summary ? (int)summary.Verdict : int.MaxValue)
            .ThenByDescending(entry => entry.Summary?.Trouble)];
}

/// <summary>What a comparison found besides each entry's own changes: recordings that only one of the runs has.</summary>
internal sealed record BaselineOutcome(string Baseline, double Tolerance, IReadOnlyList<string> Gone, IReadOnlyList<string> New);
