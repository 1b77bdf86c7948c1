using System.Buffers.Binary;
using System.Text;

namespace NeuroStream.HardwareSim;

/// <summary>A program such as Bonsai that waits for a rule's OSC message.</summary>
internal sealed class OscSimulator(int port, Action<string> tell) : DatagramSimulator(port, tell)
{
    public override string Address => $"osc://127.0.0.1:{Port}/stim";

    protected override string? Describe(ReadOnlySpan<byte> datagram)
    {
        if (TakeText(ref datagram) is not ['/', ..] path || TakeText(ref datagram) != ",hsf" || datagram.Length < 8)
        {
            return null;
        }

        long sample = BinaryPrimitives.ReadInt64BigEndian(datagram);
        datagram = datagram[8..];
        return TakeText(ref datagram) is { } rule && datagram.Length == 4
            ? $"{path}: {BinaryPrimitives.ReadSingleBigEndian(datagram)} ms for the rule {rule} at sample {sample}"
            : null;
    }

    private static string? TakeText(ref ReadOnlySpan<byte> rest)
    {
        int length = rest.IndexOf((byte)0);
        int padded = ((length / 4) + 1) * 4;
        if (length < 0 || padded > rest.Length)
        {
            return null;
        }

        string text = Encoding.UTF8.GetString(rest[..length]);
        rest = rest[padded..];
        return text;
    }
}
