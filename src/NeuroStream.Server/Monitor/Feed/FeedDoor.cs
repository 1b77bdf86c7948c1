using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using NeuroStream.Experiments;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>
/// Admits pages to the feed. A page asks for each frame and gets exactly one, so nothing piles up for a page that is slow,
/// and one that stops asking is dropped.
/// </summary>
internal sealed class FeedDoor(ServerContext context, MonitorHistory history)
{
    public const int MaxPages = 8;

    // The page knows these two by number.
    public const WebSocketCloseStatus NeedsToken = (WebSocketCloseStatus)4401;
    public const WebSocketCloseStatus Full = (WebSocketCloseStatus)4429;

    private const int MaxRequestBytes = 4096;

    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(15);

    private readonly Guid _run = Guid.NewGuid();
    private int _pages;

    public async Task EnterAsync(HttpContext http)
    {
        if (!http.WebSockets.IsWebSocketRequest)
        {
            await http.ReplyAsync(StatusCodes.Status400BadRequest, "This is the monitor's WebSocket; the page is at /.");
            return;
        }

        using var socket = await http.WebSockets.AcceptWebSocketAsync();
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.Stopping);
        patience.CancelAfter(s_patience);
        try
        {
            var (status, reason) = await AdmitAsync(socket, http.RequestServices, patience);
            await socket.CloseAsync(status, reason, patience.Token);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException or IOException)
        {
            // The page has gone or frozen, or the server is stopping. The page comes back by itself.
        }
    }

    /// <returns>Null if the page has closed the socket or sent something else.</returns>
    private static async Task<FeedRequest?> ReceiveAsync(WebSocket socket, byte[] buffer, CancellationToken cancellation)
    {
        for (int length = 0; length < buffer.Length;)
        {
            var part = await socket.ReceiveAsync(buffer.AsMemory(length), cancellation);
            length += part.Count;
            if (part.EndOfMessage)
            {
                try
                {
                    return part.MessageType == WebSocketMessageType.Text
                        ? JsonSerializer.Deserialize<FeedRequest>(buffer.AsSpan(0, length), FrameWriter.Json)
                        : null;
                }
                catch (JsonException)
                {
                    return null;
                }
            }
        }

        return null;
    }

    private async Task<(WebSocketCloseStatus, string)> AdmitAsync(WebSocket socket, IServiceProvider services, CancellationTokenSource patience)
    {
        byte[] buffer = new byte[MaxRequestBytes];
        var request = await ReceiveAsync(socket, buffer, patience.Token);
        var permission = context.Access.PermissionOf(request?.Token);
        if (permission == Permission.None)
        {
            return (NeedsToken, "The token is missing or wrong.");
        }

        try
        {
            if (Interlocked.Increment(ref _pages) > MaxPages)
            {
                return (Full, $"The limit of {MaxPages} monitor pages is reached; close one first.");
            }

            using var place = context.Clients.TryEnter();
            if (place is null)
            {
                return (Full, ClientLimit.Refusal);
            }

            bool canControl = permission == Permission.Control;
            var rights = new PageRights(canControl, CanArm: canControl && context.Access.NeedsToken);
            using var feed = new Feed(context.Pipeline, services.GetRequiredService<LiveAnswers>(), history, _run, rights);
            using var frame = new FrameWriter();
            place.Open();
            for (long sent = 0; request is not null; request = await ReceiveAsync(socket, buffer, patience.Token))
            {
                // Always some delay, which also moves the work off the thread that serves every socket.
                double waitMs = Math.Max(1, request.IntervalMs - Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
                await Task.Delay((int)waitMs, patience.Token).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                sent = Stopwatch.GetTimestamp();
                feed.Write(request, frame);
                patience.CancelAfter(s_patience);
                await frame.SendAsync(socket, patience.Token);
            }

            return (WebSocketCloseStatus.NormalClosure, $"A request is a JSON object of under {MaxRequestBytes} bytes.");
        }
        finally
        {
            Interlocked.Decrement(ref _pages);
        }
    }
}
