using System.Globalization;
using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>
/// Collects a recording's events within a fixed budget, so that a clock wired to a digital input cannot fill the memory or crowd out
/// trials.
/// </summary>
internal sealed class MarkerList
{
    internal const int MaxEdges = 500_000;
    internal const int MaxNotes = 100_000;

    private readonly List<Marker> _markers = [];
    private readonly Dictionary<string, int> _edgeCounts = [];
    private readonly HashSet<string> _droppedLines = [];
    private int _edgeCount;
    private long _noteCount;

    /// <summary>The nearest sample to a time, or null if the time is no number or absurd.</summary>
    public static long? SampleAt(double seconds, double rateHz) => Math.Abs(seconds * rateHz) < 1e15 ? (long)Math.Round(seconds * rateHz) : null;

    public static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The attributes of an event that carries a code or a level.</summary>
    public static Dictionary<string, string> Value(double value) => new(1) { ["value"] = Text(value) };

    public static double? Number(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    public void Add(Marker marker)
    {
        if (marker.Kind == MarkerKind.Note && ++_noteCount > MaxNotes)
        {
            return;
        }

        if (!marker.IsEdge())
        {
            _markers.Add(marker);
        }
        else if (!_droppedLines.Contains(marker.Name))
        {
            _markers.Add(marker);
            _edgeCounts[marker.Name] = _edgeCounts.GetValueOrDefault(marker.Name) + 1;
            if (++_edgeCount > MaxEdges)
            {
                DropBusiestLine();
            }
        }
    }

    public void AddEdge(long sample, string line, bool isRise) => Add(new(sample, isRise ? MarkerKind.TtlRise : MarkerKind.TtlFall, line));

    /// <summary>Adds the edges of the named bits in one channel of 16-bit words. A line that starts high has not risen.</summary>
    public void AddEdges(IFrameReader words, long frameCount, IReadOnlyList<string?> lines, Func<long, long> sampleOfFrame)
    {
        short[] buffer = new short[8192];
        short before = 0;
        for (long first = 0; first < frameCount; first += buffer.Length)
        {
            var read = buffer.AsSpan(0, (int)Math.Min(buffer.Length, frameCount - first));
            words.Read(first, read.Length, MemoryMarshal.AsBytes(read));
            before = first == 0 ? read[0] : before;
            for (int at = 0; read[at..].IndexOfAnyExcept(before) is >= 0 and int skipped; before = read[at])
            {
                at += skipped;
                for (int bit = 0; bit < lines.Count; bit++)
                {
                    if ((((before ^ read[at]) >> bit) & 1) != 0 && lines[bit] is { } line && !_droppedLines.Contains(line))
                    {
                        AddEdge(sampleOfFrame(first + at), line, isRise: ((read[at] >> bit) & 1) != 0);
                    }
                }
            }
        }
    }

    /// <summary>The markers in order of sample.</summary>
    public Marker[] Finish(long endSample, ICollection<string> warnings)
    {
        if (_droppedLines.Count > 0)
        {
            warnings.Add($"Digital lines have more than the limit of {MaxEdges} edges; leaving out the busiest: {Wording.List(_droppedLines)}.");
        }

        if (_noteCount > MaxNotes)
        {
            warnings.Add($"There are {_noteCount} notes; keeping the first {MaxNotes}, which is the limit.");
        }

        if (_markers.Count(marker => marker.Sample < 0 || marker.Sample > endSample) is > 0 and int outside)
        {
            warnings.Add($"The signal does not reach {outside} of the {Wording.Count(_markers.Count, "event")}; those are listed but not replayed.");
        }

        return [.. _markers.OrderBy(marker => marker.Sample)];
    }

    private void DropBusiestLine()
    {
        string line = _edgeCounts.MaxBy(pair => pair.Value).Key;
        _droppedLines.Add(line);
        _edgeCounts.Remove(line);
        _edgeCount -= _markers.RemoveAll(marker => marker.IsEdge() && marker.Name == line);
    }
}
