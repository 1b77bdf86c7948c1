using System.Net;
using System.Net.Sockets;
using NeuroStream.Devices;
using NeuroStream.Devices.Lsl;
using NeuroStream.Recordings;
using NeuroStream.Server;

namespace NeuroStream.Cli;

/// <summary>What <c>--lsl-out</c> says.</summary>
internal sealed class LslOutSettings
{
    public const string Denoised = "denoised", Rates = "rates", Spikes = "spikes";

    private const int MaxNameLength = 100;

    /// <param name="text">As typed.</param>
    /// <param name="mayUseNetwork">Whether the operator accepts that anyone on the network can read.</param>
    public LslOutSettings(string text, bool mayUseNetwork)
    {
        var address = DeviceAddress.Parse(text, "lsl");
        address.AllowOnly(["streams", "name", "channels", "bin-ms", "session", "port", "multicast"]);
        string[] all = [Denoised, Rates, Spikes];
        Streams = address.Text("streams")?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries) ?? all;
        Name = address.Text("name") ?? "NeuroStream";
        Session = address.Text("session") ?? LslStream.DefaultSession;
        Channels = address.Channels("channels");
        BinMs = address.Number("bin-ms", 1, 60_000) ?? 100;
        Place = new(Listener(address), address.WholeNumber("port", 0, ushort.MaxValue), address.Choice("multicast", "off", "on") == "on");
        string? problem = this switch
        {
            _ when Streams.Except(all).Any() => $"streams={address.Text("streams")} is not valid; list any of {string.Join(", ", all)}.",

            // An inlet quotes the name when it searches for a stream that it has lost.
            _ when Name.Contains('\'') || Name.Length > MaxNameLength => $"name= must have no apostrophe, and at most {MaxNameLength} characters.",
            _ when Place.UsesMulticast && (Place.Port is not null || !Place.Address.Equals(IPAddress.Any)) =>
                "multicast=on needs the address 0.0.0.0, and no port=.",
            _ when !IPAddress.IsLoopback(Place.Address) && !mayUseNetwork =>
                $"LSL has no passwords or encryption, so anyone on the network could read; use 127.0.0.1, or add {ServerSettings.WaiverOption}.",
            _ => null,
        };
        if (problem is not null)
        {
            throw address.Refusal(problem);
        }
    }

    public string[] Streams { get; }

    /// <summary>What each stream's name begins with.</summary>
    public string Name { get; }

    public string Session { get; }

    /// <summary>Null for all.</summary>
    public ChannelList? Channels { get; }

    public double BinMs { get; }

    public LslPlace Place { get; }

    private static IPAddress Listener(DeviceAddress address) => address.Target.TrimEnd('/').ToLowerInvariant() switch
    {
        "" or "localhost" => IPAddress.Loopback,
        var text when IPAddress.TryParse(text, out var own) && own.AddressFamily == AddressFamily.InterNetwork && own.ToString() == text
            && own.GetAddressBytes()[0] < 224 => own,
        _ => throw address.Refusal("give 127.0.0.1, one of this computer's IPv4 addresses, or 0.0.0.0 for all, and any port with port=."),
    };
}
