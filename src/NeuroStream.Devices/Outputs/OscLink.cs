using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>One OSC message for each trigger: the sample, the rule's name and the pulse's length in ms.</summary>
internal sealed partial class OscLink(DatagramPort port, string path) : IOutputLink
{
    private readonly ArrayBufferWriter<byte> _message = new(512);

    public static OutputTarget Parse(DeviceAddress address)
    {
        if (Shape().Match(address.Target) is not { Success: true } match)
        {
            throw address.Refusal("write osc://HOST:PORT/PATH, as in osc://127.0.0.1:9000/stim, "
                + "with a path of letters, digits and any of - _ . /");
        }

        var receiver = DeviceAddress.Parse($"osc://{match.Groups["receiver"].Value}").Endpoint(defaultPort: 0);
        string path = match.Groups["path"].Value;
        string name = $"osc://{DatagramPort.Name(receiver)}{path}";
        return new(new(name) { CanBlock = false }, name, context => new OscLink(new(receiver, context), path));
    }

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        _message.ResetWrittenCount();
        Write(path);
        Write(",hsf");
        BinaryPrimitives.WriteInt64BigEndian(_message.GetSpan(sizeof(long)), trigger.Sample);
        _message.Advance(sizeof(long));
        Write(trigger.Rule);
        BinaryPrimitives.WriteSingleBigEndian(_message.GetSpan(sizeof(float)), (float)trigger.PulseMs);
        _message.Advance(sizeof(float));
        port.Send(_message.WrittenSpan);
    }

    public void Watch() => port.Watch();

    public void Dispose() => port.Dispose();

    [GeneratedRegex(@"^(?<receiver>[^/]+:[0-9]+)(?<path>(/[A-Za-z0-9_.-]{1,64}){1,16})\z")]
    private static partial Regex Shape();

    /// <summary>Text ends with a NUL, and is padded with more to a multiple of four bytes.</summary>
    private void Write(string text)
    {
        Encoding.UTF8.GetBytes(text, _message);
        ReadOnlySpan<byte> padding = [0, 0, 0, 0];
        _message.Write(padding[(_message.WrittenCount % 4)..]);
    }
}
