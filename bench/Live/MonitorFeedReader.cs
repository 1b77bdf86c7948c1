using System.Net.WebSockets;

namespace NeuroStream.Bench;

/// <summary>Reads the monitor's feed as an open page does, and throws it away.</summary>
internal static class MonitorFeedReader
{
    public static async Task<IDisposable> OpenAsync(Uri web, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        socket.Options.SetRequestHeader("Origin", web.GetLeftPart(UriPartial.Authority));
        await socket.ConnectAsync(new UriBuilder(web) { Scheme = "ws", Path = "feed" }.Uri, cancellation);
        _ = ReadAsync(socket, cancellation);
        return socket;
    }

    private static async Task ReadAsync(WebSocket socket, CancellationToken cancellation)
    {
        byte[] buffer = new byte[1 << 16];
        while (socket.State == WebSocketState.Open)
        {
            await socket.ReceiveAsync(buffer.AsMemory(), cancellation);
        }
    }
}
