using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

[Collection(nameof(BrowserAlone))]
public class LoopPageTests(Browser browser) : IClassFixture<Browser>
{
    [SkippableFact]
    public async Task ArmingIsAskedAboutCountsShowAndOneKeyDisarmsEvenWhileTyping()
    {
        var outputs = new FakeOutputs();
        await using var service = await RuleServiceTests.Start(outputs, RuleServiceTests.Token);
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab["#question-input"].FillAsync(RuleServiceTests.Token);
        await tab.Press("#question-input");
        await tab.Shows("#source", "Running");
        Assert.False(await tab["#loop"].IsVisibleAsync());

        service.Pipeline.Loop!.Replace(RuleServiceTests.Rules, CancellationToken.None);
        await tab.Shows("#loop-state", "Disarmed");
        await tab.Press("#arm");
        await tab.Shows("#question-text", "<b>stim to udp");
        await tab.Press("#question-yes");
        await tab.Shows("#loop-state", "ARMED");
        await service.Feed(1);
        await tab.Shows("#loop-lines", $"<b>stim: {outputs["udp"].Sent.Length} fired, 0 sham; refused");

        await tab.Press("#note", "Escape");
        await tab.Shows("#loop", "the operator disarmed it");
        Assert.False(service.Pipeline.Loop.Status().IsArmed);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task AServiceWithoutATokenSaysHowToArmInPlaceOfTheButton()
    {
        await using var service = await RuleServiceTests.Start(new(), token: null);
        service.Pipeline.Loop!.Replace(RuleServiceTests.Rules, CancellationToken.None);
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Shows("#loop-lines", "--control-token-file");
        Assert.False(await tab["#arm"].IsVisibleAsync());
    }
}
