using System.Text.Json;
using NeuroStream.HardwareSim;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>The map and the traces' names, judged by the text that is drawn on their canvases.</summary>
[Collection(nameof(BrowserAlone))]
public class MapPageTests(Browser browser) : IClassFixture<Browser>
{
    /// <summary>Keeps the box of each text in a canvas's latest picture, which begins by filling the whole canvas.</summary>
    private const string Spy = """
        const { fillRect, fillText } = CanvasRenderingContext2D.prototype;
        CanvasRenderingContext2D.prototype.fillRect = function (x, y, width, height) {
          if (width === this.canvas.width && height === this.canvas.height) this.canvas.texts = [];
          fillRect.call(this, x, y, width, height);
        };
        CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
          const box = this.measureText(text);
          this.canvas.texts?.push({
            Text: text, Left: x - box.actualBoundingBoxLeft, Right: x + box.actualBoundingBoxRight,
            Top: y - box.actualBoundingBoxAscent, Bottom: y + box.actualBoundingBoxDescent,
          });
          fillText.call(this, text, x, y);
        };
        """;

    [SkippableTheory]
    [InlineData(16, false)]
    [InlineData(64, false)]
    [InlineData(64, true)]
    [InlineData(384, true)]
    public async Task NothingOnTheMapIsPrintedOverAnythingElse(int channels, bool hasProbe)
    {
        var booth = new BoothOptions { Channels = channels, DurationS = 0.6 };
        await using var host = await TestService.Played(hasProbe ? booth with { Layout = BoothLayout.Grid(channels / 8, 2, 20, shanks: 4) } : booth);
        await using var tab = await Open(host);
        foreach (var (width, height) in new[] { (1366, 680), (1600, 900), (1920, 1080) })
        {
            await tab.Page.SetViewportSizeAsync(width, height);
            await tab.Drawn();
            var texts = await Texts(tab, "#map");
            Assert.DoesNotContain(texts, one => texts.Any(other => !ReferenceEquals(one, other) && one.Overlaps(other)));
        }

        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task AProbeOrdersTheMapTheTracesAndTheKeys()
    {
        var layout = BoothLayout.Grid(rows: 4, columns: 2, pitchUm: 20, shanks: 2).Shuffled(seed: 5);
        string[] fromTheTop =
        [
            .. layout.Sites.Index().OrderBy(site => (site.Item.Shank, -site.Item.YUm, site.Item.XUm)).Select(site => $"CH{site.Index + 1}"),
        ];
        await using var host = await TestService.Played(new() { Layout = layout, DurationS = 0.6 });
        await using var tab = await Open(host);

        await tab.Shows("#map-caption", "tip at the bottom");
        Assert.Equal(fromTheTop, (await Texts(tab, "#names")).OrderBy(name => name.Top).Select(name => name.Text.TrimStart('✕')));
        var tiles = (await Texts(tab, "#map")).Where(text => fromTheTop.Contains(text.Text)).ToDictionary(text => text.Text);
        var (corner, beside, below, nextShank) = (tiles[fromTheTop[0]], tiles[fromTheTop[1]], tiles[fromTheTop[2]], tiles[fromTheTop[8]]);
        Assert.True(corner.Right < beside.Left && beside.Right < nextShank.Left && corner.Bottom < below.Top);

        await tab["#map"].ClickAsync(new() { Position = new() { X = (float)corner.Right, Y = (float)corner.Bottom } });
        await Chosen(tab, fromTheTop[0]);
        await tab.Press("#map", "ArrowDown");
        await Chosen(tab, fromTheTop[2]);
        await tab.Press("#map", "j");
        await Chosen(tab, fromTheTop[3]);
        Assert.Empty(tab.Errors);
    }

    private static Task Chosen(Tab tab, string name) => Eventually.True(async () => await tab.Text("#channel-name") == name);

    private static async Task<Drawn[]> Texts(Tab tab, string canvas)
    {
        Drawn[] texts = [];
        await Eventually.True(async () =>
        {
            texts = JsonSerializer.Deserialize<Drawn[]>(await tab[canvas].EvaluateAsync<string>("canvas => JSON.stringify(canvas.texts ?? [])"))!;
            return texts.Any(text => text.Text.StartsWith("CH", StringComparison.Ordinal));
        });
        return texts;
    }

    private async Task<Tab> Open(ServiceHost host)
    {
        var tab = await browser.Open(host.WebAddress);
        await tab.Page.AddInitScriptAsync(Spy);
        await tab.Page.SetViewportSizeAsync(1600, 900);
        await tab.Page.ReloadAsync();
        return tab;
    }

    private sealed record Drawn(string Text, double Left, double Right, double Top, double Bottom)
    {
        public bool Overlaps(Drawn other) => Left < other.Right && other.Left < Right && Top < other.Bottom && other.Top < Bottom;
    }
}
