using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using NeuroStream.Analysis.Quality;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>What a session's results were made from. It is written last, so a session without one is not done.</summary>
internal sealed record Receipt(string Recording, string Inputs, string Settings, string? Problem = null, string? PassedOver = null);

/// <summary>The output of <c>qa</c>: a folder for each session, which shards fill side by side, and the index.</summary>
internal sealed class QualityFolder(string path)
{
    public const string ReceiptName = "qa.json", PageName = "index.html";

    private const string Sessions = "sessions", TableName = "index.csv", ListName = "index.json";

    public string SessionsPath => Path.Combine(path, Sessions);

    public static string Digest(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)))[..16];

    /// <summary>Readable, valid on every system, and unique even where names differ only in case.</summary>
    public static string FolderOf(string recording) =>
        $"{Sessions}/{string.Concat(recording.TakeLast(60).Select(character => char.IsAsciiLetterOrDigit(character) ? character : '_'))}"
        + $"-{Digest(recording)[..10]}";

    public string PathOf(string recording) => Path.Combine(path, FolderOf(recording));

    public Receipt? ReceiptOf(string recording) => Read<Receipt>(Path.Combine(PathOf(recording), ReceiptName));

    /// <summary>Null when the results that the receipt promises are gone or damaged.</summary>
    public ArchiveEntry? Load(Receipt receipt)
    {
        string folder = PathOf(receipt.Recording);
        var entry = new ArchiveEntry(receipt.Recording, FolderOf(receipt.Recording)) { Problem = receipt.Problem, PassedOver = receipt.PassedOver };
        if (receipt.Problem is not null)
        {
            return entry;
        }

        return Read<SessionSummary>(Path.Combine(folder, SessionResults.Summary)) is { } summary
            ? entry with { Summary = summary, HasReport = File.Exists(Path.Combine(folder, SessionResults.Report)) }
            : null;
    }

    /// <summary>The recordings of a finished run.</summary>
    public HashSet<string> Indexed() => Read<Index>(Path.Combine(path, ListName)) is { Sessions: { } sessions }
        ? [.. sessions.Select(session => session.Recording)]
        : throw new InputException($"{path} has no {ListName} from a finished run of qa; name such a run's --out folder, after --merge if it was in shards.");

    /// <summary>Refuses, before any work, to replace an index that is someone else's.</summary>
    public void CheckReplaceable()
    {
        if (Directory.Exists(path))
        {
            using var output = new OutputFolder(path);
            ClaimIndex(output);
        }
    }

    public void WriteIndex(string archive, IReadOnlyList<ArchiveEntry> ranked, IReadOnlyList<string> otherFiles, BaselineOutcome? baseline)
    {
        using var output = new OutputFolder(path);
        ClaimIndex(output);
        JsonOutput.Save(output[ListName], new Index
        {
            NeurostreamVersion = Product.Version,
            Sessions = [.. ranked.Select(entry => new IndexedSession(entry.Recording, entry.Folder, entry.Verdict, entry.Changes))],
            Gone = baseline?.Gone ?? [],
            OtherFiles = otherFiles,
        });
        WriteTable(output[TableName], ranked);
        ArchiveReport.Build(archive, ranked, otherFiles, baseline).Save(output[PageName]);
        output.Commit();
    }

    private static void ClaimIndex(OutputFolder output)
    {
        output.AdoptUnlisted(ListName, keys => keys.Contains("neurostream_version") && keys.Contains("sessions"));
        output.Claim(ListName, TableName, PageName);
    }

    private static void WriteTable(string file, IReadOnlyList<ArchiveEntry> ranked)
    {
        using var csv = CsvOutput.Create(file);
        csv.Row(
            "rank", "recording", "verdict", "trouble", "duration_s", "channels", "good_channels", "median_noise_uv", "spikes", "rejected", "spike_rate_hz",
            "artifact_share", "lost_share", "gap_s", "trials", "clean_trials", "reasons", "changes", "folder", "copies", "open_channels");
        foreach (var (index, entry) in ranked.Index())
        {
            var session = entry.Summary;
            csv.Integer(index + 1).Text(entry.Recording).Text(entry.Verdict).Number(session?.Trouble).Number(session?.DurationS)
                .Integer(session?.Channels).Integer(session?.GoodChannels).Number(session?.MedianNoiseUv)
                .Integer(session?.Spikes).Integer(session?.Rejected).Number(session?.SpikeRateHz)
                .Number(session?.ArtifactShare).Number(session?.LostShare).Number(session?.GapS).Integer(session?.Trials.Total).Integer(session?.Trials.Clean)
                .Text(string.Join(' ', entry.Reasons)).Text(string.Join("; ", entry.Changes)).Text(entry.Folder)
                .Integer(session?.Copies).Integer(session?.OpenChannels).EndRow();
        }
    }

    private static T? Read<T>(string file)
        where T : class
    {
        try
        {
            using var stream = File.OpenRead(file);
            return JsonSerializer.Deserialize<T>(stream, JsonOutput.Strict);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or JsonException or InputException)
        {
            return null;
        }
    }

    private sealed record IndexedSession(string Recording, string Folder, string Verdict, IReadOnlyList<string> Changes);

    private sealed record Index
    {
        public required string NeurostreamVersion { get; init; }

        public required IReadOnlyList<IndexedSession> Sessions { get; init; }

        public IReadOnlyList<string> Gone { get; init; } = [];

        public IReadOnlyList<string> OtherFiles { get; init; } = [];
    }
}
