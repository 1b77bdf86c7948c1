using System.CommandLine;
using NeuroStream.Pipeline.Verification;

namespace NeuroStream.Cli.Commands;

internal sealed class VerifyCommand : ICliCommand
{
    private const int Differs = 1;

    public Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder that serve --record wrote." };
        var json = new Option<bool>("--json") { Description = "Print the result as JSON." };
        var checksumsOnly = new Option<bool>("--checksums-only") { Description = "Check the files and skip the replay, as after copying an archive." };
        var command = new Command(
            "verify", "Check a session's checksums, and that replaying it gives the spikes and triggers that were logged. Exits with 1 on a difference.")
        {
            folder, json, checksumsOnly,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            var report = SessionVerifier.Verify(parsed.GetRequiredValue(folder), !parsed.GetValue(checksumsOnly), cancellation);
            if (parsed.GetValue(json))
            {
                JsonOutput.Print(report);
            }
            else
            {
                Lines(report).Select(Log.Printable).ToList().ForEach(Console.WriteLine);
            }

            return report.Ok ? 0 : Differs;
        }));
        return command;
    }

    private static IEnumerable<string> Lines(VerificationReport report) =>
    [
        report.Ok ? "No differences." : $"Differences: {report.DifferenceCount}",
        .. report.Differences.Select(difference => $"  {difference.File}{Place(difference)}: {difference.Message}"),
        .. report.DifferenceCount > report.Differences.Count ? [$"  and {report.DifferenceCount - report.Differences.Count} more"] : Array.Empty<string>(),
        $"Checksums: {report.CheckedBytes} bytes match; they cover {report.CheckedFrames} of {report.Frames} frames.",
        $"Replay: {report.MatchedSpikes} spikes{StatusText.Copies(report.MatchedCopies)} "
            + $"and {report.MatchedEvents - report.MatchedSpikes - report.MatchedCopies} rejected events are as served.",
        .. report.MatchedSortedSpikes > 0 ? [$"Units: {report.MatchedSortedSpikes} of those spikes were sorted, each as served."] : Array.Empty<string>(),
        .. Decisions(report),
        .. report.NotReplayed.Select(span => $"Not replayed, samples {span.StartSample} to {span.EndSample}: {span.Reason}."),
        .. report.Notes,
    ];

    private static string[] Decisions(VerificationReport report) => report.MatchedDecisions + report.UncheckedDecisions == 0 ? [] :
    [
        $"Rules: {report.MatchedDecisions} decisions are as logged, of which {report.MatchedTriggers} fired."
            + (report.WithheldTriggers == 0 ? "" : $" Outputs withheld {report.WithheldTriggers}.")
            + (report.UncheckedDecisions == 0 ? "" : $" {report.UncheckedDecisions} more lie in samples that were not replayed."),
    ];

    private static string Place(Difference difference) => difference switch
    {
        { Channel: { } channel, ChannelName: { } name } => $", sample {difference.StartSample}, {name} (channel {channel})",
        { Channel: { } channel } => $", sample {difference.StartSample}, channel {channel}",
        { StartSample: { } start, EndSample: { } end } => $", samples {start} to {end}",
        { StartSample: { } start } => $", sample {start}",
        _ => "",
    };
}
