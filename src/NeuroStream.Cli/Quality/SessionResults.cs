using System.Text;
using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Quality;

/// <summary>The files that replaying one session leaves.</summary>
internal static class SessionResults
{
    public const string Spikes = "spikes.csv", Trials = "trials.csv", Report = "report.html", Summary = "summary.json";

    /// <summary>Refuses to replace a file that only shares a result's name, such as a lab's own trials.csv or a live session's spikes.csv.</summary>
    public static void CheckReplaceable(string folder)
    {
        bool hasRun = Opens(Summary, "\"neurostream_version\"");
        (string, string)[] signatures = [(Summary, ""), (Spikes, SpikeCsvWriter.Header), (Trials, TrialCsvWriter.Signature), (Report, "<!DOCTYPE html>")];
        foreach (var (name, signature) in signatures)
        {
            if (File.Exists(Path.Combine(folder, name)) && !(hasRun && Opens(name, signature)))
            {
                throw new InputException(
                    $"{Path.Combine(folder, name)} is not from an earlier run of process, and would be replaced; "
                    + "move it, or choose another folder with --out.");
            }
        }

        bool Opens(string name, string signature)
        {
            if (!File.Exists(Path.Combine(folder, name)))
            {
                return false;
            }

            using var file = File.OpenRead(Path.Combine(folder, name));
            byte[] start = new byte[1 << 20];
            return start.AsSpan(0, file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)).IndexOf(Encoding.UTF8.GetBytes(signature)) >= 0;
        }
    }

    /// <summary>Whatever is not written again goes, so that a folder never mixes two runs.</summary>
    public static void Retire(OutputFolder output) => Array.ForEach([Summary, Spikes, Trials, Report], output.Retire);

    /// <summary>Replays the session and stages its files; the caller commits them.</summary>
    public static SessionSummary Write(SessionQuality session, OutputFolder output, bool withSpikes, Action<int> onFrames, CancellationToken cancellation)
    {
        Retire(output);
        SessionSummary summary;
        using (var spikes = withSpikes ? new FileStream(output[Spikes], FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0) : null)
        using (var trials = CsvOutput.Create(output[Trials]))
        {
            summary = session.Run(spikes, trials, onFrames, cancellation);
        }

        JsonOutput.Save(output[Summary], summary);
        if (session.Pictures is { } pictures)
        {
            SaveReport(summary, pictures, output[Report]);
        }

        return summary;
    }

    // Apart, so that the drawing code is not loaded when there is no report.
    private static void SaveReport(SessionSummary summary, SessionPictures pictures, string path) => SessionReport.Build(summary, pictures).Save(path);
}
