using System.Net;
using System.Net.Sockets;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.Marking;

/// <summary>Marks trials and notes from UDP datagrams. It never sends, so a sender learns of a refusal only from the log.</summary>
internal sealed class MarkPort : IAsyncDisposable
{
    private const int MaxDatagramBytes = 1 << 16;
    private const int MaxReasonLength = 300;

    private readonly CancellationTokenSource _stop = new();
    private readonly Socket _socket;
    private readonly LivePipeline _pipeline;
    private readonly ServerSettings _settings;
    private readonly Task _listening;
    private long _refused;

    /// <exception cref="InputException">The port cannot be had.</exception>
    public MarkPort(LivePipeline pipeline, ServerSettings settings, int port)
    {
        _pipeline = pipeline;
        _settings = settings;
        _socket = new(settings.Address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.Bind(new IPEndPoint(settings.Address, port));
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw new InputException($"Cannot listen on UDP port {port} ({error.Message}); choose another with --mark-port.", error);
        }

        Port = ((IPEndPoint)_socket.LocalEndPoint!).Port;
        _listening = Task.Run(ListenAsync);
    }

    public int Port { get; }

    /// <summary>Datagrams that marked nothing, or not all that they held.</summary>
    public long Refused => Interlocked.Read(ref _refused);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _listening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _socket.Dispose();
    }

    private async Task ListenAsync()
    {
        byte[] buffer = new byte[MaxDatagramBytes];
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                int length = await _socket.ReceiveAsync(buffer, _stop.Token);
                Mark(buffer.AsSpan(0, length));
            }
            catch (Exception error) when (!_stop.IsCancellationRequested)
            {
                // Whatever one datagram does, the next trial must still be heard.
                Refuse(error.Message);
            }
        }
    }

    private void Mark(ReadOnlySpan<byte> datagram)
    {
        var requests = MarkPackets.Read(datagram);
        if (requests.Any(request => _settings.Access.PermissionOf(request.Token) < Permission.Control))
        {
            throw new InputException("Its token is missing or wrong; send the control token as the field \"token\".");
        }

        requests.ForEach(request => request.Mark(_pipeline));
    }

    /// <summary>The first few are all logged, and then ever fewer, so that a flood cannot fill the log.</summary>
    private void Refuse(string reason)
    {
        long count = Interlocked.Increment(ref _refused);
        if (count <= 10 || long.IsPow2(count))
        {
            string brief = reason.Length > MaxReasonLength ? reason[..MaxReasonLength] + "..." : reason;
            _settings.Warn($"--mark-port refused a packet ({count} so far). {brief}");
        }
    }
}
