using System.Collections.Concurrent;
using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>Brings each recording's results up to date, several at a time. One that fails gets a receipt that says why, and the rest go on.</summary>
internal sealed class QualityRun(QualityFolder folder, QualitySettings settings, Func<Recording, SessionSettings> settingsOf)
{
    private readonly string _settingsDigest =
        QualityFolder.Digest(Product.Version + JsonOutput.Line(settings) + settings.Recording.Probe?.Fingerprint());

    /// <summary>A recording's results if they were made from its files as they are now, with these settings and this version.</summary>
    public ArchiveEntry? Current(ArchivedRecording recording) =>
        folder.ReceiptOf(recording.Name) is { } receipt && receipt with { Problem = null, PassedOver = null } == Expected(recording)
            ? folder.Load(receipt)
            : null;

    public void Run(IReadOnlyList<ArchivedRecording> recordings, int jobs, int? blockFrames, bool force, CancellationToken cancellation)
    {
        // The largest go first, so that no core is left with one of them at the end. What failed is tried again, as the cause may have passed.
        var due = recordings.Where(recording => force || !IsDone(recording)).OrderByDescending(recording => recording.Bytes).ToList();
        Log.Note($"{Wording.Count(recordings.Count, "recording")}: {recordings.Count - due.Count} already done, {due.Count} to do.");
        var replay = new ReplayOptions { BlockFrames = blockFrames, Trigger = settings.Trigger, Threads = Math.Max(1, jobs / Math.Max(1, due.Count)) };
        double totalBytes = due.Sum(recording => recording.Bytes + 1.0);
        int done = 0;
        using var progress = new ProgressLine { Detail = $"0 of {due.Count} done" };
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = jobs, CancellationToken = cancellation };
            Parallel.ForEach(Partitioner.Create(due, EnumerablePartitionerOptions.NoBuffering), options, recording =>
            {
                double weight = (recording.Bytes + 1) / totalBytes, shareDone = 0;
                string outcome = Attempt(recording, replay, Advance, cancellation);
                Advance(1 - shareDone);
                int count = Interlocked.Increment(ref done);
                progress.Detail = $"{count} of {due.Count} done";
                progress.Note($"[{count}/{due.Count}] {recording.Name}: {outcome}");

                void Advance(double share)
                {
                    shareDone += share;
                    progress.Advance(share * weight);
                }
            });
        }
        catch (AggregateException errors)
        {
            // Only a fault of the output folder, such as a full disk, gets this far.
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    private bool IsDone(ArchivedRecording recording) => Current(recording) is { Summary: not null } entry && entry.HasReport == settings.WithReports
        && File.Exists(Path.Combine(folder.PathOf(recording.Name), SessionResults.Trials))
        && File.Exists(Path.Combine(folder.PathOf(recording.Name), SessionResults.Spikes)) == settings.WithSpikes;

    private Receipt Expected(ArchivedRecording recording)
    {
        var files = recording.FindTable(settings.TrialsPattern) is { } table ? recording.Files.Append(Archive.Target(table)) : recording.Files;
        var stamps = files.Where(file => file.Exists).Select(file => $"{file.Name} {file.Length} {file.LastWriteTimeUtc.Ticks}");
        return new(recording.Name, QualityFolder.Digest(string.Join('\n', stamps)), _settingsDigest);
    }

    /// <returns>The verdict, or what went wrong.</returns>
    private string Attempt(ArchivedRecording recording, ReplayOptions replay, Action<double> onShare, CancellationToken cancellation)
    {
        var receipt = Expected(recording);
        string path = folder.PathOf(recording.Name);
        OutputFolder.RemoveLeftovers(path);
        if (Archive.Unsupported(recording.Path, settings.Recording) is { } reason)
        {
            return Refuse(path, receipt with { Problem = reason, PassedOver = ArchiveEntry.Unsupported });
        }

        using var output = Open(path);
        SessionResults.Claim(output, settings.WithSpikes, settings.WithReports);
        SessionSummary summary;
        try
        {
            summary = Assess(recording, replay, output, onShare, cancellation);
        }
        catch (IOException error) when (output.IsAtFault(error))
        {
            throw output.Explain(error);
        }
        catch (Exception error) when (error.GetBaseException() is SlowStreamException slow)
        {
            string problem = $"The stream {slow.Message}, too slow for spikes up to {settings.Profile.Settings.Filter.HighHz} Hz.";
            return Refuse(path, receipt with { Problem = problem, PassedOver = ArchiveEntry.Slow });
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return Refuse(path, receipt with { Problem = Describe(error, recording) });
        }

        Commit(output, receipt);
        return summary.Verdict.Label();
    }

    /// <summary>Replaces a session's results with a receipt that says why it has none.</summary>
    private static string Refuse(string path, Receipt receipt)
    {
        using var emptied = Open(path);
        SessionResults.Retire(emptied);
        Commit(emptied, receipt);
        return $"{receipt.PassedOver ?? "error"}: {receipt.Problem}";
    }

    /// <summary>The message without the recording's path, which stands next to it wherever it is shown.</summary>
    private static string Describe(Exception error, ArchivedRecording recording)
    {
        string message = error is InputException or IOException or UnauthorizedAccessException ? error.Message : $"{error.GetType().Name}: {error.Message}";
        return (message.StartsWith(recording.Path, StringComparison.Ordinal) ? message[recording.Path.Length..] : "") switch
        {
            [':', ' ', var first, .. var rest] => char.ToUpperInvariant(first) + rest,
            [' ', .. var rest] => $"It {rest}",
            _ => message.Replace(recording.Path, recording.Name, StringComparison.Ordinal),
        };
    }

    private static OutputFolder Open(string path)
    {
        var output = new OutputFolder(path);
        output.AdoptUnlisted(QualityFolder.ReceiptName, keys => keys.Contains("recording") && keys.Contains("inputs"));
        return output;
    }

    private static void Commit(OutputFolder output, Receipt receipt)
    {
        JsonOutput.Save(output[QualityFolder.ReceiptName], receipt);

        // Were the run killed while committing, the old receipt would vouch for a mix of old and new files.
        File.Delete(Path.Combine(output.Path, QualityFolder.ReceiptName));
        output.Commit();
    }

    private SessionSummary Assess(ArchivedRecording archived, ReplayOptions replay, OutputFolder output, Action<double> onShare, CancellationToken cancellation)
    {
        var recording = Archive.Open(archived.Path, settings.Recording);
        if (recording.Info.SampleRateHz <= 2 * settings.Profile.Settings.Filter.HighHz)
        {
            throw new SlowStreamException(recording.Info.Name, recording.Info.SampleRateHz);
        }

        var options = (settings.OptionsFor(archived, recording, cancellation) with { Replay = replay }).With(settingsOf(recording));
        using var session = new SessionQuality(archived.Name, recording, options);
        return SessionResults.Write(session, output, settings.WithSpikes, frames => onShare((double)frames / recording.FrameCount), cancellation);
    }
}
