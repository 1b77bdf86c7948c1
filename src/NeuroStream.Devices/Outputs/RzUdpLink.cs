using System.Buffers.Binary;
using NeuroStream.Signals.Outputs;

namespace NeuroStream.Devices.Outputs;

/// <summary>
/// A data packet of two words for each trigger: a code, and the pulse's length in µs. Nothing else is ever sent, because
/// a circuit may fire on any packet, and because asking the RZ for its packets would take them from whoever has them.
/// </summary>
internal sealed class RzUdpLink(DatagramPort port, bool wordsAreFloats) : IOutputLink
{
    /// <summary>Whole numbers up to this are exact as floats.</summary>
    private const int MaxCode = 1 << 24;

    public static OutputTarget Parse(DeviceAddress address)
    {
        // No default: a float that is read as an integer would ask for a pulse of many minutes.
        address.Require("words", "float32 or int32, as the RZ's circuit reads them");
        string words = address.Choice("words", "float32", "int32");
        int code = address.WholeNumber("code", 1, MaxCode) ?? 1;
        var rz = address.Endpoint(22022);
        string name = $"rz-udp://{DatagramPort.Name(rz)}?code={code}";
        var line = new OutputLine(name) { CanBlock = false, ShortestPulseMs = 0.001, Settings = $"words={words}" };
        return new(line, name, context => new RzUdpLink(new(rz, context), words == "float32")) { Number = code };
    }

    public void Start(OutputTarget line, in OutputTrigger trigger)
    {
        Span<byte> packet = [0x55, 0xAA, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0];
        Write(packet[4..], line.Number);
        Write(packet[8..], (int)Math.Round(1000 * trigger.PulseMs));
        port.Send(packet);
    }

    public void Watch() => port.Watch();

    public void Dispose() => port.Dispose();

    private void Write(Span<byte> word, int value) =>
        BinaryPrimitives.WriteInt32BigEndian(word, wordsAreFloats ? BitConverter.SingleToInt32Bits(value) : value);
}
