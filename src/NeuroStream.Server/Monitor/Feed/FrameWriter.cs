using System.Buffers;
using System.Buffers.Binary;
using System.Net.WebSockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>Where an array lies among a frame's floats.</summary>
internal readonly record struct FloatRange(int Start, int Length);

/// <summary>
/// One message to the page: the length of a JSON object as 4 bytes, the object padded with spaces to a multiple of 4, and then
/// float32 values that it points into. Page/protocol.js describes the object.
/// </summary>
internal sealed class FrameWriter : IDisposable
{
    private readonly ArrayBufferWriter<byte> _text = new();
    private readonly SpanList<float> _floats = new();
    private readonly ArrayBufferWriter<byte> _message = new();
    private readonly Utf8JsonWriter _json;

    public FrameWriter()
    {
        _json = new(_text);
        _json.WriteStartObject();
    }

    public static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower), new NullUnlessFinite<double>() },
    };

    public void Add<T>(string name, T part)
    {
        _json.WritePropertyName(name);
        JsonSerializer.Serialize(_json, part, Json);
    }

    /// <summary>Room for an array, to be filled before more is asked for.</summary>
    public Span<float> Reserve(int length, out FloatRange range)
    {
        range = new(_floats.Count, length);
        return _floats.Extend(length);
    }

    public FloatRange Floats(ReadOnlySpan<float> values)
    {
        values.CopyTo(Reserve(values.Length, out var range));
        return range;
    }

    public FloatRange Floats(IEnumerable<double> values) => Floats([.. values.Select(value => (float)value)]);

    /// <summary>Sends what was added, and starts the next frame.</summary>
    public ValueTask SendAsync(WebSocket socket, CancellationToken cancellation)
    {
        _json.WriteEndObject();
        _json.Flush();
        int padding = -_text.WrittenCount & 3;
        _message.ResetWrittenCount();
        BinaryPrimitives.WriteInt32LittleEndian(_message.GetSpan(sizeof(int)), _text.WrittenCount + padding);
        _message.Advance(sizeof(int));
        _message.Write(_text.WrittenSpan);
        _message.Write("   "u8[..padding]);
        _message.Write<byte>(MemoryMarshal.AsBytes(_floats.Span));
        _floats.Clear();
        _text.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        return socket.SendAsync(_message.WrittenMemory, WebSocketMessageType.Binary, endOfMessage: true, cancellation);
    }

    public void Dispose() => _json.Dispose();
}
