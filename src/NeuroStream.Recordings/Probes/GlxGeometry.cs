using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The sites and sample shifts in a SpikeGLX probe's .meta file.</summary>
internal sealed class GlxGeometry(IReadOnlyDictionary<string, string> meta)
{
    // The oldest files name no type, and are all of 1.0 probes.
    private readonly string _type = meta.GetValueOrDefault("imDatPrb_type", "0");

    private bool IsStaggered => _type is "0" or "1000" or "1001";

    private bool IsAligned => _type is "21" or "24" or "2003" or "2004" or "2013" or "2014";

    /// <param name="channels">The saved electrodes, named AP0, LF0 and so on by their acquired channel.</param>
    /// <param name="path">For messages.</param>
    /// <param name="warn">Hears why there is no geometry.</param>
    public ChannelInfo[] Place(ChannelInfo[] channels, string path, Action<string> warn)
    {
        int[] acquired = [.. channels.Select(channel => int.Parse(channel.Name.AsSpan(2), CultureInfo.InvariantCulture))];
        var contacts = FromGeometryMap(acquired) ?? FromShankMap(acquired) ?? FromReadoutTable(acquired);
        if (contacts is null)
        {
            warn($"{Path.GetFileName(path)} gives no positions that can be read; give them with --probe.");
        }

        var shift = Shifts();
        var placed = channels.Select((channel, column) => channel with
        {
            Site = contacts?[column].Site,
            IsConnected = contacts?[column].IsConnected ?? true,
            SampleShift = shift(acquired[column], channel.Name[0] == 'L'),
        });
        return Geometry.Checked([.. placed], Path.GetFileName(path), warn);
    }

    private static bool IsIndex(double value) => value is >= 0 and < 1e6 && double.IsInteger(value);

    /// <summary>The header and then the entries of a table such as <c>(a,b)(0:1)(2:3)</c>. What is no number is NaN.</summary>
    private double[][] Table(string key) =>
    [
        .. meta.GetValueOrDefault(key, "").Split(['(', ')'], StringSplitOptions.RemoveEmptyEntries).Select(entry =>
            Array.ConvertAll(entry.Split([' ', ',', ':'], StringSplitOptions.RemoveEmptyEntries), text => MarkerList.Number(text) ?? double.NaN)),
    ];

    /// <summary>A map lists the saved channels, but tools that cut a file down may leave it listing all.</summary>
    private static double[][]? Saved(double[][] table, int[] acquired)
    {
        double[][]? entries = table.Length - 1 == acquired.Length ? table[1..] : null;
        if (entries is null && table.Length - 1 is 384 or 1536 && acquired.All(channel => channel >= 0 && channel < table.Length - 1))
        {
            entries = [.. acquired.Select(channel => table[channel + 1])];
        }

        return entries is not null && entries.All(entry => entry.Length == 4 && IsIndex(entry[0])) ? entries : null;
    }

    private Contact[]? FromGeometryMap(int[] acquired) => Table("snsGeomMap") is [[_, _, var pitchUm, _], ..] table
        ? Saved(table, acquired)?.Select(entry => new Contact(new((entry[0] * pitchUm) + entry[1], entry[2], (int)entry[0]), null, entry[3] != 0)).ToArray()
        : null;

    private Contact[]? FromShankMap(int[] acquired)
    {
        double[][]? entries = Saved(Table("snsShankMap"), acquired);
        return entries is not null && (IsStaggered || IsAligned || _type == "1100") && entries.All(entry => entry.All(IsIndex))
            ? [.. entries.Select(entry => new Contact(SiteAt((int)entry[0], (int)entry[1], (int)entry[2]), null, entry[3] != 0))]
            : null;
    }

    private Contact[]? FromReadoutTable(int[] acquired)
    {
        double[][] table = Table("imroTbl");
        var contacts = acquired.Select(channel => table.ElementAtOrDefault(channel + 1) switch
        {
            var entry when entry is null || !entry.All(IsIndex) || entry.FirstOrDefault(-1) != channel => null,
            [_, var bank, _, _, _, ..] when IsStaggered => Electrode(0, (384 * bank) + channel),
            [_, _, _, var electrode] when IsAligned => Electrode(0, electrode),
            [_, var shank, _, _, var electrode] when IsAligned => Electrode(shank, electrode),
            _ => null,
        }).OfType<Contact>().ToArray();
        return contacts.Length == acquired.Length ? contacts : null;

        Contact Electrode(double shank, double number) => new(SiteAt((int)shank, (int)number % 2, (int)number / 2), null);
    }

    private ProbeSite SiteAt(int shank, int column, int row) => _type switch
    {
        _ when IsStaggered => Neuropixels.StaggeredSite(column, row),
        _ when IsAligned => Neuropixels.AlignedSite(shank, column, row),
        _ => new(6.0 * column, 6.0 * row, 0), // The Ultra's sites are 6 µm apart both ways.
    };

    private Func<int, bool, double> Shifts()
    {
        // CatGT aligns the channels unless it is told not to, and they must not be shifted twice.
        if (meta.Any(pair => pair.Key.StartsWith("catGTCmdline", StringComparison.Ordinal) && !pair.Value.Contains("-no_tshift", StringComparison.Ordinal)))
        {
            return (_, _) => 0;
        }

        if (Table("muxTbl") is [[_, var count], _, ..] table && count == table.Length - 1)
        {
            var slots = table.Skip(1).SelectMany((channels, slot) => channels.Select(channel => (channel, slot)))
                .ToLookup(pair => pair.channel, pair => pair.slot);
            return (channel, isLf) => Neuropixels.Shift(slots[channel].FirstOrDefault(), (int)count, isLf);
        }

        int? known = meta.TryGetValue("imDatPrb_pn", out string? part) ? Neuropixels.SlotsOf(part) : null;
        known ??= Neuropixels.SlotsOf(_type switch { "0" => "NP1000", "21" or "24" => "NP2000", _ => $"NP{_type}" });
        return (channel, isLf) => known is { } each && channel >= 0 ? Neuropixels.Shift(Neuropixels.UsualSlot(channel, each), each, isLf) : 0;
    }
}
