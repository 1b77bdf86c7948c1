using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>
/// A port that is logged as a word at each change. Its lines are its name and a bit's number, and each rise carries the whole word,
/// which is often a stimulus's code.
/// </summary>
internal sealed class DigitalPort(MarkerList markers, string name)
{
    private int _word;

    public void Set(long sample, int word)
    {
        var attributes = MarkerList.Value(word);
        if (word == _word && word != 0)
        {
            // A strobed port logs a code again with no edge between.
            markers.Add(new(sample, MarkerKind.Note, name.TrimEnd('.')) { Attributes = attributes });
        }

        for (int bit = 0; bit < 16; bit++)
        {
            int change = ((word >> bit) & 1) - ((_word >> bit) & 1);
            if (change > 0)
            {
                markers.Add(new(sample, MarkerKind.TtlRise, $"{name}{bit}") { Attributes = attributes });
            }
            else if (change < 0)
            {
                markers.AddEdge(sample, $"{name}{bit}", isRise: false);
            }
        }

        _word = word;
    }
}
