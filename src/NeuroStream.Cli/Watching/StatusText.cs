using NeuroStream.Recordings;
using NeuroStream.V1;

namespace NeuroStream.Cli;

/// <summary>The status in words, for <c>status</c> and the head of <c>watch</c>.</summary>
internal static class StatusText
{
    public static string Source(GetStatusResponse status) =>
        status.Channels == 0 ? "not connected yet" : $"{status.Source}, {Count(status.Channels, "channel")} at {status.SampleRateHz:0.####} Hz";

    public static string Acquired(GetStatusResponse status) =>
        $"{Duration(status.Frames, status)} ({Count(status.Frames, "frame")}), "
        + (status.Gaps == 0 ? "no gaps" : $"{Count(status.Gaps, "gap")} of {status.GapFrames / status.SampleRateHz:0.###} s in all")
        + (status.SkippedFrames == 0 ? "" : $", {status.SkippedFrames / status.SampleRateHz:0.###} s not denoised");

    public static string Found(GetStatusResponse status) =>
        $"{Count(status.Spikes, "spike")}{Copies(status.Copies)}, {Count(status.RejectedEvents, "rejected event")}, {Count(status.Trials, "trial")}";

    /// <summary>Follows a count of spikes. Without geometry there are none, and nothing is said.</summary>
    public static string Copies(long count) => count == 0 ? "" : $", {count} {(count == 1 ? "copy" : "copies")} on other sites";

    /// <summary>No lines for a service that neither sorts nor learns.</summary>
    public static IEnumerable<string> Units(GetStatusResponse status)
    {
        if (status.Units > 0)
        {
            yield return $"{Count(status.Units, "unit")}, {Count(status.SortedSpikes, "spike")} sorted"
                + (status.UnitsBeingLost.Count == 0 ? "" : $"; BEING LOST: {Wording.List(status.UnitsBeingLost.Select(unit => $"{unit}"))}");
        }

        if (status.Learning is { Stage: not LearningStage.Done } learning)
        {
            yield return learning.Stage == LearningStage.Collecting
                ? $"Learning: {learning.CollectedS:0} of {learning.WantedS:0} s collected"
                : learning.Message;
        }
    }

    public static string Profile(GetStatusResponse status) => status.Profile + (status.ThresholdsFrozen ? ", thresholds frozen" : "");

    public static string Recording(GetStatusResponse status) => status.Recording is not { } recording
        ? "not recording"
        : $"{recording.Folder}, {Duration(recording.Frames, status)}"
            + (recording.HasDiskMinutesLeft ? $", room for {recording.DiskMinutesLeft:N0} more minutes" : "");

    public static string Loop(ClosedLoop loop) =>
        $"{(loop.Armed ? "ARMED" : $"disarmed: {loop.WhyDisarmed}")}; {loop.Total:N0} of at most {Count(loop.MaxTotal, "trigger")} used";

    public static string Rule(string name, long fired, long sham, IDictionary<string, long> refused) =>
        $"{name}: {fired:N0} fired, {sham:N0} sham, {refused.Values.Sum():N0} refused"
        + (refused.Count == 0 ? "" : $" ({string.Join(", ", refused.Select(reason => $"{reason.Value:N0} {reason.Key}"))})");

    public static string SecondClock(SecondClock clock) =>
        $"{(clock.Tied ? "tied" : "NOT TIED")}, {Count(clock.Pairs, "pair")}"
        + (clock.HasResidualUs ? $", residual {clock.ResidualUs:0.#} us, the last {clock.LastPairAgeS:0.0} s ago" : "")
        + $"; {Count(clock.Placed, "event")} placed, {clock.Waiting} waiting, {clock.Unplaced} unplaced";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private static string Duration(long frames, GetStatusResponse status)
    {
        var time = TimeSpan.FromSeconds(frames == 0 ? 0 : frames / status.SampleRateHz);
        return $"{(long)time.TotalHours}:{time:mm\\:ss}";
    }
}
