using System.Net.WebSockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using NeuroStream.Tests;

namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>Speaks to the feed as the page does.</summary>
internal sealed class FeedClient : IDisposable
{
    private readonly CancellationTokenSource _patience = new(Eventually.Patience);
    private readonly byte[] _buffer = new byte[4 << 20];
    private float[] _floats = [];

    public ClientWebSocket Socket { get; } = new() { Options = { Proxy = null, CollectHttpResponseDetails = true } };

    public static async Task<FeedClient> Connect(Uri web)
    {
        var client = new FeedClient();
        await client.Open(web);
        return client;
    }

    public Task Open(Uri web) => Socket.ConnectAsync(new($"ws://{web.Authority}/monitor/feed"), _patience.Token);

    /// <returns>Null if the server closed the socket instead.</returns>
    public async Task<JsonNode?> Ask(string request)
    {
        await Socket.SendAsync(Encoding.UTF8.GetBytes(request), WebSocketMessageType.Text, true, _patience.Token);
        int length = 0;
        for (ValueWebSocketReceiveResult part = default; !part.EndOfMessage; length += part.Count)
        {
            part = await Socket.ReceiveAsync(_buffer.AsMemory(length), _patience.Token);
        }

        if (Socket.CloseStatus is not null)
        {
            return null;
        }

        int textBytes = BitConverter.ToInt32(_buffer);
        _floats = MemoryMarshal.Cast<byte, float>(_buffer.AsSpan((4 + textBytes)..length)).ToArray();
        return JsonNode.Parse(_buffer.AsSpan(4, textBytes));
    }

    /// <summary>Asks until a frame has this part.</summary>
    public async Task<JsonNode> AskFor(string part, string request)
    {
        while (true)
        {
            if ((await Ask(request))![part] is { } found)
            {
                return found;
            }
        }
    }

    public float[] Floats(JsonNode? range) => _floats.AsSpan((int)range!["start"]!, (int)range["length"]!).ToArray();

    public void Dispose()
    {
        Socket.Dispose();
        _patience.Dispose();
    }
}
