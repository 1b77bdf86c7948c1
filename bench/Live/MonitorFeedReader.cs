using System.Net.WebSockets;

namespace NeuroStream.Bench;

/// <summary>Asks the monitor's feed for frames as an open page does, and throws them away.</summary>
internal static class MonitorFeedReader
{
    private static readonly byte[] s_defaultView = """{"traces":{}}"""u8.ToArray();

    public static async Task<IDisposable> OpenAsync(Uri web, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        await socket.ConnectAsync(new UriBuilder(web) { Scheme = "ws", Path = "monitor/feed" }.Uri, cancellation);
        byte[] buffer = new byte[1 << 16];
        await ReadFrameAsync(socket, buffer, cancellation);
        _ = Task.Run(
            async () =>
            {
                while (socket.State == WebSocketState.Open)
                {
                    await ReadFrameAsync(socket, buffer, cancellation);
                }
            },
            cancellation);
        return socket;
    }

    private static async Task ReadFrameAsync(WebSocket socket, byte[] buffer, CancellationToken cancellation)
    {
        await socket.SendAsync(s_defaultView, WebSocketMessageType.Text, endOfMessage: true, cancellation);
        while (!(await socket.ReceiveAsync(buffer.AsMemory(), cancellation)).EndOfMessage)
        {
            // A frame may be larger than the buffer.
        }
    }
}
