using System.Text.Json;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>One message of the ZMQ Interface plugin: an envelope, a JSON header and mostly a payload.</summary>
internal sealed class ZmqMessage
{
    private const int TtlEventType = 3;

    private string? _type;
    private int _eventType;

    /// <summary>Counts messages of all kinds, from 1 in each acquisition.</summary>
    public long Number { get; private set; } = -1;

    public string Stream { get; private set; } = "";

    public long Sample { get; private set; } = -1;

    public int Channel { get; private set; } = -1;

    public string? ChannelName { get; private set; }

    /// <summary>The ID of the processor that made an event.</summary>
    public int? Processor { get; private set; }

    public int FrameCount { get; private set; }

    public double SampleRateHz { get; private set; }

    public byte[] Payload { get; private init; } = [];

    /// <summary>One channel's part of a block.</summary>
    public bool IsSamples => _type == "data";

    public bool IsTtl => _type == "event" && _eventType == TtlEventType;

    private bool IsValid => Number >= 0 && _type is not null
        && (!IsSamples || (Sample >= 0 && Channel >= 0 && FrameCount > 0 && SampleRateHz > 0 && Payload.Length == (long)FrameCount * sizeof(float)))
        && (!IsTtl || (Sample >= 0 && Payload.Length >= 2));

    /// <summary>Null for a malformed message.</summary>
    public static ZmqMessage? Parse(List<byte[]> frames)
    {
        if (frames.Count is not (2 or 3))
        {
            return null;
        }

        var message = new ZmqMessage { Payload = frames.Count == 3 ? frames[2] : [] };
        try
        {
            // The plugin sizes its header in characters, so a name that is not ASCII cuts the end off. Nothing needed is there.
            var json = new Utf8JsonReader(frames[1], isFinalBlock: false, default);
            while (json.Read())
            {
                if (json.TokenType == JsonTokenType.PropertyName)
                {
                    message.ReadProperty(ref json);
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            return null;
        }

        return message.IsValid && message.Sample < long.MaxValue / 2 ? message : null;
    }

    private void ReadProperty(ref Utf8JsonReader json)
    {
        var name = json;
        if (!json.Read())
        {
            return;
        }

        if (name.ValueTextEquals("message_num"u8))
        {
            // The plugin counts in 32 signed bits, which many channels use up in a day.
            Number = (uint)json.GetInt64();
        }
        else if (name.ValueTextEquals("type"u8) && name.CurrentDepth == 1)
        {
            _type = json.GetString();
        }
        else if (name.ValueTextEquals("type"u8))
        {
            _eventType = json.GetInt32();
        }
        else if (name.ValueTextEquals("stream"u8))
        {
            Stream = json.GetString() ?? "";
        }
        else if (name.ValueTextEquals("sample_num"u8))
        {
            Sample = json.GetInt64();
        }
        else if (name.ValueTextEquals("channel_num"u8))
        {
            Channel = json.GetInt32();
        }
        else if (name.ValueTextEquals("channel_name"u8))
        {
            ChannelName = json.GetString() is { Length: > 0 } text ? text : null;
        }
        else if (name.ValueTextEquals("source_node"u8))
        {
            Processor = json.GetInt32();
        }
        else if (name.ValueTextEquals("num_samples"u8))
        {
            FrameCount = json.GetInt32();
        }
        else if (name.ValueTextEquals("sample_rate"u8))
        {
            SampleRateHz = json.GetDouble();
        }
    }

    /// <summary>True when no message was lost between the two.</summary>
    public bool Follows(ZmqMessage? previous) => previous is not null && (uint)Number == (uint)(previous.Number + 1);
}
