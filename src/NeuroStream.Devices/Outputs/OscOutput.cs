using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Devices.Links;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>One OSC message for each trigger: the sample, the rule's name and the pulse's length in ms.</summary>
internal sealed class OscOutput : ITriggerOutput
{
    private readonly Socket _socket;
    private readonly IPEndPoint _receiver;
    private readonly string _path;
    private readonly Action<string> _onFault;

    public OscOutput(DeviceAddress address, Action<string> onFault, CancellationToken cancellation)
    {
        (string host, int port, _path) = Split(address);
        _onFault = onFault;
        try
        {
            _receiver = new(Sockets.Resolve(host, cancellation), port);
        }
        catch (IOException error)
        {
            throw address.Refusal($"{error.Message}.");
        }

        _socket = new(_receiver.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };
    }

    public string? Fault => null;

    public static OutputLine Describe(DeviceAddress address)
    {
        var (host, port, path) = Split(address);
        return new($"osc://{host}:{port}{path}") { CanBlock = false };
    }

    public void Send(in OutputTrigger trigger)
    {
        Span<byte> message = stackalloc byte[1024];
        int length = WriteText(message, _path);
        length += WriteText(message[length..], ",hsf");
        BinaryPrimitives.WriteInt64BigEndian(message[length..], trigger.Sample);
        length += sizeof(long);
        length += WriteText(message[length..], trigger.Rule);
        BinaryPrimitives.WriteSingleBigEndian(message[length..], (float)trigger.PulseMs);
        try
        {
            _socket.SendTo(message[..(length + sizeof(float))], _receiver);
        }
        catch (SocketException error)
        {
            _onFault(error.Message);
            throw new IOException(error.Message, error);
        }
    }

    public void DriveLow()
    {
        // The receiver times the pulse, and nothing is held here.
    }

    public void Dispose() => _socket.Dispose();

    private static (string Host, int Port, string Path) Split(DeviceAddress address)
    {
        address.AllowOnly([]);
        if (address.Target.Split('/', 2) is not [var place, { Length: > 0 and < 200 } path])
        {
            throw address.Refusal("write osc://HOST:PORT/PATH.");
        }

        var (host, port) = DeviceAddress.Parse($"osc://{place}").Endpoint(0);
        return (host, port, $"/{path}");
    }

    private static int WriteText(Span<byte> message, string text) => (Encoding.UTF8.GetBytes(text, message) + 4) & ~3;
}
