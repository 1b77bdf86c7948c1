using System.Text;
using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>Puts what SpikeGLX says of a probe as its .meta file would, so that sites and sample shifts are the same live and from files.</summary>
internal static class GlxProbe
{
    /// <param name="channels">All of one band's channels.</param>
    /// <param name="stream">The probe.</param>
    /// <param name="type">Its type number, if SpikeGLX gave one.</param>
    /// <param name="map">The reply to GETGEOMMAP, if there was one.</param>
    /// <param name="warn">Hears what could not be learnt.</param>
    public static ChannelInfo[] Place(ChannelInfo[] channels, GlxStream stream, string? type, List<string>? map, Action<string> warn)
    {
        Dictionary<string, string> values = [];
        foreach (string[] pair in (map ?? []).Select(line => line.Split('=', 2)).Where(pair => pair.Length == 2))
        {
            values[pair[0]] = pair[1];
        }

        string Value(string key) => values.GetValueOrDefault(key, "?");
        var table = new StringBuilder($"({Value("head_partNumber")},{Value("head_numShanks")},{Value("head_shankPitch")},{Value("head_shankWidth")})");
        for (int channel = 0; values.ContainsKey($"ch{channel}_s"); channel++)
        {
            table.Append('(').AppendJoin(':', "sxzu".Select(field => Value($"ch{channel}_{field}"))).Append(')');
        }

        var meta = new Dictionary<string, string>
        {
            ["snsGeomMap"] = table.ToString(),
            ["imDatPrb_pn"] = Value("head_partNumber"),
            ["imDatPrb_type"] = type ?? "?",
        };
        var placed = new GlxGeometry(meta).Place(channels, "SpikeGLX", warn);
        if (stream.IsLf)
        {
            // SpikeGLX has interpolated the band up to the AP rate, so its shifts are no longer fractions of a sample.
            return [.. placed.Select(channel => channel with { SampleShift = 0 })];
        }

        if (map is not null && Array.TrueForAll(placed, channel => channel.SampleShift == 0))
        {
            warn($"the order in which a probe {Value("head_partNumber")} samples its channels is not known, so they are taken as simultaneous.");
        }

        return placed;
    }
}
