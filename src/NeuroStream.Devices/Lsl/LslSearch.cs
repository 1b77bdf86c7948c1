using System.Net;
using System.Net.Sockets;
using System.Text;
using NeuroStream.Devices.Links;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>A stream, and the computer that answered for it.</summary>
internal sealed record FoundStream(LslStream Stream, IPAddress Host);

/// <summary>Finds the one stream that an address means, and later that same stream again. It asks one host unless told to use multicast.</summary>
internal sealed class LslSearch
{
    private const double LongestWaitS = 1;
    private const double RepeatS = 0.25;

    /// <summary>How long after one stream's answer another might still come.</summary>
    private const double RivalsS = 0.15;

    private const int MostStreams = 1000;

    private readonly (string Host, int Port) _endpoint;
    private readonly string? _name;
    private readonly string? _type;
    private readonly string? _sourceId;
    private readonly string _session;
    private readonly bool _usesMulticast;
    private readonly Func<LslStream, bool> _suits;
    private LslStream? _kept;

    /// <param name="address">Says where to ask, and for what.</param>
    /// <param name="suits">Which streams are meant when the address names none.</param>
    public LslSearch(DeviceAddress address, Func<LslStream, bool> suits)
    {
        _endpoint = (address.Target is "" or "/" ? DeviceAddress.Parse("127.0.0.1", "lsl") : address).Endpoint(LslNetwork.SearchPort);
        _name = address.Text("name");
        _type = address.Text("type");
        _sourceId = address.Text("source-id");
        _session = address.Text("session") ?? LslStream.DefaultSession;
        _usesMulticast = address.Choice("multicast", "off", "on") == "on";
        _suits = (_name ?? _type ?? _sourceId) is null ? suits : _ => true;
        if (IPAddress.TryParse(_endpoint.Host, out var host) && !IsOneComputer(host))
        {
            throw address.Refusal("the host must be one computer, by its name or IPv4 address; to search the network, use multicast=on.");
        }
    }

    public static string[] Keys { get; } = ["name", "type", "source-id", "session", "multicast"];

    /// <summary>Where a search is sent. Only one of a computer's outlets hears the search port, so each outlet's own is asked too.</summary>
    public List<IPEndPoint> Targets(CancellationToken cancellation)
    {
        var host = Sockets.Resolve(_endpoint.Host, cancellation);
        if (!IsOneComputer(host))
        {
            throw new InputException($"{_endpoint.Host} is {host}, which is not one computer's IPv4 address; name another host");
        }

        int portCount = _endpoint.Port == LslNetwork.SearchPort ? 1 + LslNetwork.PortCount : 1;
        IPAddress[] groups = _usesMulticast ? [IPAddress.Broadcast, .. LslNetwork.Groups] : [];
        return
        [
            .. Enumerable.Range(_endpoint.Port, portCount).Select(port => new IPEndPoint(host, port)),
            .. groups.Select(group => new IPEndPoint(group, LslNetwork.SearchPort)),
        ];
    }

    /// <exception cref="IOException">There is no such stream yet.</exception>
    /// <exception cref="InputException">There are several.</exception>
    public FoundStream Find(CancellationToken cancellation)
    {
        var all = Ask(cancellation);
        var wanted = all.FindAll(found => IsWanted(found.Stream));
        if (wanted.Find(found => found.Stream.Uid == _kept?.Uid) is { } same)
        {
            return same;
        }

        string others = all.Count == 0 ? "" : $"; there is only {List(all)}";
        return wanted switch
        {
            [var only] => only,
            [] => throw new IOException($"{_kept?.ToString() ?? "the stream"} was not found{others}; start its program, and check the firewall"),
            _ => throw new InputException($"several streams fit: {List(wanted)}; choose one with name=, type= or source-id="),
        };
    }

    /// <summary>From now on, no other stream will be taken in this one's place.</summary>
    public void Keep(LslStream stream) => _kept = stream;

    private static bool IsOneComputer(IPAddress host) => host.AddressFamily == AddressFamily.InterNetwork && host.GetAddressBytes()[0] is > 0 and < 224;

    private static string List(List<FoundStream> streams) => Wording.List(streams.Select(found => $"{found.Stream}").Order(StringComparer.Ordinal));

    private static bool Fits(string? wanted, string text) => wanted is null || wanted.Equals(text, StringComparison.OrdinalIgnoreCase);

    private bool IsWanted(LslStream stream) => _kept is null
        ? _suits(stream) && Fits(_name, stream.Name) && Fits(_type, stream.Type) && Fits(_sourceId, stream.SourceId)
        : stream.Name == _kept.Name && stream.Type == _kept.Type && stream.SourceId == _kept.SourceId;

    /// <summary>Asks for every stream of the session, so that a misspelt name can be answered with the right ones.</summary>
    private List<FoundStream> Ask(CancellationToken cancellation)
    {
        var targets = Targets(cancellation);
        using var socket = LslNetwork.OpenAsker(targets.TrueForAll(target => IPAddress.IsLoopback(target.Address)));
        socket.EnableBroadcast = _usesMulticast;
        string id = $"{Random.Shared.NextInt64()}";
        char quote = _session.Contains('\'') ? '"' : '\'';
        byte[] query = Encoding.UTF8.GetBytes(
            $"LSL:shortinfo\r\nsession_id={quote}{_session}{quote}\r\n{((IPEndPoint)socket.LocalEndPoint!).Port} {id}\r\n");
        byte[] lead = Encoding.ASCII.GetBytes($"{id}\r\n");
        byte[] buffer = new byte[LslNetwork.MaxDatagramBytes];
        List<FoundStream> all = [];
        double endS = LslNetwork.NowS + LongestWaitS;

        // Replies that came in time count even if a busy computer reads them late.
        int lateReplies = 0;
        bool IsOpen() => LslNetwork.NowS < endS || (socket.Available > 0 && lateReplies++ < MostStreams);
        for (double askAtS = 0; IsOpen() && all.Count < MostStreams;)
        {
            if (LslNetwork.NowS >= askAtS)
            {
                targets.ForEach(target => LslNetwork.Send(socket, query, target));
                askAtS = LslNetwork.NowS + RepeatS;
            }

            var reply = LslNetwork.Receive(socket, buffer, TimeSpan.FromMilliseconds(50), out var sender, cancellation);
            if (reply.StartsWith(lead) && LslStream.Parse(reply[lead.Length..]) is { DataPort: > 0 } stream
                && !all.Exists(found => found.Stream.Uid == stream.Uid))
            {
                all.Add(new(stream, sender.Address));
                endS = IsWanted(stream) ? Math.Min(endS, LslNetwork.NowS + (stream.Uid == _kept?.Uid ? 0 : RivalsS)) : endS;
            }
        }

        return all;
    }
}
