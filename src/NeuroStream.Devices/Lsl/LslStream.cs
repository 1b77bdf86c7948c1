using System.Text;
using System.Text.Unicode;
using System.Xml;
using System.Xml.Linq;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>What a stream's description says of one channel. Whatever it leaves out is empty.</summary>
internal sealed record LslChannel(string Label, string Unit = "", string Type = "");

/// <summary>A stream's description, as outlets and inlets exchange it in XML.</summary>
/// <param name="Name">For people.</param>
/// <param name="Type">Of its content, such as EEG or Markers.</param>
/// <param name="Format">Of its values.</param>
/// <param name="ChannelCount">Values in a sample.</param>
/// <param name="RateHz">0 if its samples come at no fixed rate.</param>
internal sealed record LslStream(string Name, string Type, LslFormat Format, int ChannelCount, double RateHz)
{
    public const string DefaultSession = "default";

    /// <summary>The same each time that its program runs, so that an inlet can find it again.</summary>
    public string SourceId { get; init; } = "";

    /// <summary>New for each outlet.</summary>
    public string Uid { get; init; } = "";

    public string Session { get; init; } = DefaultSession;

    public string HostName { get; init; } = "";

    public double CreatedAtS { get; init; }

    public int DataPort { get; init; }

    public int ServicePort { get; init; }

    /// <summary>Only the whole description lists them, and it need not.</summary>
    public IReadOnlyList<LslChannel> Channels { get; init; } = [];

    /// <summary>LSL states no encoding. What is not UTF-8 mostly comes from a Windows code page, whose µ is Latin-1's.</summary>
    public static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text);

    /// <summary>Null for anything but a usable description.</summary>
    public static LslStream? Parse(ReadOnlySpan<byte> xml)
    {
        XElement info;
        try
        {
            using var reader = XmlReader.Create(new StringReader(Decode(xml).TrimStart('\uFEFF')), new() { CheckCharacters = false });
            info = XElement.Load(reader);
        }
        catch (XmlException)
        {
            return null;
        }

        double? Number(string name) => MarkerList.Number(TextOf(info, name));
        int Port(string name) => Number(name) is >= 0 and <= ushort.MaxValue and double port ? (int)port : 0;
        if (LslFormat.Named(TextOf(info, "channel_format")) is not { } format
            || Number("channel_count") is not (>= 1 and <= int.MaxValue and double channelCount)
            || Number("nominal_srate") is not (>= 0 and < 1e12 and double rateHz))
        {
            return null;
        }

        return new(TextOf(info, "name"), TextOf(info, "type"), format, (int)channelCount, rateHz)
        {
            SourceId = TextOf(info, "source_id"),
            Uid = TextOf(info, "uid"),
            Session = TextOf(info, "session_id"),
            HostName = TextOf(info, "hostname"),
            CreatedAtS = Number("created_at") ?? 0,
            DataPort = Port("v4data_port"),
            ServicePort = Port("v4service_port"),
            Channels =
            [
                .. info.Elements("desc").Elements("channels").Elements("channel")
                    .Select(channel => new LslChannel(TextOf(channel, "label"), TextOf(channel, "unit"), TextOf(channel, "type"))),
            ],
        };
    }

    /// <param name="isWhole">False for the short form that answers a search, whose <c>desc</c> is empty.</param>
    public XElement ToXml(bool isWhole)
    {
        var channels = Channels.Select(channel =>
            new XElement("channel", Element("label", channel.Label), Element("unit", channel.Unit), Element("type", channel.Type)));
        XElement[] details = [new("channels", channels), new("acquisition", Element("manufacturer", "NeuroStream"))];
        return new(
            "info",
            Element("name", Name),
            Element("type", Type),
            new XElement("channel_count", ChannelCount),
            Element("channel_format", Format.Name),
            Element("source_id", SourceId),
            new XElement("nominal_srate", RateHz),
            Element("version", "1.1"),
            new XElement("created_at", CreatedAtS),
            Element("uid", Uid),
            Element("session_id", Session),
            Element("hostname", HostName),
            Element("v4address", ""),
            new XElement("v4data_port", DataPort),
            new XElement("v4service_port", ServicePort),
            Element("v6address", ""),
            new XElement("v6data_port", 0),
            new XElement("v6service_port", 0),
            new XElement("desc", isWhole ? details : []));
    }

    public byte[] ToBytes(bool isWhole) => Encoding.UTF8.GetBytes($"<?xml version=\"1.0\"?>\n{ToXml(isWhole)}\n");

    /// <summary>Call before anything is allocated for its channels.</summary>
    public void CheckSize()
    {
        if (ChannelCount > StreamInfo.MaxChannels)
        {
            throw new InputException($"{this} has {ChannelCount} channels, which is above the limit of {StreamInfo.MaxChannels}");
        }
    }

    public override string ToString() => $"\"{Name}\" (type {Type}{(SourceId == "" ? "" : $", source-id {SourceId}")})";

    private static string TextOf(XElement parent, string name) =>
        string.Concat(parent.Element(name)?.Nodes().OfType<XText>().Select(text => text.Value) ?? []).Trim();

    /// <summary>XML cannot hold control characters, which a channel's name from a file may have.</summary>
    private static XElement Element(string name, string text) =>
        new(name, string.Concat(text.EnumerateRunes().Select(rune => rune.Value is < ' ' or 0xFFFE or 0xFFFF ? " " : rune.ToString())));
}
