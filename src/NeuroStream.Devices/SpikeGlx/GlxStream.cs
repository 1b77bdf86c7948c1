using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>The kinds of stream, with the numbers that SpikeGLX's commands give them.</summary>
internal enum GlxStreamKind
{
    Nidq = 0,
    OneBox = 1,
    Probe = 2,
}

/// <summary>One of SpikeGLX's streams, named as its files are.</summary>
internal sealed partial record GlxStream(GlxStreamKind Kind, int Number, bool IsLf = false)
{
    /// <summary>As commands name it.</summary>
    public string Id { get; } = $"{(int)Kind} {Number}";

    public string Name => Kind switch
    {
        GlxStreamKind.Probe => $"imec{Number}.{(IsLf ? "lf" : "ap")}",
        GlxStreamKind.OneBox => $"obx{Number}.obx",
        _ => "nidq",
    };

    /// <summary>Null if the address has no such setting.</summary>
    public static GlxStream? From(DeviceAddress address, string key)
    {
        if (address.Text(key) is not { } text)
        {
            return null;
        }

        var match = Named().Match(text.ToLowerInvariant());
        if (!match.Success)
        {
            throw address.Refusal($"{key}={text} is not valid; name a stream as SpikeGLX does, such as imec0, imec1.lf, nidq or obx0.");
        }

        int number = match.Groups["number"].Success ? int.Parse(match.Groups["number"].ValueSpan, CultureInfo.InvariantCulture) : 0;
        return match.Value[0] switch
        {
            'i' => new(GlxStreamKind.Probe, number, match.Value.EndsWith(".lf", StringComparison.Ordinal)),
            'o' => new(GlxStreamKind.OneBox, number),
            _ => new(GlxStreamKind.Nidq, 0),
        };
    }

    /// <summary>Those of the present run, probes first.</summary>
    public static List<GlxStream> AskAll(GlxCommands commands, CancellationToken cancellation)
    {
        const int MostOfAKind = 100;
        List<GlxStream> streams = [];
        foreach (var kind in (GlxStreamKind[])[GlxStreamKind.Probe, GlxStreamKind.Nidq, GlxStreamKind.OneBox])
        {
            int count = (int)Math.Clamp(commands.AskNumber($"GETSTREAMNP {(int)kind}", cancellation), 0, MostOfAKind);
            streams.AddRange(Enumerable.Range(0, count).Select(number => new GlxStream(kind, number)));
        }

        return streams;
    }

    /// <summary>The names of a frame's columns, such as AP0, LF0, XA0, XD0 and SY0.</summary>
    public string[] AskColumns(GlxCommands commands, CancellationToken cancellation)
    {
        string[] kinds = Kind switch
        {
            GlxStreamKind.Probe => ["AP", "LF", "SY"],
            GlxStreamKind.OneBox => ["XA", "XD", "SY"],
            _ => ["MN", "MA", "XA", "XD"],
        };
        double[] counts = commands.AskNumbers($"GETSTREAMACQCHANS {Id}", kinds.Length, cancellation);
        return Array.TrueForAll(counts, count => count is >= 0 and <= StreamInfo.MaxChannels)
            ? [.. kinds.SelectMany((kind, index) => Enumerable.Range(0, (int)counts[index]).Select(number => $"{kind}{number}"))]
            : throw new InputException($"{Name} has {counts.Sum()} channels, which is outside the limit of 1 to {StreamInfo.MaxChannels}");
    }

    [GeneratedRegex(@"^(imec(?<number>[0-9]{1,2})(\.ap|\.lf)?|obx(?<number>[0-9]{1,2})(\.obx)?|nidq)\z")]
    private static partial Regex Named();
}
