using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Edf;

/// <summary>The annotation signals of EDF+ and BDF+. Each record holds lists of a time, perhaps a duration, and texts.</summary>
internal sealed class EdfAnnotations(EdfHeader header) : IDisposable
{
    private const char AfterText = '\u0014';
    private const char BeforeDuration = '\u0015';

    private readonly DataFile _file = new(header.Path);
    private readonly EdfSignal[] _signals = [.. header.Signals.Where(signal => signal.IsAnnotations)];

    /// <summary>When a record begins, which its first list says; null if it has none.</summary>
    public double? StartOf(long record) =>
        _signals.Length > 0 && Lists(_signals[0], record) is [var first, ..]
            && MarkerList.Number(first.Split(AfterText, BeforeDuration)[0]) is { } startS
            && double.IsFinite(startS)
            ? startS
            : null;

    public void AddNotes(StreamCatalog catalog, Func<double, long?> sampleAt)
    {
        long damaged = 0;
        for (long record = 0; _signals.Length > 0 && record < header.RecordCount; record++)
        {
            foreach (string list in _signals.SelectMany(signal => Lists(signal, record)))
            {
                damaged += TryAdd(list, catalog.Markers, sampleAt) ? 0 : 1;
            }
        }

        if (damaged > 0)
        {
            catalog.Warnings.Add($"Leaving out {Wording.Count(damaged, "annotation")} whose time is damaged.");
        }
    }

    public void Dispose() => _file.Dispose();

    private static bool TryAdd(string list, MarkerList markers, Func<double, long?> sampleAt)
    {
        string[] parts = list.Split(AfterText);
        string[] times = parts[0].Split(BeforeDuration);
        if (MarkerList.Number(times[0]) is not { } onsetS || sampleAt(onsetS) is not { } sample)
        {
            return false;
        }

        foreach (var note in parts.Skip(1).Where(text => text.Length > 0)
            .Select(text => new Marker(sample, MarkerKind.Note, text)))
        {
            markers.Add(times is [_, var duration]
                ? note with { Attributes = new Dictionary<string, string> { ["duration_s"] = duration } }
                : note);
        }

        return true;
    }

    private string[] Lists(EdfSignal signal, long record) => Encoding.UTF8
        .GetString(_file.ReadBytes(header.PositionOf(signal, record), (long)signal.Samples * header.Type.Size))
        .Split('\0', StringSplitOptions.RemoveEmptyEntries);
}
