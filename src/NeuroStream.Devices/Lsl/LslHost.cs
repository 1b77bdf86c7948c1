using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>Where outlets listen.</summary>
/// <param name="Address">One of this computer's, or any.</param>
/// <param name="Port">For searches and time probes. Null for LSL's usual ports; 0 for any, where only those who are told it will look.</param>
/// <param name="UsesMulticast">Whether searches of the whole network are answered.</param>
internal sealed record LslPlace(IPAddress Address, int? Port = null, bool UsesMulticast = false);

/// <summary>A program's outlets, and the UDP ports on which it answers searches for them and tells its time.</summary>
internal sealed class LslHost : IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private readonly LslPlace _place;
    private readonly Action<string> _log;
    private readonly List<(Socket Socket, Thread Thread)> _responders = [];
    private volatile LslOutlet[] _outlets = [];

    /// <exception cref="InputException">No port can be had.</exception>
    public LslHost(LslPlace place, Action<string> log)
    {
        _place = place;
        _log = log;
        var service = Bind(SocketType.Dgram, place.Port);
        ServicePort = PortOf(service);
        Answer(service);
        if (place.Port is null && OpenSearchPort() is { } search)
        {
            Answer(search);
        }
    }

    public int ServicePort { get; }

    /// <param name="stream">Its ports and its identity are filled in here.</param>
    /// <param name="lost">Is told of the samples that an inlet loses by being slow. It must not wait.</param>
    public LslOutlet Add(LslStream stream, Action<long> lost)
    {
        var listener = Bind(SocketType.Stream, _place.Port is null ? null : 0);
        var placed = stream with
        {
            Uid = $"{Guid.NewGuid()}",
            HostName = Environment.MachineName,
            CreatedAtS = LslNetwork.NowS,
            DataPort = PortOf(listener),
            ServicePort = ServicePort,
        };
        _outlets = [.. _outlets, new(placed, listener, lost, _log)];
        return _outlets[^1];
    }

    public void Dispose()
    {
        _closing.Cancel();
        foreach (var (socket, thread) in _responders)
        {
            thread.Join();
            socket.Dispose();
        }

        Array.ForEach(_outlets, outlet => outlet.Dispose());
        _closing.Dispose();
    }

    private static int PortOf(Socket socket) => ((IPEndPoint)socket.LocalEndPoint!).Port;

    /// <summary>Windows would let us bind one address of a port that another outlet has on all, and take its inlets.</summary>
    private static IEnumerable<int> UsualPorts(SocketType type)
    {
        var system = OperatingSystem.IsWindows() ? IPGlobalProperties.GetIPGlobalProperties() : null;
        var taken = (type == SocketType.Stream ? system?.GetActiveTcpListeners() : system?.GetActiveUdpListeners()) ?? [];
        return Enumerable.Range(LslNetwork.FirstPort, LslNetwork.PortCount).Except(taken.Select(endpoint => endpoint.Port));
    }

    private Socket Bind(SocketType type, int? given)
    {
        var outcome = SocketError.AddressAlreadyInUse;
        foreach (int port in given is null ? UsualPorts(type) : [given.Value])
        {
            var socket = new Socket(AddressFamily.InterNetwork, type, ProtocolType.Unspecified);
            try
            {
                socket.Bind(new IPEndPoint(_place.Address, port));
                if (type == SocketType.Stream)
                {
                    socket.Listen();
                }

                return socket;
            }
            catch (SocketException error)
            {
                socket.Dispose();
                outcome = error.SocketErrorCode;
            }
        }

        string ports = given is null ? $"any port from {LslNetwork.FirstPort} to {LslNetwork.FirstPort + LslNetwork.PortCount - 1}" : $"port {given}";
        throw new InputException($"LSL cannot listen on {ports} of {_place.Address} ({outcome}); check the address, or close other outlets.");
    }

    /// <summary>All of a computer's outlets share this port. Bound to one address, it hears no broadcast.</summary>
    private Socket? OpenSearchPort()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            bool staysLocal = _place.Address.Equals(IPAddress.Any) && !_place.UsesMulticast;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
            socket.Bind(new IPEndPoint(staysLocal ? IPAddress.Loopback : _place.Address, LslNetwork.SearchPort));
            if (_place.UsesMulticast)
            {
                JoinGroups(socket);
            }

            return socket;
        }
        catch (SocketException error)
        {
            socket.Dispose();
            _log($"port {LslNetwork.SearchPort} cannot be opened ({error.SocketErrorCode}), so inlets need this computer among their KnownPeers.");
            return null;
        }
    }

    private void JoinGroups(Socket socket)
    {
        var addresses = NetworkInterface.GetAllNetworkInterfaces()
            .Where(card => card.OperationalStatus == OperationalStatus.Up && card.SupportsMulticast)
            .Select(card => card.GetIPProperties().UnicastAddresses.FirstOrDefault(own => own.Address.AddressFamily == AddressFamily.InterNetwork));
        foreach (var own in addresses.OfType<UnicastIPAddressInformation>())
        {
            try
            {
                Array.ForEach(LslNetwork.Groups, group =>
                    socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.AddMembership, new MulticastOption(group, own.Address)));
            }
            catch (SocketException error)
            {
                _log($"multicast cannot be heard on {own.Address} ({error.SocketErrorCode}).");
            }
        }
    }

    /// <summary>On a thread of its own, because a time probe that waits makes every inlet's correction wrong by half the wait.</summary>
    private void Answer(Socket socket)
    {
        var closing = _closing.Token;
        var thread = new Thread(() => AnswerAll(socket, closing)) { Name = "lsl-service", IsBackground = true };
        _responders.Add((socket, thread));
        thread.Start();
    }

    private void AnswerAll(Socket socket, CancellationToken closing)
    {
        byte[] buffer = new byte[LslNetwork.MaxDatagramBytes];
        try
        {
            while (true)
            {
                var request = LslNetwork.Receive(socket, buffer, TimeSpan.FromMinutes(1), out var sender, closing);
                double receivedS = LslNetwork.NowS;
                string[] lines = Encoding.UTF8.GetString(request).Split('\n', StringSplitOptions.TrimEntries);
                if (lines is ["LSL:timedata", var probe, ..] && probe.Split(' ') is [var wave, var sentS])
                {
                    LslNetwork.Send(socket, Encoding.ASCII.GetBytes($" {wave} {sentS} {receivedS:R} {LslNetwork.NowS:R}"), sender);
                }
                else if (lines is ["LSL:shortinfo", var query, var reply, ..] && reply.Split(' ') is [var port, var id]
                    && ushort.TryParse(port, out ushort returnPort))
                {
                    // An asker waits only briefly after the first reply, so none is sent until all are known.
                    foreach (var outlet in _outlets.Where(outlet => outlet.Matches(query)).ToArray())
                    {
                        LslNetwork.Send(socket, [.. Encoding.UTF8.GetBytes($"{id}\r\n"), .. outlet.ShortDescription], new(sender.Address, returnPort));
                    }
                }
            }
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            if (!closing.IsCancellationRequested)
            {
                _log($"searches and time probes are no longer answered: {error.Message}");
            }
        }
    }
}
