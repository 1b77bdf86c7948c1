using System.Buffers.Binary;
using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Server.Marking;

/// <summary>Reads a datagram: OSC 1.0 messages and bundles, or text such as <c>trial level=60&amp;type=go</c>.</summary>
internal static class MarkPackets
{
    private const int BundleHeaderBytes = 16;
    private const int MaxDepth = 8;

    /// <exception cref="InputException">Some part cannot be read.</exception>
    public static List<MarkRequest> Read(ReadOnlySpan<byte> packet)
    {
        List<MarkRequest> requests = [];
        if (packet is [(byte)'/' or (byte)'#', ..])
        {
            ReadOsc(packet, requests, 0);
            return requests;
        }

        string[] parts = MarkRequest.Decode(packet).TrimEnd('\0').Trim().Split(' ', 2);
        var request = new MarkRequest(parts[0]);
        request.AddText(parts.ElementAtOrDefault(1) ?? "");
        return [request];
    }

    private static void ReadOsc(ReadOnlySpan<byte> packet, List<MarkRequest> requests, int depth)
    {
        if (!packet.StartsWith("#bundle\0"u8))
        {
            requests.Add(ReadMessage(packet));
            return;
        }

        // The time tag is on the sender's clock, which says nothing of samples.
        Take(ref packet, depth < MaxDepth ? BundleHeaderBytes : -1);
        while (!packet.IsEmpty)
        {
            int length = BinaryPrimitives.ReadInt32BigEndian(Take(ref packet, sizeof(int)));
            ReadOsc(Take(ref packet, length), requests, depth + 1);
        }
    }

    /// <summary>The address names the first arguments, as in <c>/trial/level/type</c>. Any others are pairs of a name and a value.</summary>
    private static MarkRequest ReadMessage(ReadOnlySpan<byte> message)
    {
        string[] address = TakeText(ref message).Split('/', StringSplitOptions.RemoveEmptyEntries);
        var request = new MarkRequest(address.FirstOrDefault() ?? "");
        string types = message.IsEmpty ? "," : TakeText(ref message);
        if (!types.StartsWith(','))
        {
            throw new InputException("The OSC message has no type tags.");
        }

        List<string> values = [];
        foreach (char type in types[1..])
        {
            values.Add(TakeValue(ref message, type));
        }

        int named = address.Length - 1;
        bool arePairs = values.Count >= named && (values.Count - named) % 2 == 0
            && Enumerable.Range(0, (values.Count - named) / 2).All(pair => types[1 + named + (2 * pair)] is 's' or 'S');
        if (!arePairs)
        {
            throw new InputException(
                "The OSC arguments do not match their names; name each in the address, as in /trial/level/type, or send each name before its value.");
        }

        for (int i = 0; i < named; i++)
        {
            request.Add(address[i + 1], values[i]);
        }

        for (int i = named; i < values.Count; i += 2)
        {
            request.Add(values[i], values[i + 1]);
        }

        return request;
    }

    private static string TakeValue(ref ReadOnlySpan<byte> rest, char type) => type switch
    {
        's' or 'S' => TakeText(ref rest),
        'i' => BinaryPrimitives.ReadInt32BigEndian(Take(ref rest, 4)).ToString(CultureInfo.InvariantCulture),
        'h' => BinaryPrimitives.ReadInt64BigEndian(Take(ref rest, 8)).ToString(CultureInfo.InvariantCulture),
        'f' => BinaryPrimitives.ReadSingleBigEndian(Take(ref rest, 4)).ToString(CultureInfo.InvariantCulture),
        'd' => BinaryPrimitives.ReadDoubleBigEndian(Take(ref rest, 8)).ToString(CultureInfo.InvariantCulture),
        'T' => "true",
        'F' => "false",
        'N' => "",
        _ => throw new InputException("An OSC argument is of a type that cannot be stored; send text, numbers or booleans."),
    };

    private static string TakeText(ref ReadOnlySpan<byte> rest)
    {
        int length = rest.IndexOf((byte)0);
        return MarkRequest.Decode(Take(ref rest, length < 0 ? -1 : (length + 4) & ~3)[..length]);
    }

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, int length)
    {
        if (length < 0 || length > rest.Length)
        {
            throw new InputException("The OSC packet is cut short or malformed.");
        }

        var taken = rest[..length];
        rest = rest[length..];
        return taken;
    }
}
