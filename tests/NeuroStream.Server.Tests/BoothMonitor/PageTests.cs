using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Experiments;
using NeuroStream.HardwareSim;
using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Tests;
using static NeuroStream.Server.Tests.TestService;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>The page in a real browser. Sources are fed by hand, so that the browser draws only when there is something to check.</summary>
[Collection(nameof(BrowserAlone))]
public class PageTests(Browser browser) : IClassFixture<Browser>
{
    private const string Markup = "<img src=x onerror=alert(1)><b>&amp;";

    [SkippableFact]
    public async Task RatesMoveTracesAreMarkedAndTheChannelIsHeard()
    {
        await using var service = await TestService.Start();
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Shows("#channel-name", "CH1");
        await tab.Press("#map", "ArrowRight");
        await tab.Shows("#channel-name", "CH2");
        await tab.Page.EvaluateAsync("""
            () => {
              const start = AudioBufferSourceNode.prototype.start;
              AudioBufferSourceNode.prototype.start = function (when) {
                window.isHeard ||= this.buffer.getChannelData(0).some(value => Math.abs(value) > 0.05);
                start.call(this, when);
              };
            }
            """);
        await tab["#listen"].ClickAsync();

        HashSet<string> rates = [];
        await Eventually.True(async () =>
        {
            await service.Feed(0.25);
            rates.Add(await tab.Text("#channel-rate"));
            return rates.Count > 3 && await tab.BluePixels("#denoised") > 0 && await tab.Page.EvaluateAsync<bool>("window.isHeard === true");
        });

        // Hidden and silent, it needs neither traces, waveforms nor sound.
        await tab["#listen"].ClickAsync();
        int shown = service.Pipeline.Status().Subscriptions;
        await tab.Page.EvaluateAsync("() => { Object.defineProperty(document, 'hidden', { value: true }); }");
        await Eventually.True(() => service.Pipeline.Status().Subscriptions <= shown - 3);
        Assert.Empty(tab.Errors);
        Assert.All(tab.Addresses, address => Assert.Equal(service.Host.WebAddress.Authority, new Uri(address).Authority));
    }

    [SkippableFact]
    public async Task EveryControlTakesEffectFromTheKeyboardOnceUnlocked()
    {
        using var root = new TempFolder();
        await using var service = await TestService.Start(
            new() { SilenceMs = double.MaxValue, Recording = new() { Root = root.Path } }, new() { Access = new(ReadToken, ControlToken) });
        var pipeline = service.Pipeline;
        await service.Feed(0.5);
        await using var tab = await browser.Open(service.Host.WebAddress);
        await Answer(tab, ReadToken);
        await tab.Shows("#source", "Running");
        Assert.True(await tab["#freeze"].IsDisabledAsync());
        await tab.Press("#sign-in");
        await Answer(tab, ControlToken);

        await tab.Press("#mark-bad", "Space");
        await Eventually.True(() => pipeline.Profile.Channels.Bad is [0]);
        await tab["#profile"].FocusAsync();
        await tab["#profile"].SelectOptionAsync("classic");
        await tab.Press("#profile-form button");
        await Eventually.True(async () => await tab["#threshold"].InputValueAsync() == "3.9");
        await tab["#threshold"].FillAsync("5.5");
        await tab.Press("#threshold");
        await tab.Press("#freeze");
        await Eventually.True(() => pipeline.Profile is { Name: "classic", Detection: { ThresholdSigma: 5.5, Frozen: true } });

        await tab.Press("#record");
        await Answer(tab, "gerbil 7");
        await tab.Shows("#recording", "gerbil 7");
        await service.Feed(0.5);
        await tab["#note"].FillAsync("door opened");
        await tab.Press("#note");
        await tab.Shows("#log", "Note: door opened");

        // Enter alone answers the question with Cancel.
        await tab.Press("#record");
        await tab.Shows("dialog[open]", "Stop recording?");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.Lacks("dialog[open]");
        await tab.Drawn();
        Assert.NotNull(pipeline.Status().Recording);
        await tab.Press("#record");
        await tab.Press("#question-yes");
        await tab.Shows("#toast", "Saved in");
        await tab.Shows("#recording", "Not recording");
        Assert.Contains("door opened", await File.ReadAllTextAsync(Path.Combine(root["gerbil 7"], "events.jsonl")));
        await tab.Lacks("body.alarmed");
        Assert.Empty(tab.Errors);
        Assert.DoesNotContain(tab.Addresses, address => address.Contains("token", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task FaultsAreLoudAndThePageOutlivesItsServer()
    {
        using var root = new TempFolder();
        using var port = new HeldPort();
        var first = await TestService.Start(new() { SilenceMs = 1, Recording = new() { Folder = root["first"] } }, webPort: port.Number);
        var address = first.Host.WebAddress;
        Tab tab;
        await using (first)
        {
            tab = await browser.Open(address);
            await tab.Shows("body.alarmed #alarms", "Source stalled");
            await tab.Shows("#recording", "● Recording");
            await tab.Press(".alarm:has-text('Source stalled') button");
            await tab.Lacks("body.alarmed");
            await tab.Shows("#alarms", "Source stalled");
            await first.Feed(0.1);
            first.Device.Lose(0.25);
            await first.Feed(0.1);
            await tab.Shows("#alarms", "250 ms of signal lost");

            // As in a crash, the page is not told that the recording has ended.
            await first.Host.DisposeAsync();
            await tab.Shows("body.alarmed.stale #alarms", "Server lost");
        }

        await using var open = tab;
        Assert.Contains("Server lost", await tab.Page.TitleAsync());
        Assert.Contains("Unknown", await tab.Text("#recording"));

        var stream = new StreamInfo(Markup, 24414.0625, [new(Markup), new("plain")], SampleFormat.Integer16);
        var silence = new SignalBlock(stream, 100);
        silence.Begin(0, 100);
        var device = new HandFedDevice(silence);
        var pipeline = new LivePipeline(new() { SilenceMs = double.MaxValue });
        await using var second = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = port.Number });
        var running = pipeline.RunAsync(_ => device, default);
        await tab.Shows("#alarms", "Recording stopped");
        await tab.Page.ReloadAsync();
        await tab.Shows("#source", "Running");
        await tab.Press(".alarm:has-text('Recording stopped') button");
        await tab.Lacks("body.alarmed, body.stale");

        pipeline.Mark(MarkerKind.Note, Markup);
        pipeline.Mark(MarkerKind.Trial, Markup);
        device.Release(1.5);
        foreach (string place in new[] { "#channel-name", "#source", "#log", "#trials" })
        {
            await tab.Shows(place, Markup);
        }

        await tab.Lacks("img");
        Assert.DoesNotContain(tab.Errors, error => !error.StartsWith("WebSocket connection to", StringComparison.Ordinal));
        Assert.False(await tab.Page.EvaluateAsync<bool>("() => { try { document.body.innerHTML = '<b></b>'; return true; } catch { return false; } }"));
        device.End();
        await running;
    }

    [SkippableFact]
    public async Task TrialsThresholdsAndTheFfrAreShown()
    {
        const double RateHz = 24414.0625;
        double[] glide = BoothFfr.ToneGlide(RateHz);
        var options = new BoothOptions { Channels = 8, BothMaskers = false, Ffr = new(glide, AmplitudeUv: 10) }.WithTrials(56);
        var pipeline = new LivePipeline(new() { StartStopped = true, Speed = double.PositiveInfinity, SilenceMs = double.MaxValue });
        using var answers = LiveAnswers.Follow(pipeline, new() { Ffr = new(glide, RateHz, new(), DelayMs: 300) });
        await using var host = await ServiceHost.StartAsync(pipeline, new() { GrpcPort = 0, WebPort = 0 }, services => services.AddSingleton(answers));
        var running = pipeline.RunAsync(_ => new SyntheticBooth(options), default);
        await using var tab = await browser.Open(host.WebAddress);
        await tab.Press("#acquire:visible");
        await running;

        await tab.Shows("#trial-count", "of last 56 contaminated");
        await tab.Shows("#trials", "✕ contaminated");
        await Eventually.True(() => answers.Latest.Trials == 56);
        var (condition, ffr) = (answers.Latest.Conditions[0], answers.Latest.Ffr!.Result!);
        await tab.Shows("#spike-threshold", $"{condition.Spikes!.ThresholdDb!.Value:F1} dB".Replace('-', '−'));
        await tab.Shows("#evoked-threshold", $"{condition.Evoked!.CiLowDb:F1} to {condition.Evoked.CiHighDb:F1}".Replace('-', '−'));
        await tab.Shows("#ffr-verdict", $"Present r = {ffr.MeanSrcc:F2}");
        await Eventually.True(async () => await tab.BluePixels("#rate-level") > 0 && await tab.BluePixels("#averages") > 0);
        await tab.Shows("#alarms", "The source has ended");
        Assert.Empty(tab.Errors);
    }

    [SkippableTheory]
    [InlineData(1366, 680)]
    [InlineData(768, 1024)]
    public async Task AWideArrayFitsAndEveryChannelCanBeReached(int width, int height)
    {
        await using var host = await TestService.Played(new BoothOptions { Channels = 384, FirstTrialS = 0.1 }.WithTrials(1));
        await using var tab = await browser.Open(host.WebAddress);
        await tab.Page.SetViewportSizeAsync(width, height);
        await tab.Shows("#channel-name", "CH1");
        await tab.Press("#map", "Shift+J");
        await tab.Shows("#channel-name", "CH17");
        await Eventually.True(async () =>
        {
            var box = (await tab["#map"].BoundingBoxAsync())!;
            await tab["#map"].ClickAsync(new() { Position = new() { X = box.Width - 4, Y = box.Height - 4 } });
            return await tab.Text("#channel-name") == "CH384";
        });

        Assert.Equal(width, await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task PausingKeepsThePresentAndAReloadKeepsTheView()
    {
        await using var service = await TestService.Start();
        await using var tab = await browser.Open(service.Host.WebAddress);
        await tab.Shows("#channel-name", "CH1");
        await tab.Press("#map", "p");
        Assert.Equal("0", await tab["#back:visible"].InputValueAsync());
        await tab.Press("#map", "+");
        await tab["#signal"].SelectOptionAsync("raw");

        await tab.Page.ReloadAsync();
        await tab.Shows("#window", "1 s");
        await tab.Lacks("#denoised-pane:visible");
        Assert.Empty(tab.Errors);
    }

    private static async Task Answer(Tab tab, string text)
    {
        await tab["dialog[open] input"].FillAsync(text);
        await tab.Page.Keyboard.PressAsync("Enter");
    }
}
