using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>One connection to SpikeGLX's command server. Only questions are ever sent, so nothing in SpikeGLX is changed.</summary>
internal sealed class GlxCommands : IDisposable
{
    private const int MaxReplyLines = 100_000;

    private readonly Socket _socket;
    private readonly SocketReader _reader;
    private byte[] _request = [];
    private short[] _frames = [];

    public GlxCommands((string Host, int Port) endpoint, CancellationToken cancellation)
    {
        try
        {
            _socket = Sockets.Connect(new IPEndPoint(Sockets.Resolve(endpoint.Host, cancellation), endpoint.Port), cancellation);
        }
        catch (SocketException error)
        {
            throw new IOException(
                $"SpikeGLX cannot be reached ({error.SocketErrorCode}); enable its server under Options > Command Server Settings", error);
        }

        _reader = new(_socket, "SpikeGLX");
    }

    /// <summary>The lines of the reply, or null if SpikeGLX answers with an error.</summary>
    public List<string>? TryAsk(string question, CancellationToken cancellation) => Exchange(question, out _, cancellation);

    /// <summary>A reply that is one line of so many numbers.</summary>
    public double[] AskNumbers(string question, int count, CancellationToken cancellation)
    {
        var lines = Exchange(question, out string? error, cancellation) ?? throw Unexpected(question, error!);
        string reply = string.Join(' ', lines);
        double[] numbers = Array.ConvertAll(
            reply.Split(' ', StringSplitOptions.RemoveEmptyEntries), word => Recordings.MarkerList.Number(word) ?? double.NaN);
        return numbers.Length == count && Array.TrueForAll(numbers, number => Math.Abs(number) < 1e15) ? numbers : throw Unexpected(question, reply);
    }

    public double AskNumber(string question, CancellationToken cancellation) => AskNumbers(question, 1, cancellation)[0];

    /// <summary>The frames that a stream has had since the run began.</summary>
    public long AskCount(GlxStream stream, CancellationToken cancellation) => (long)AskNumber($"GETSTREAMSAMPLECOUNT {stream.Id}", cancellation);

    /// <summary>Fetches the frames from <paramref name="first"/> on, which may be none yet. They are valid until the next fetch.</summary>
    /// <returns>False if SpikeGLX no longer holds them.</returns>
    /// <exception cref="GlxRunEndedException">The run has been stopped.</exception>
    public bool TryFetch(GlxColumns columns, long first, int maxFrames, out Span<short> frames, CancellationToken cancellation)
    {
        frames = [];
        SendFetch(columns, first, maxFrames);
        var header = _reader.TakeLine(cancellation);
        if (header.StartsWith("ERROR"u8) && header.IndexOf("Too late"u8) >= 0)
        {
            return false;
        }

        if (header.StartsWith("ERROR"u8) && header.IndexOf("Not running"u8) >= 0)
        {
            throw new GlxRunEndedException("SpikeGLX's run was stopped");
        }

        int values = FrameCount(header, columns.Count, first, maxFrames) * columns.Count;
        _frames = _frames.Length < values ? new short[maxFrames * columns.Count] : _frames;
        frames = _frames.AsSpan(0, values);
        _reader.Take(values * sizeof(short), cancellation).CopyTo(MemoryMarshal.AsBytes(frames));
        return _reader.TakeLine(cancellation).SequenceEqual("OK"u8) ? true : throw new IOException("SpikeGLX's samples did not end where it said");
    }

    public void Dispose() => _socket.Dispose();

    private static IOException Unexpected(string question, string reply) =>
        new($"SpikeGLX answered {question} with '{reply[..Math.Min(reply.Length, 120)]}'");

    /// <summary>Reads <c>BINARY_DATA channels frames uint64(first)</c>. With no frames, SpikeGLX states all its channels and not those asked for.</summary>
    private static int FrameCount(ReadOnlySpan<byte> header, int channelCount, long first, int maxFrames)
    {
        Span<long> numbers = stackalloc long[3];
        int found = 0;
        foreach (var word in header.SplitAny(" ()"u8))
        {
            if (found < numbers.Length && long.TryParse(header[word], NumberStyles.None, CultureInfo.InvariantCulture, out numbers[found]))
            {
                found++;
            }
        }

        bool isAsAsked = numbers[1] == 0 || (numbers[0] == channelCount && numbers[1] <= maxFrames && numbers[2] == first);
        return header.StartsWith("BINARY_DATA "u8) && found == numbers.Length && isAsAsked
            ? (int)numbers[1]
            : throw Unexpected("FETCH", Encoding.Latin1.GetString(header));
    }

    private void SendFetch(GlxColumns columns, long first, int maxFrames)
    {
        int length;
        while (!Utf8.TryWrite(_request, $"FETCH {columns.Stream.Id} {first} {maxFrames} {columns.List} 1\n", out length))
        {
            _request = new byte[(2 * _request.Length) + 256];
        }

        _socket.Send(_request.AsSpan(0, length));
    }

    private List<string>? Exchange(string question, out string? error, CancellationToken cancellation)
    {
        _socket.Send(Encoding.ASCII.GetBytes(question + "\n"));
        error = null;
        for (List<string> lines = []; lines.Count < MaxReplyLines;)
        {
            string line = _reader.TakeText(cancellation).Trim();
            if (line == "OK")
            {
                return lines;
            }

            if (line.StartsWith("ERROR", StringComparison.Ordinal))
            {
                error = line;
                return null;
            }

            lines.Add(line);
        }

        throw new IOException("the port does not answer as SpikeGLX does; check its number");
    }
}

/// <summary>The run that was being read is over, so the next frames will be counted from another start.</summary>
internal sealed class GlxRunEndedException(string message) : IOException(message);
