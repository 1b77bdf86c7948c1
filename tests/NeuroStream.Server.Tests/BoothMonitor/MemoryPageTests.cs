using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>What the page keeps over a reload, a restart and a refusal.</summary>
[Collection(nameof(BrowserAlone))]
public class MemoryPageTests(Browser browser) : IClassFixture<Browser>
{
    [SkippableFact]
    public async Task ANewOrReloadedPageHasTheLogTheTrialsAndTheRaster()
    {
        await using var service = await TestService.Start();
        await service.Feed(0.5);
        service.Pipeline.Mark(MarkerKind.Note, "before any page");
        service.Pipeline.Mark(MarkerKind.Trial, "first tone");
        await service.Feed(1.5);

        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Shows("#trials", "first tone");
        service.Pipeline.Mark(MarkerKind.Trial, "second tone");
        await service.Feed(1.5);
        await tab.Shows("#trials", "second tone");
        await tab.Shows("#log", "before any page");
        string? line = await tab["#log li:has-text('before any page')"].TextContentAsync();

        await tab.Page.ReloadAsync();
        await tab.Shows("#trial-count", "of last 2 ");
        await tab.Shows("#log li:has-text('before any page')", line!);
        await Eventually.True(async () => await tab.BluePixels("#raster") > 0);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task MarksAndTheThresholdAreOfferedBackAfterARestart()
    {
        using var port = new HeldPort();
        var first = await TestService.Start(webPort: port.Number);
        Tab tab;
        await using (first)
        {
            tab = await browser.Open(first.Host.WebAddress);
            first.Pipeline.OverruleChannels([8, 11], Overrule.Bad);
            first.Pipeline.OverruleChannels([2], Overrule.Good);
            first.Pipeline.UpdateProfile("""{"detection": {"thresholdSigma": 6.5}}""");
            await Eventually.True(async () => await tab["#threshold"].InputValueAsync() == "6.5");
            await tab.Page.ReloadAsync();
            await tab.Shows("#source", "Running");
            await tab.Lacks("#restore:visible");
        }

        await using var open = tab;
        var rig = DenoiserProfile.FromJson("""{"channels": {"bad": [0]}}""");
        await using (var second = await TestService.Start(new() { SilenceMs = double.MaxValue, Profile = rig }, webPort: port.Number))
        {
            await tab.Shows("#restore:visible", "CH9, CH12 marked bad; CH3 kept in; threshold 6.5 σ");
            Assert.Equal([0], second.Pipeline.Profile.Channels.Bad);
            await tab.Page.ReloadAsync();
            await tab.Press("#restore-yes:visible");
            await Eventually.True(() => second.Pipeline.Profile is { Channels: { Bad: [0, 8, 11], Good: [2] }, Detection.ThresholdSigma: 6.5 });
            await tab.Lacks("#restore:visible");
            await Eventually.True(async () => await tab["#threshold"].InputValueAsync() == "6.5");
        }

        await using var third = await TestService.Start(webPort: port.Number);
        await tab.Press("#restore-no:visible");
        await tab.Page.ReloadAsync();
        await tab.Shows("#source", "Running");
        await tab.Lacks("#restore:visible");
        Assert.Empty(third.Pipeline.Profile.Channels.Bad);
    }

    [SkippableFact]
    public async Task ARefusedNameKeepsTheDialogAndTheText()
    {
        using var root = new TempFolder();
        await using var service = await TestService.Start(new() { SilenceMs = double.MaxValue, Recording = new() { Root = root.Path } });
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Press("#record");
        await tab["#question-input"].FillAsync("gerbil 7/left");
        await tab.Press("#question-input");

        await tab.Shows("dialog[open] #question-refusal", "not a path");
        Assert.Equal("gerbil 7/left", await tab["#question-input"].InputValueAsync());

        await tab["#question-input"].FillAsync("gerbil 7 left");
        await tab.Press("#question-input");
        await tab.Shows("#recording", "gerbil 7 left");
        await tab.Lacks("dialog[open]");
    }
}
