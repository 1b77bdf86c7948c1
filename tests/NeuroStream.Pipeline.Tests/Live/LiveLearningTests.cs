using NeuroStream.HardwareSim;
using NeuroStream.Pipeline.Tests.Replaying;
using NeuroStream.Pipeline.Verification;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

/// <summary>Four electrodes, each with one large neuron.</summary>
public class LiveLearningTests
{
    private const int LearningS = 12;

    private static readonly BoothOptions s_options = new()
    {
        Channels = 4,
        UnitsPerChannel = 1,
        SmallestSpikeUv = 120,
        MultiSiteShare = 0,
        ContaminatedShare = 0,
        DurationS = 40,
        KeepTruth = true,
    };

    [Fact]
    public async Task UnitsLearntWhileRecordingAreTheNeuronsAndAReplayGivesThemAgain()
    {
        using var booth = new SyntheticBooth(s_options);
        await using var rig = new LiveRig(records: true, signal: booth.ReadAll());
        var bins = LiveRig.Collect(
            rig.Pipeline.Subscribe(new RateSubscription(500)),
            batch => Enumerable.Range(0, batch.Count).SelectMany(bin => batch.UnitCounts(bin).ToArray()).ToList());
        var first = await Learn(rig);
        long from = rig.Pipeline.Status().Sorting.FromSample;
        var again = await Learn(rig);
        await Feed(rig, 2);
        await rig.End();

        Assert.Equal([0, 1, 2, 3], first.Units.Select(unit => unit.MainChannel).Order());
        Assert.Equal(first.Units.Select(unit => (unit.Number, unit.MainChannel)), again.Units.Select(unit => (unit.Number, unit.MainChannel)));
        var status = rig.Pipeline.Status();
        Assert.Equal((0, 0), (status.Gaps, status.SkippedFrames));

        var sorted = (await rig.Spikes).FindAll(spike => spike.Unit is not null);
        Assert.True(sorted[0].Sample >= from);
        foreach (var unit in first.Units)
        {
            long[] found = [.. sorted.Where(spike => spike.Unit == unit.Number).Select(spike => spike.Sample)];
            var truth = booth.Truth.Spikes.FindAll(spike => spike.Channel == unit.MainChannel && spike.Sample >= from && spike.Sample < status.NextSample);
            int matches = truth.Count(spike => found.Any(sample => Math.Abs(sample - spike.Sample) <= 10));
            Assert.InRange((double)matches / (truth.Count + found.Length - matches), 0.9, 1);

            var counts = (await bins).Where(bin => bin.Unit == unit.Number).Select(bin => bin.Count).ToList();
            Assert.Equal((found.Length, status.NextSample - from), (counts.Sum(count => count.Spikes), counts.Sum(count => count.UsableFrames)));
        }

        Assert.Equal(sorted.Count, status.Sorting.SortedSpikes);
        Assert.Equal(sorted.Count, LiveRig.Verified(rig.Session).MatchedSortedSpikes);
        Assert.Equal(sorted.Select(spike => (spike.Sample, spike.Unit)), Replayed(rig.Session));
    }

    [Fact]
    public async Task DriftIsFollowedThroughEditsAndRecordingsUntilTheUnitIsBeingLost()
    {
        BoothSpell[] shrinking = [.. Enumerable.Range(0, 16).Select(step => BoothSpell.GainChange(14 + step, 0.96) with { Channels = [2] })];
        using var booth = new SyntheticBooth(s_options with { Spells = shrinking });
        await using var rig = new LiveRig(signal: booth.ReadAll());
        var learnt = await Learn(rig);
        int Number(int channel) => learnt.Units.Single(unit => unit.MainChannel == channel).Number;
        float Scale() => rig.Pipeline.Units!.Find(Number(2))!.Scale;
        await Feed(rig, 9);

        float followed = Scale();
        Assert.InRange(followed, 0.7f, 0.92f);
        string session = (await rig.Pipeline.StartRecordingAsync()).Folder;
        await rig.Feed(0.1);
        rig.Pipeline.Sorting.Merge([Number(0), Number(1)]);
        await Feed(rig, 1);
        Assert.InRange(Scale(), 0.65f, followed + 0.02f);
        await Feed(rig, 16);
        await rig.End();

        Assert.Equal([Number(2)], rig.Pipeline.Status().Sorting.NumbersIn(UnitState.BeingLost));
        var told = (await rig.Events).OfType<UnitStateEvent>().ToList();
        Assert.Equal(
            told.Select(one => new UnitStateEntry(one.Sample, Number(2), one.State)),
            SessionLog.Read(session, SessionLayout.Health, Assert.Fail).OfType<UnitStateEntry>());
        Assert.InRange(LiveRig.Verified(session).MatchedSortedSpikes, 200, long.MaxValue);
    }

    [Fact]
    public async Task AUnitThatIsNotTheOneServedIsADifference()
    {
        await using var rig = new LiveRig(new() { Units = DrawnUnits.For(LiveRig.Booth.Info, 16) }, records: true);
        await Feed(rig, 1);
        await rig.End();
        string path = Path.Combine(rig.Session, SessionLayout.SortedSpikes);
        string[] rows = File.ReadAllLines(path);
        rows[1] += "0";
        File.WriteAllText(path, string.Concat(rows.Select(row => row + "\n")));

        Assert.Contains(
            SessionVerifier.Verify(rig.Session).Differences,
            difference => difference.File == SessionLayout.SortedSpikes && difference.Message.Contains("0 was served", StringComparison.Ordinal));
    }

    /// <summary>A second at a time, since a device that is released faster than it is denoised would overflow the queue.</summary>
    private static async Task Feed(LiveRig rig, int seconds)
    {
        for (int second = 0; second < seconds; second++)
        {
            await rig.Feed(1);
        }
    }

    private static async Task<UnitSet> Learn(LiveRig rig)
    {
        await rig.Feed(0.1);
        var sorting = rig.Pipeline.Sorting;
        sorting.Learn(LearningS);
        await Feed(rig, LearningS + 1);
        await Eventually.True(() => !sorting.Learning!.IsUnderWay);
        Assert.True(sorting.Learning!.Stage == LearningStage.Done, sorting.Learning.Message);
        return rig.Pipeline.Units!;
    }

    private static List<(long, int?)> Replayed(string session)
    {
        var recording = Recording.Open(session);
        var settings = SessionSettings.Logged(recording, profile => profile)!;
        using var source = recording.OpenSource();
        return Transcript.Of(source, settings.Profile, new() { Steps = settings.Steps }).Sorted;
    }
}
