using System.Net.Sockets;
using System.Text;
using System.Xml.Linq;
using System.Xml.XPath;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>One stream of numbers, served on a TCP port of its own to any inlets that subscribe. No inlet can delay the writer or another inlet.</summary>
internal sealed class LslOutlet : IDisposable
{
    private const int MaxConnections = 32;
    private const int MaxRequestBytes = 1 << 14;
    private const int MaxQueryLength = 2000;
    private const int MaxPredicates = 4;
    private const double HeldS = 10;
    private const int HeldIrregularSamples = 200_000;

    private static readonly TimeSpan RequestPatience = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _closing = new();
    private readonly Socket _listener;
    private readonly Action<string> _log;
    private readonly XElement _xml;
    private readonly SampleRing _ring;
    private int _connections;

    /// <param name="stream">With its ports.</param>
    /// <param name="listener">Already listening. The outlet owns it.</param>
    /// <param name="lost">Is told of the samples that an inlet loses by being slow. It must not wait.</param>
    /// <param name="log">Is told of inlets that are turned away.</param>
    public LslOutlet(LslStream stream, Socket listener, Action<long> lost, Action<string> log)
    {
        int valueBytes = stream.ChannelCount * stream.Format.ValueBytes;
        double wanted = stream.RateHz > 0 ? Math.Max(HeldS * stream.RateHz, 100) : HeldIrregularSamples;
        Stream = stream;
        ShortDescription = stream.ToBytes(isWhole: false);
        _xml = stream.ToXml(isWhole: true);
        _ring = new(valueBytes, (int)Math.Min(wanted, MemoryBudget.ClientBytes / 16 / (LslFormat.StampedHeaderBytes + valueBytes)), lost);
        _listener = listener;
        _log = log;
        _ = AcceptAsync(_closing.Token);
    }

    public LslStream Stream { get; }

    public byte[] ShortDescription { get; }

    public bool HasInlets => _ring.HasReaders;

    /// <summary>Takes a stamp for each sample, and their values one sample after another.</summary>
    public void Write(ReadOnlySpan<double> stampsS, ReadOnlySpan<byte> values) => _ring.Write(stampsS, values);

    /// <summary>A query is an XPath predicate on the description. Nested predicates multiply its cost, so they are limited.</summary>
    public bool Matches(string query)
    {
        try
        {
            return query.Length == 0
                || (query.Length <= MaxQueryLength && query.Count('[') <= MaxPredicates && _xml.XPathEvaluate($"boolean({query})") is true);
        }
        catch (XPathException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        _closing.Cancel();
        _listener.Dispose();
        _closing.Dispose();
    }

    /// <summary>Its lines, up to where its kind ends; none if it never does.</summary>
    private static async Task<string[]> ReadRequestAsync(NetworkStream client, CancellationToken closing)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(closing);
        patience.CancelAfter(RequestPatience);
        byte[] buffer = new byte[MaxRequestBytes];
        for (int length = 0; length < buffer.Length && await client.ReadAsync(buffer.AsMemory(length), patience.Token) is > 0 and var read;)
        {
            length += read;
            string[] lines = Encoding.UTF8.GetString(buffer, 0, length).Split('\n', StringSplitOptions.TrimEntries)[..^1];
            if (lines is ["LSL:fullinfo" or "LSL:streamfeed", ..] or ["LSL:shortinfo", _, ..] || lines.Contains(""))
            {
                return lines;
            }
        }

        return [];
    }

    /// <summary>An inlet sends nothing more, so the end of a read is its leaving, which no write shows while the stream is quiet.</summary>
    private static async Task WatchAsync(NetworkStream client, SampleRing.Reader reader, CancellationToken closing)
    {
        await client.CopyToAsync(System.IO.Stream.Null, 256, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        reader.Dispose();
    }

    private async Task AcceptAsync(CancellationToken closing)
    {
        while (!closing.IsCancellationRequested)
        {
            try
            {
                _ = ServeAsync(await _listener.AcceptAsync(closing), closing);
            }
            catch (Exception error) when (error is SocketException or OperationCanceledException or ObjectDisposedException)
            {
                // That client left before it was accepted, the system is short of sockets, or the outlet is closing.
                await Task.Delay(50, CancellationToken.None);
            }
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken closing)
    {
        try
        {
            if (Interlocked.Increment(ref _connections) > MaxConnections)
            {
                _log($"an inlet of {Stream.Name} was turned away, because {MaxConnections} are connected.");
                return;
            }

            socket.NoDelay = true;
            await using var client = new NetworkStream(socket);
            await (await ReadRequestAsync(client, closing) switch
            {
                ["LSL:fullinfo", ..] => client.WriteAsync(Stream.ToBytes(isWhole: true), closing),
                ["LSL:shortinfo", var query, ..] when Matches(query) => client.WriteAsync(ShortDescription, closing),
                [var first, ..] when first.StartsWith("LSL:streamfeed", StringComparison.Ordinal) => FeedAsync(client, first, closing),
                _ => ValueTask.CompletedTask,
            });
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The inlet left, or the outlet is closing.
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
            socket.Dispose();
        }
    }

    private async ValueTask FeedAsync(NetworkStream client, string request, CancellationToken closing)
    {
        string? refusal = request.Split(['/', ' '], StringSplitOptions.RemoveEmptyEntries) switch
        {
            not [_, ['1', >= '1' and <= '9', _], ..] => "505 Version not supported",
            [_, _, var uid, ..] when uid != Stream.Uid => "404 Not found",
            _ => null,
        };
        if (refusal is not null)
        {
            await client.WriteAsync(Encoding.ASCII.GetBytes($"LSL/110 {refusal}\r\n"), closing);
            return;
        }

        using var reader = _ring.AddReader();
        _ = WatchAsync(client, reader, closing);
        string headers = $"LSL/110 200 OK\r\nUID: {Stream.Uid}\r\nByte-Order: 1234\r\nSuppress-Subnormals: 0\r\nData-Protocol-Version: 110\r\n\r\n";
        await client.WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(headers), .. Stream.Format.TestSamples(Stream.ChannelCount)], closing);
        while (await reader.WaitAsync())
        {
            while (reader.Take() is { Length: > 0 } samples)
            {
                await client.WriteAsync(samples, closing);
            }
        }
    }
}
