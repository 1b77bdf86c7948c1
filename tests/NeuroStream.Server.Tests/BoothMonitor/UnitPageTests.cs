using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

[Collection(nameof(BrowserAlone))]
public class UnitPageTests(Browser browser) : IClassFixture<Browser>
{
    [SkippableFact]
    public async Task UnitsAreLoadedShownEditedAndSaved()
    {
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder["mine.json"], DrawnUnits.For(TestService.Booth.Info, 4).ToJson());
        await using var service = await TestService.Start();
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Press("#map", "u");
        await tab.Press("#learn:visible");
        await tab.Shows("#learning", "Collected 0 of 60 s");
        await tab.Press("#cancel-learning:visible");
        await tab.Shows("#learning", "cancelled");

        await tab["#units-file"].SetInputFilesAsync(folder["mine.json"]);
        await tab.Press("#question-yes:visible");
        await tab["#unit-list td:text-is('CH3')"].ClickAsync();
        await tab.Shows("#raster-name", "Unit 3");
        await tab.Shows("#channel-name", "CH3");

        // Unit 3 has the blue of kept spikes.
        service.Pipeline.Mark(MarkerKind.Trial, "tone");
        await Eventually.True(async () =>
        {
            await service.Feed(0.5);
            return await tab.BluePixels("#unit-shapes") > 0 && await tab.BluePixels("#unit-intervals") > 0 && await tab.BluePixels("#unit-raster") > 0;
        });

        await tab.Press("#unit-list label:text-is('2') input", "Space");
        await tab.Shows("#unit-refractory", "together");
        await tab.Press("#merge-units");
        await tab.Shows("dialog[open]", "Merge units 2, 3?");
        await tab.Press("#question-yes");
        await tab.Lacks("#unit-list label:text-is('3')");
        await tab.Press("#drop-units");
        await tab.Shows("dialog[open]", "Drop unit 2?");
        await tab.Press("#question-yes");
        await tab.Shows("#show-units", "Units · 2");

        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Press("#save-units"));
        Assert.Equal([1, 4], UnitSet.FromJson(await File.ReadAllTextAsync(await download.PathAsync())).Units.Select(unit => unit.Number));
        Assert.Empty(tab.Errors);
    }
}
