using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>A session's edges as the TTL folder in which Open Ephys's own tools look for them. Its lines have numbers, not names.</summary>
internal sealed partial class OpenEphysEdges
{
    private const string Folder = SessionLayout.StreamFolder + "TTL/";

    /// <summary>The format holds the state of all lines in one 64-bit word.</summary>
    private const int MaxLines = 64;

    private readonly Dictionary<string, int> _lines;
    private readonly Marker[] _edges;
    private readonly ulong _initialWord;

    public OpenEphysEdges(IEnumerable<Marker> markers)
    {
        Marker[] edges = [.. markers.Where(marker => marker.IsEdge()).OrderBy(edge => edge.Sample)];
        _lines = NumberLines([.. edges.Select(edge => edge.Name).Distinct()]);
        _edges = [.. edges.Where(edge => _lines.ContainsKey(edge.Name))];

        // A line whose first edge is a fall was high when the recording began.
        foreach (var first in _edges.DistinctBy(edge => edge.Name).Where(edge => edge.Kind == MarkerKind.TtlFall))
        {
            _initialWord |= BitOf(first);
        }
    }

    public static IEnumerable<string> Files { get; } = [PathOf("states"), PathOf("sample_numbers"), PathOf("timestamps"), PathOf("full_words")];

    /// <summary>Neo fails on a TTL folder with no edge.</summary>
    public bool IsEmpty => _edges.Length == 0;

    public void Write(SessionFolder folder, StreamInfo info)
    {
        short[] states = new short[_edges.Length];
        ulong[] words = new ulong[_edges.Length];
        ulong word = _initialWord;
        foreach (var (index, edge) in _edges.Index())
        {
            bool isRise = edge.Kind == MarkerKind.TtlRise;
            word = isRise ? word | BitOf(edge) : word & ~BitOf(edge);
            words[index] = word;
            states[index] = (short)(isRise ? _lines[edge.Name] : -_lines[edge.Name]);
        }

        WriteArray(folder, "states", "<i2", states);
        WriteArray(folder, "sample_numbers", NpyHeaderBlock.Int64, Array.ConvertAll(_edges, edge => edge.Sample));
        WriteArray(folder, "timestamps", NpyHeaderBlock.Float64, Array.ConvertAll(_edges, edge => edge.Sample / info.SampleRateHz));
        WriteArray(folder, "full_words", "<u8", words);
    }

    /// <summary>The folder's entry in the structure file.</summary>
    public object Describe(StreamInfo info, Func<string, string> printable) => new
    {
        folder_name = Folder,
        channel_name = "TTL",
        description = string.Join("; ", _lines.OrderBy(line => line.Value).Select(line => $"line {line.Value} is {printable(line.Key)}")),
        identifier = "neurostream.events",
        sample_rate = info.SampleRateHz,
        type = "int16",
        source_processor = "NeuroStream",
        stream_name = "Raw",
        initial_state = _initialWord,
    };

    private static string PathOf(string array) => $"{SessionLayout.OpenEphys}events/{Folder}{array}.npy";

    private static void WriteArray<T>(SessionFolder folder, string array, string type, T[] values)
        where T : struct =>
        folder.WriteWhole(PathOf(array), [.. NpyHeaderBlock.Of(type, values.Length), .. MemoryMarshal.AsBytes(values.AsSpan())]);

    /// <summary>A line keeps the number that ends its name. Of two with one number the shorter name keeps it, so TTL1 beats 105/TTL1.</summary>
    private static Dictionary<string, int> NumberLines(string[] names)
    {
        var lines = new Dictionary<string, int>();
        var free = new SortedSet<int>(Enumerable.Range(1, MaxLines));
        foreach (string name in names.OrderBy(name => name.Length))
        {
            if (int.TryParse(TrailingNumber().Match(name).ValueSpan, CultureInfo.InvariantCulture, out int number) && free.Remove(number))
            {
                lines[name] = number;
            }
        }

        foreach (var (name, number) in names.Except(lines.Keys).Zip(free).ToList())
        {
            lines[name] = number;
        }

        return lines;
    }

    private ulong BitOf(Marker edge) => 1UL << (_lines[edge.Name] - 1);

    [GeneratedRegex(@"[0-9]+\z", RegexOptions.RightToLeft)]
    private static partial Regex TrailingNumber();
}
