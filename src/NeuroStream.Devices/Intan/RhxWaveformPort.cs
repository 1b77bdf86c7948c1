using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>RHX's waveform port, which takes one client and is opened by command.</summary>
internal sealed class RhxWaveformPort(RhxCommands commands)
{
    private const string Connected = "Connected";
    private const string Pending = "Pending";

    private static readonly TimeSpan OpeningTime = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(0.5);

    private static readonly Names UpTo34 = new(
        "tcpwaveformdataoutputconnectionstatus",
        "tcpwaveformdataoutputhost",
        "tcpwaveformdataoutputport",
        "tcpspikedataoutputconnectionstatus",
        "execute connecttcpwaveformdataoutput",
        "execute disconnecttcpwaveformdataoutput");

    private static readonly Names From35 = new(
        "tcpwaveformdatasocket.status",
        "tcpwaveformdatasocket.host",
        "tcpwaveformdatasocket.port",
        "tcpspikedatasocket.status",
        "set tcpwaveformdatasocket.status pending",
        "set tcpwaveformdatasocket.status disconnected");

    private Names _names = UpTo34;
    private bool? _wasListening;
    private bool _isOurs;

    /// <summary>Refuses a port that cannot be had. It changes nothing.</summary>
    public void CheckFree(CancellationToken cancellation)
    {
        _names = Array.Find([UpTo34, From35], names => commands.TryGet(names.Status, cancellation) is not null)
            ?? throw new IOException($"RHX knows neither '{UpTo34.Status}' nor '{From35.Status}'; use RHX 3.0 to 3.5");
        if (HasAnotherReader(cancellation))
        {
            throw new InputException("another program is reading RHX's data outputs, and would lose its channels; disconnect it first");
        }

        bool listensLocally = IPAddress.TryParse(commands.TryGet(_names.Host, cancellation), out var host) && IPAddress.IsLoopback(host);
        if (listensLocally && !IPAddress.IsLoopback(commands.Host))
        {
            throw new InputException($"RHX offers waveforms only to its own computer; set its Waveform Output host to {commands.Host}");
        }
    }

    public Socket Connect(CancellationToken cancellation)
    {
        bool isListening = Is(_names.Status, Pending, cancellation);
        _wasListening ??= isListening;
        if (!isListening)
        {
            commands.Do([_names.Listen], cancellation);
            Await(Pending, cancellation);
        }

        string reply = commands.Get(_names.Port, cancellation);
        int port = ushort.TryParse(reply, out ushort number) ? number : throw new IOException($"RHX gave '{reply}' as its waveform port");
        _isOurs = true;
        return Sockets.Connect(new IPEndPoint(commands.Host, port), cancellation);
    }

    public void AwaitAccepted(CancellationToken cancellation) => Await(Connected, cancellation);

    /// <summary>After our socket has closed. RHX notices that by itself, unless the network broke.</summary>
    public void Release(CancellationToken cancellation)
    {
        if (_isOurs && !Becomes(() => !Is(_names.Status, Connected, cancellation), ClosingTime, cancellation))
        {
            commands.Do([_names.Close], cancellation);
            Becomes(() => !Is(_names.Status, Connected, cancellation), OpeningTime, cancellation);
        }

        _isOurs = false;
    }

    /// <summary>After <see cref="Release"/>.</summary>
    public bool HasAnotherReader(CancellationToken cancellation) =>
        Is(_names.Status, Connected, cancellation) || Is(_names.SpikeStatus, Connected, cancellation);

    public void Restore(CancellationToken cancellation)
    {
        if (_wasListening is { } wasListening && wasListening != Is(_names.Status, Pending, cancellation))
        {
            commands.Do([wasListening ? _names.Listen : _names.Close], cancellation);
        }
    }

    /// <summary>RHX opens, accepts and closes on another thread than the one that answers.</summary>
    private static bool Becomes(Func<bool> condition, TimeSpan patience, CancellationToken cancellation)
    {
        for (long began = Stopwatch.GetTimestamp(); !condition(); BackOff.Sleep(TimeSpan.FromMilliseconds(20), cancellation))
        {
            if (Stopwatch.GetElapsedTime(began) > patience)
            {
                return false;
            }
        }

        return true;
    }

    private void Await(string status, CancellationToken cancellation)
    {
        if (!Becomes(() => Is(_names.Status, status, cancellation), OpeningTime, cancellation))
        {
            throw new IOException($"RHX's waveform port never became {status}");
        }
    }

    private bool Is(string name, string status, CancellationToken cancellation) =>
        status.Equals(commands.TryGet(name, cancellation), StringComparison.OrdinalIgnoreCase);

    private sealed record Names(string Status, string Host, string Port, string SpikeStatus, string Listen, string Close);
}
