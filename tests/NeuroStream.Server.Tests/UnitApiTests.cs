using Grpc.Core;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;
using static NeuroStream.Server.Tests.TestService;

namespace NeuroStream.Server.Tests;

public class UnitApiTests
{
    private static readonly UnitSet s_drawn = DrawnUnits.For(TestService.Booth.Info);

    [Fact]
    public async Task UnitsAreLoadedEditedAndSavedAndEveryClientIsTold()
    {
        await using var service = await TestService.Start();
        var units = new V1.UnitService.UnitServiceClient(service.Connect().Invoker);
        var events = await TestService.Collect(service.Api.StreamEvents(new()));
        await service.Feed(0.3);
        Assert.Empty((await units.GetUnitsAsync(new())).Units);

        long loaded = (await units.SetUnitsAsync(new() { UnitsJson = s_drawn.ToJson() })).Sample;
        await service.Feed(0.3);
        long merged = (await units.MergeUnitsAsync(new() { Units = { 3, 1 } })).Sample;
        long dropped = (await units.DropUnitsAsync(new() { Units = { 2 } })).Sample;

        var unit = Assert.Single((await units.GetUnitsAsync(new())).Units);
        Assert.Equal((1, 0, true, V1.UnitState.Steady), (unit.Number, unit.Channel, unit.Single, unit.State));
        var saved = UnitSet.FromJson((await units.GetUnitsFileAsync(new())).UnitsJson);
        Assert.Equal([0, 2], Assert.Single(saved.Units).Shapes.Select(shape => shape.Channels[0]));
        Assert.Equal(1, (await service.Api.GetStatusAsync(new())).Units);
        Assert.Contains("neurostream_units{state=\"steady\"} 1", await service.Web.GetStringAsync("metrics"), StringComparison.Ordinal);

        long stopped = (await units.StopSortingAsync(new())).Sample;
        await service.End();
        Assert.Equal(
            [(loaded, 3), (merged, 2), (dropped, 1), (stopped, 0)],
            (await events).Select(told => told.Event).Where(told => told.Units is not null).Select(told => (told.Sample, told.Units.Units.Count)));
    }

    [Fact]
    public async Task SpikesAndRatesComeByUnit()
    {
        await using var service = await TestService.Start(new() { SilenceMs = double.MaxValue, Units = DrawnUnits.For(Booth.Info, 16) });
        var all = await TestService.Collect(service.Api.StreamSpikes(new()));
        var chosen = await TestService.Collect(service.Api.StreamSpikes(new() { Units = { 2, 3, 4 } }));
        var rates = await TestService.Collect(service.Api.StreamRates(new() { Channels = { 1, 2, 3 } }));
        await service.Feed(2);
        await service.End();

        var spikes = (await all).SelectMany(batch => batch.Spikes).ToList();
        var expected = spikes.FindAll(spike => spike.Unit is 2 or 3 or 4);
        Assert.NotEmpty(expected);
        Assert.Equal(expected, (await chosen).SelectMany(batch => batch.Spikes));
        Assert.All(await rates, bin => Assert.Equal([2, 3, 4], bin.Units));
        Assert.Equal(expected.Count, (await rates).Sum(bin => bin.UnitRates.Spikes.Sum()));
        Assert.Equal(spikes.Count(spike => spike.HasUnit), (await service.Api.GetStatusAsync(new())).SortedSpikes);
    }

    [Fact]
    public async Task ABadRequestNamesItsCauseAndChangesNothing()
    {
        await using var service = await TestService.Start(new() { SilenceMs = double.MaxValue, Units = s_drawn });
        var units = new V1.UnitService.UnitServiceClient(service.Connect().Invoker);
        string foreign = DrawnUnits.For(Signals.StreamInfo.Uniform("other", 24414.0625, 4, Signals.SampleFormat.Integer16)).ToJson();
        (Func<Task> Call, string Cause)[] wrong =
        [
            (async () => await units.MergeUnitsAsync(new() { Units = { 1, 1 } }), "at least two"),
            (async () => await units.MergeUnitsAsync(new() { Units = { 1, 9 } }), "no unit 9"),
            (async () => await units.DropUnitsAsync(new()), "at least one"),
            (async () => await units.SetUnitsAsync(new() { UnitsJson = "{}" }), "not a units file"),
            (async () => await units.SetUnitsAsync(new() { UnitsJson = foreign }), "4 channels"),
            (async () => await units.LearnUnitsAsync(new() { Seconds = double.NaN }), "5 to 3600"),
            (() => service.Api.StreamSpikes(new() { Units = { 9 } }).ResponseStream.MoveNext(), "no unit 9"),
        ];

        foreach (var (call, cause) in wrong)
        {
            var status = await TestService.Failure(call);
            Assert.Equal(StatusCode.InvalidArgument, status.StatusCode);
            Assert.Contains(cause, status.Detail, StringComparison.Ordinal);
        }

        Assert.Equal(s_drawn.ToJson(), service.Pipeline.Units!.ToJson());
    }

    [Theory]
    [InlineData(null, 401, 401)]
    [InlineData(ReadToken, 200, 403)]
    [InlineData(ControlToken, 200, 200)]
    public async Task ThePageSavesUnitsWithTheReadTokenAndChangesThemWithTheControlToken(string? token, int saving, int changing)
    {
        await using var service = await TestService.Start(
            new() { SilenceMs = double.MaxValue, Units = s_drawn }, new() { Access = new(ReadToken, ControlToken) });
        service.Web.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
        using var command = new StringContent("""{"action": "drop", "units": [2]}""", new System.Net.Http.Headers.MediaTypeHeaderValue("application/json"));

        Assert.Equal(saving, (int)(await service.Web.GetAsync("monitor/units")).StatusCode);
        Assert.Equal(changing, (int)(await service.Web.PostAsync("monitor/units", command)).StatusCode);
        Assert.Equal(changing == 200 ? 2 : 3, service.Pipeline.Units!.Units.Count);
    }
}
