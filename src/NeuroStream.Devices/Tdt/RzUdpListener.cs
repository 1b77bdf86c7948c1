using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Tdt;

/// <summary>Takes the data packets of a Tucker-Davis RZ's UDP interface, and gives each one's words as a trial's attributes.</summary>
internal sealed class RzUdpListener : IDisposable
{
    private const int HeaderBytes = 4;

    /// <summary>The RZ acknowledges nothing and forgets its listener at a restart, so the request is simply repeated.</summary>
    private static readonly TimeSpan SubscribeInterval = TimeSpan.FromSeconds(2);

    private readonly DeviceAddress _address;
    private readonly string[] _fields;
    private readonly bool _wordsAreFloats;
    private readonly Action<string> _log;
    private readonly Socket _socket;
    private readonly CancellationTokenSource _closing = new();
    private Thread? _thread;

    /// <param name="address"><c>HOST[:22022][?fields=level,type&amp;words=float32|int32]</c>.</param>
    /// <param name="log">Told of malformed packets and of an RZ that cannot be reached.</param>
    public RzUdpListener(string address, Action<string> log)
    {
        _address = DeviceAddress.Parse(address, "rz-udp");
        _address.AllowOnly(["fields", "words"]);
        _fields = _address.Text("fields")?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        if (_fields.Contains("") || _fields.Distinct().Count() < _fields.Length)
        {
            throw _address.Refusal("fields= has an empty or repeated name; name each word once, as in fields=level,type.");
        }

        _wordsAreFloats = _address.Choice("words", "float32", "int32") == "float32";
        _log = log;
        var (host, port) = _address.Endpoint(22022);
        var rz = new IPEndPoint(Sockets.Resolve(host, CancellationToken.None), port);

        // A connected socket hears the RZ alone.
        _socket = new Socket(rz.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.Connect(rz);
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw _address.Refusal($"the RZ cannot be reached ({error.SocketErrorCode}); check its address and the network.");
        }
    }

    private enum Command : byte
    {
        Data = 0,
        Subscribe = 2,
        Forget = 3,
    }

    public void Start(Action<IReadOnlyDictionary<string, string>> onTrial)
    {
        _thread = new Thread(() => Listen(onTrial)) { Name = "rz-udp", IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _closing.Cancel();
        _thread?.Join();
        _socket.Dispose();
        _closing.Dispose();
    }

    private void Listen(Action<IReadOnlyDictionary<string, string>> onTrial)
    {
        byte[] packet = new byte[ushort.MaxValue];
        string? said = null;
        for (long subscribeAt = 0; !_closing.IsCancellationRequested;)
        {
            string? problem = null;
            try
            {
                if (Environment.TickCount64 >= subscribeAt)
                {
                    subscribeAt = Environment.TickCount64 + (long)SubscribeInterval.TotalMilliseconds;
                    _socket.Send([0x55, 0xAA, (byte)Command.Subscribe, 0]);
                }

                if (!_socket.Poll(TimeSpan.FromMilliseconds(50), SelectMode.SelectRead))
                {
                    continue;
                }

                problem = Take(packet.AsSpan(0, _socket.Receive(packet)), onTrial);
            }
            catch (SocketException error)
            {
                problem = $"the RZ cannot be reached ({error.SocketErrorCode}). Still trying.";
            }

            if (problem is not null && problem != said)
            {
                _log($"{_address}: {problem}");
            }

            said = problem;
        }

        _socket.Send([0x55, 0xAA, (byte)Command.Forget, 0], SocketFlags.None, out _);
    }

    /// <returns>What is wrong with the packet, if anything.</returns>
    private string? Take(ReadOnlySpan<byte> packet, Action<IReadOnlyDictionary<string, string>> onTrial)
    {
        if (packet is not [0x55, 0xAA, byte command, byte count, ..] || (command == (byte)Command.Data && packet.Length != HeaderBytes + (4 * count)))
        {
            return "a malformed packet was ignored.";
        }

        if (command != (byte)Command.Data || count == 0)
        {
            return null;
        }

        var attributes = new Dictionary<string, string>();
        for (int i = 0; i < count; i++)
        {
            var word = packet[(HeaderBytes + (4 * i))..];
            attributes[i < _fields.Length ? _fields[i] : $"word{i + 1}"] = _wordsAreFloats
                ? BinaryPrimitives.ReadSingleBigEndian(word).ToString(CultureInfo.InvariantCulture)
                : BinaryPrimitives.ReadInt32BigEndian(word).ToString(CultureInfo.InvariantCulture);
        }

        onTrial(attributes);
        return count < _fields.Length ? $"a packet had {count} words, and fields= names {_fields.Length}." : null;
    }
}
