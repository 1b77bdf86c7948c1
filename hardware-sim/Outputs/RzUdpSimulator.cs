using System.Buffers.Binary;

namespace NeuroStream.HardwareSim;

/// <summary>An RZ whose circuit reads two integer words from its UDP interface: a code, and a pulse's length in µs.</summary>
internal sealed class RzUdpSimulator(int port, Action<string> tell) : DatagramSimulator(port, tell)
{
    public override string Address => $"rz-udp://127.0.0.1:{Port}?words=int32";

    protected override string? Describe(ReadOnlySpan<byte> datagram) => datagram switch
    {
        [0x55, 0xAA, 0, 2, .. { Length: 8 } words] =>
            $"code {BinaryPrimitives.ReadInt32BigEndian(words)}: {BinaryPrimitives.ReadInt32BigEndian(words[4..]) / 1000.0} ms",
        [0x55, 0xAA, 2, 0] => "the sender asked for the RZ's packets",
        [0x55, 0xAA, 3, 0] => "the sender gave up the RZ's packets",
        _ => null,
    };
}
