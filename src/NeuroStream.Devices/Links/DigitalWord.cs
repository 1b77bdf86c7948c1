using System.Numerics;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>Finds the edges in a word of digital lines that comes with each frame. A line that starts high has not risen.</summary>
/// <param name="lineNames">For each bit.</param>
internal sealed class DigitalWord(string[] lineNames)
{
    private int? _before;

    public void FindEdges(int word, long counter, bool followsGap, List<Marker> edges)
    {
        for (int changed = word ^ (_before ?? word); changed != 0; changed &= changed - 1)
        {
            int line = BitOperations.TrailingZeroCount(changed);
            var level = new LineLevel(lineNames[line], IsHigh: ((word >> line) & 1) != 0);
            edges.Add(followsGap ? level.NoteAfterGap(counter) : level.Edge(counter));
        }

        _before = word;
    }
}
