using System.Collections.Concurrent;
using Microsoft.Playwright;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>A page, with every error that it logged and every address that it asked for.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private static readonly float s_patienceMs = (float)Eventually.Patience.TotalMilliseconds;

    public Tab(IPage page)
    {
        Page = page;
        page.SetDefaultTimeout(s_patienceMs);
        page.PageError += (_, error) => Errors.Enqueue(error);
        page.Request += (_, request) => Addresses.Enqueue(request.Url);
        page.WebSocket += (_, socket) => Addresses.Enqueue(socket.Url);
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
            {
                Errors.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Errors { get; } = [];

    public ConcurrentQueue<string> Addresses { get; } = [];

    public ILocator this[string selector] => Page.Locator(selector);

    public Task Shows(string selector, string text) => Assertions.Expect(this[selector]).ToContainTextAsync(text, new() { Timeout = s_patienceMs });

    public Task Lacks(string selector) => Assertions.Expect(this[selector]).ToHaveCountAsync(0, new() { Timeout = s_patienceMs });

    public async Task<string> Text(string selector) => await this[selector].TextContentAsync() ?? "";

    /// <summary>Waits until the page has drawn a frame, and so has dealt with the events that were due.</summary>
    public Task Drawn() => Page.EvaluateAsync("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");

    /// <summary>Works a control from the keyboard.</summary>
    public async Task Press(string selector, string key = "Enter")
    {
        await Assertions.Expect(this[selector]).ToBeEnabledAsync(new() { Timeout = s_patienceMs });
        await this[selector].PressAsync(key);
    }

    /// <summary>How many of a canvas's pixels have the colour of kept spikes.</summary>
    public Task<int> BluePixels(string selector) => this[selector].EvaluateAsync<int>("""
        canvas => new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)
          .filter(pixel => pixel === 0xffe9b456).length
        """);

    public async ValueTask DisposeAsync() => await Page.CloseAsync();
}
