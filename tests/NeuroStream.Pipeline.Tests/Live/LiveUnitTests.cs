using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

public class LiveUnitTests
{
    private static readonly UnitSet s_drawn = DrawnUnits.For(LiveRig.Booth.Info);

    [Fact]
    public async Task EveryChangeOfUnitsIsLoggedAtItsSampleAndTheSessionVerifies()
    {
        await using var rig = new LiveRig(new() { Units = s_drawn }, records: true);
        var sorting = rig.Pipeline.Sorting;
        List<UnitsEvent> changes = [];
        foreach (var change in new Func<UnitsEvent>[] { () => sorting.Merge([3, 2]), () => sorting.Drop([1]), sorting.Stop, () => sorting.Load(s_drawn) })
        {
            await rig.Feed(0.6);
            changes.Add(change());
        }

        await rig.Feed(0.6);
        await rig.End();

        Assert.Equal(["1,2", "2", "", "1,2,3"], changes.Select(change => Numbers(change.Set)));
        Assert.Equal(changes, (await rig.Events).OfType<UnitsEvent>());
        Assert.Empty(LiveRig.Verified(rig.Session).NotReplayed);
        var logged = SessionSettings.Logged(Recording.Open(rig.Session), profile => profile)!;
        Assert.Equal(
            [(0, "1,2,3"), .. changes.Select(change => (change.Sample, Numbers(change.Set)))],
            logged.Steps!.Where(step => step.Step == Recordings.Sessions.DenoiserStep.Units).Select(step => (step.AppliesFromSample, Numbers(step.Units))));
    }

    [Fact]
    public async Task ASessionsUnitsAreLeftOutOfAReplayWithAnotherFilter()
    {
        await using var rig = new LiveRig(new() { Units = s_drawn }, records: true);
        await rig.Feed(0.3);
        await rig.End();

        var logged = SessionSettings.Logged(Recording.Open(rig.Session), OtherFilter)!;

        Assert.All(logged.Steps!, step => Assert.Null(step.Units));
        Assert.Contains("filter.lowHz", logged.Notes[^1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task AnotherFilterIsRefusedUntilSortingIsStopped()
    {
        await using var rig = new LiveRig(new() { Units = s_drawn });
        await rig.Feed(0.3);

        var refusal = Assert.Throws<PipelineStateException>(() => rig.Pipeline.UpdateProfile(OtherFilter));
        Assert.Contains("filter.lowHz", refusal.Message, StringComparison.Ordinal);
        rig.Pipeline.OverruleChannels([5], Overrule.Bad);
        Assert.Equal("1,2,3", Numbers(rig.Pipeline.Units));

        rig.Pipeline.Sorting.Stop();
        rig.Pipeline.UpdateProfile(OtherFilter);
        Assert.Throws<InputException>(() => rig.Pipeline.Sorting.Load(s_drawn));
        Assert.Null(rig.Pipeline.Units);
    }

    [Theory]
    [InlineData("cancelled")]
    [InlineData("filter.lowHz")]
    [InlineData("source ended")]
    public async Task LearningThatCannotEndSaysWhy(string cause)
    {
        await using var rig = new LiveRig();
        await rig.Feed(0.3);
        var sorting = rig.Pipeline.Sorting;
        sorting.Learn(60);
        Assert.Throws<PipelineStateException>(() => sorting.Learn(60));
        await rig.Feed(0.3);

        if (cause == "cancelled")
        {
            sorting.CancelLearning();
        }
        else if (cause == "filter.lowHz")
        {
            rig.Pipeline.UpdateProfile(OtherFilter);
        }

        await rig.Feed(0.1);
        await rig.End();
        await Eventually.True(() => sorting.Learning!.Stage == LearningStage.Failed);
        Assert.Contains(cause, sorting.Learning!.Message, StringComparison.Ordinal);
        Assert.Null(rig.Pipeline.Units);
    }

    private static DenoiserProfile OtherFilter(DenoiserProfile profile) => profile with { Filter = profile.Filter with { LowHz = 450 } };

    private static string Numbers(UnitSet? set) => string.Join(',', set?.Units.Select(unit => unit.Number) ?? []);
}
