using NeuroStream.Analysis.Quality;
using NeuroStream.Experiments.Quality;
using NeuroStream.Recordings.Tables;
using NeuroStream.Reports.Quality;

namespace NeuroStream.Cli.Quality;

/// <summary>The files that replaying one session leaves.</summary>
internal static class SessionResults
{
    public const string Spikes = "spikes.csv", Trials = "trials.csv", Report = "report.html", Summary = "summary.json";

    /// <summary>Refuses, before any work, to replace a file that only shares a result's name, such as a lab's own trials.csv.</summary>
    public static void Claim(OutputFolder output, bool withSpikes, bool withReport)
    {
        output.AdoptUnlisted(Summary, keys => keys.Contains("neurostream_version") && keys.Contains("by_channel"));
        output.Claim(Summary, Trials);
        output.Claim(withSpikes ? [Spikes] : []);
        output.Claim(withReport ? [Report] : []);
    }

    /// <summary>Whatever is not written again goes, so that a folder never mixes two runs.</summary>
    public static void Retire(OutputFolder output) => Array.ForEach([Summary, Spikes, Trials, Report, TriggerTable.FileName], output.Retire);

    /// <summary>Replays the session and stages its files; the caller commits them.</summary>
    public static SessionSummary Write(SessionQuality session, OutputFolder output, bool withSpikes, Action<int> onFrames, CancellationToken cancellation)
    {
        Retire(output);
        string trialsPath = output[Trials];
        using var spikes = withSpikes ? output.Create(Spikes) : null;
        var summary = Run(session, spikes, trialsPath, onFrames, cancellation);
        if (session.Refit())
        {
            // The spikes do not depend on the trial window.
            File.Delete(trialsPath);
            summary = Run(session, spikesCsv: null, trialsPath, _ => { }, cancellation);
        }

        QuickJson.Save(output[Summary], summary);
        if (session.Pictures is { } pictures)
        {
            SaveReport(summary, pictures, output[Report]);
        }

        return summary;
    }

    private static SessionSummary Run(SessionQuality session, Stream? spikesCsv, string trialsPath, Action<int> onFrames, CancellationToken cancellation)
    {
        using var trials = CsvOutput.Create(trialsPath);
        return session.Run(spikesCsv, trials, onFrames, cancellation);
    }

    // Apart, so that the drawing code is not loaded when there is no report.
    private static void SaveReport(SessionSummary summary, SessionPictures pictures, string path) => SessionReport.Build(summary, pictures).Save(path);
}
