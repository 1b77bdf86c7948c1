using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>Collects a recording's events within a fixed budget, so that a clock wired to a digital input cannot fill the memory or crowd out trials.</summary>
internal sealed class MarkerList
{
    internal const int MaxEdges = 500_000;
    internal const int MaxOthers = 500_000;

    private readonly List<Marker> _markers = [];
    private readonly Dictionary<string, int> _edgeCounts = [];
    private readonly HashSet<string> _droppedLines = [];
    private int _edgeCount;

    /// <summary>The nearest sample to a time, or null if the time is no number or absurd.</summary>
    public static long? SampleAt(double seconds, double rateHz) => Math.Abs(seconds * rateHz) < 1e15 ? (long)Math.Round(seconds * rateHz) : null;

    public static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <exception cref="InputException">There are too many notes and trials.</exception>
    public void Add(Marker marker)
    {
        bool isEdge = IsEdge(marker);
        if (isEdge && _droppedLines.Contains(marker.Name))
        {
            return;
        }

        _markers.Add(marker);
        if (isEdge)
        {
            _edgeCounts[marker.Name] = _edgeCounts.GetValueOrDefault(marker.Name) + 1;
            if (++_edgeCount > MaxEdges)
            {
                DropBusiestLine();
            }
        }
        else if (_markers.Count - _edgeCount > MaxOthers)
        {
            throw new InputException($"It holds more than the limit of {MaxOthers} messages and trials; move its event files aside to read the signal.");
        }
    }

    public void AddEdge(long sample, string line, bool isRise) => Add(new(sample, isRise ? MarkerKind.TtlRise : MarkerKind.TtlFall, line));

    /// <summary>Adds an edge for each named bit that differs between two words of digital inputs.</summary>
    public void AddEdges(long sample, int before, int after, IReadOnlyList<string?> lines)
    {
        for (int bit = 0; bit < lines.Count; bit++)
        {
            if ((((before ^ after) >> bit) & 1) != 0 && lines[bit] is { } line)
            {
                AddEdge(sample, line, ((after >> bit) & 1) != 0);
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

        if (_markers.Count(marker => marker.Sample < 0 || marker.Sample > endSample) is > 0 and int outside)
        {
            warnings.Add($"The signal does not reach {outside} of the {Wording.Count(_markers.Count, "event")}; those are listed but not replayed.");
        }

        return [.. _markers.OrderBy(marker => marker.Sample)];
    }

    private static bool IsEdge(Marker marker) => marker.Kind is MarkerKind.TtlRise or MarkerKind.TtlFall;

    private void DropBusiestLine()
    {
        string line = _edgeCounts.MaxBy(pair => pair.Value).Key;
        _droppedLines.Add(line);
        _edgeCounts.Remove(line);
        _edgeCount -= _markers.RemoveAll(marker => IsEdge(marker) && marker.Name == line);
    }
}
