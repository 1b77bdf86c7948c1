using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices;

/// <summary><c>kind://target?key=value&amp;key=value</c>. Not a <see cref="Uri"/>, because a target may be a Windows path.</summary>
internal sealed partial class DeviceAddress
{
    private readonly Dictionary<string, string> _settings = new(StringComparer.OrdinalIgnoreCase);

    private DeviceAddress(string scheme, string target)
    {
        Scheme = scheme;
        Target = target;
    }

    public string Scheme { get; }

    /// <summary>The host, serial number or folder; may be empty.</summary>
    public string Target { get; }

    /// <summary>True for anything shaped like an address, so that a misspelt kind is reported as such and not as a missing file.</summary>
    public static bool IsDevice(string text) => Shape().IsMatch(text);

    /// <summary>For an option that takes one kind of address, so that its scheme may be left out.</summary>
    public static DeviceAddress Parse(string text, string scheme) => Parse(IsDevice(text) ? text : $"{scheme}://{text}");

    public static DeviceAddress Parse(string text)
    {
        if (Shape().Match(text) is not { Success: true } match)
        {
            throw new InputException($"{text}: not a device address; run `neurostream devices` to see their forms.");
        }

        var address = new DeviceAddress(match.Groups[1].Value.ToLowerInvariant(), Uri.UnescapeDataString(match.Groups[2].Value));
        foreach (string setting in match.Groups[3].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (setting.Split('=', 2) is not [{ Length: > 0 } key, { Length: > 0 } value])
            {
                throw address.Refusal($"the setting '{setting}' is incomplete; write key=value.");
            }

            if (!address._settings.TryAdd(key, Uri.UnescapeDataString(value)))
            {
                throw address.Refusal($"{key} is given twice; keep one.");
            }
        }

        return address;
    }

    public void AllowOnly(IReadOnlyCollection<string> keys)
    {
        if (_settings.Keys.FirstOrDefault(key => !keys.Contains(key, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            string remedy = keys.Count > 0 ? $"the settings are {string.Join(", ", keys)}" : "this kind has none";
            throw Refusal($"there is no setting '{unknown}'; {remedy}.");
        }
    }

    /// <summary>For a setting that has no safe default.</summary>
    public void Require(string key, string choices)
    {
        if (Text(key) is null)
        {
            throw Refusal($"{key}= is missing; give {choices}.");
        }
    }

    /// <summary>For an output of whichever device is the source.</summary>
    public void RequireNoTarget(string exampleSettings)
    {
        if (Target != "")
        {
            throw Refusal($"this output belongs to the device that is the source; name none, as in {Scheme}://{exampleSettings}.");
        }
    }

    public string? Text(string key) => _settings.GetValueOrDefault(key);

    public double? Number(string key, double least, double most)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= least && value <= most
            ? value
            : throw Refusal($"{key}={text} is not valid; give a number from {least} to {most}.");
    }

    public int? WholeNumber(string key, int least, int most) => Number(key, least, most) switch
    {
        null => null,
        double value when double.IsInteger(value) => (int)value,
        _ => throw Refusal($"{key}={Text(key)} is not valid; give a whole number."),
    };

    /// <summary>One of the choices, of which the first is the default.</summary>
    public string Choice(string key, params string[] choices) =>
        Array.Find(choices, choice => choice.Equals(Text(key) ?? choices[0], StringComparison.OrdinalIgnoreCase))
        ?? throw Refusal($"{key}={Text(key)} is not valid; give one of {string.Join(", ", choices)}.");

    /// <summary>A list that holds names, such as <c>A-000-A-007</c>, which only the device can turn into numbers; null for any other.</summary>
    public ChannelList? Names(string key) => new ChannelList(Text(key) ?? "", $"{this}: {key}=") is { HasNames: true } list ? list : null;

    /// <summary>A list of names or numbers, to be looked up once the device has said what it has.</summary>
    public ChannelList? Channels(string key) => Text(key) is { } text ? new ChannelList(text, $"{key}=").Checked() : null;

    /// <summary>A list such as <c>0-7,12</c>, in rising order; null if there is none, or it is one of <see cref="Names"/>.</summary>
    public int[]? Indices(string key, int count)
    {
        if (Text(key) is not { } text || Names(key) is not null)
        {
            return null;
        }

        var indices = new SortedSet<int>();
        foreach (string[] ends in text.Split(',').Select(range => range.Split('-', 2, StringSplitOptions.TrimEntries)))
        {
            if (!int.TryParse(ends[0], NumberStyles.None, null, out int first) || !int.TryParse(ends[^1], NumberStyles.None, null, out int last)
                || first <= (indices.Count > 0 ? indices.Max : -1) || last < first || last >= count)
            {
                throw Refusal($"{key}={text} is not valid; list numbers from 0 to {count - 1} in rising order, such as 0-3,6.");
            }

            indices.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return [.. indices];
    }

    public (string Host, int Port) Endpoint(int defaultPort)
    {
        var match = HostAndPort().Match(Target);
        int port = match.Groups["port"].Success ? int.Parse(match.Groups["port"].ValueSpan, CultureInfo.InvariantCulture) : defaultPort;
        return match.Success && port is >= 1 and <= ushort.MaxValue
            ? (match.Groups["host"].Value, port)
            : throw Refusal($"the host or port is not valid; write {Scheme}://HOST:PORT, with a port from 1 to 65535.");
    }

    public InputException Refusal(string causeAndRemedy) => new($"{this}: {causeAndRemedy}");

    public override string ToString() => $"{Scheme}://{Target}";

    [GeneratedRegex(@"^([A-Za-z][A-Za-z0-9+_-]+)://([^?]*)\??(.*)\z", RegexOptions.Singleline)]
    private static partial Regex Shape();

    [GeneratedRegex(@"^(\[(?<host>[0-9A-Fa-f:.]+)\]|(?<host>[A-Za-z0-9._-]{1,253}))(:(?<port>[0-9]{1,5}))?/?\z")]
    private static partial Regex HostAndPort();
}
