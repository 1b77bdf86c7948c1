using System.Text.Json;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>Reads a session's logs, which may be growing, cut short or missing.</summary>
internal static class SessionLog
{
    private const int MaxLineBytes = 128 << 20;

    public static FileStream OpenShared(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0, FileOptions.SequentialScan);

    public static long LengthOf(string path)
    {
        if (!File.Exists(path))
        {
            return 0;
        }

        // Windows lists a stale length for a file that is still being written.
        using var stream = OpenShared(path);
        return stream.Length;
    }

    /// <summary>Each whole line, valid until the next. A last line with no end was cut by a crash, and is left out.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Lines(string path, long fromByte = 0)
    {
        using var stream = File.Exists(path) ? OpenShared(path) : Stream.Null;
        stream.Position = fromByte;
        byte[] buffer = new byte[1 << 16];
        for (int held = 0; stream.Read(buffer.AsSpan(held)) is > 0 and int read;)
        {
            int start = 0;
            held += read;
            for (; buffer.AsSpan(start, held - start).IndexOf((byte)'\n') is >= 0 and int length; start += length + 1)
            {
                yield return buffer.AsMemory(start, length);
            }

            held -= start;
            buffer.AsSpan(start, held).CopyTo(buffer);
            if (held == MaxLineBytes)
            {
                held = 0; // The rest of it is reported as a damaged line.
            }
            else if (held == buffer.Length)
            {
                Array.Resize(ref buffer, 2 * held);
            }
        }
    }

    /// <summary>The entries of a log. Once it is read to its end, <paramref name="warn"/> hears of any damaged lines.</summary>
    public static IEnumerable<SessionEntry> Read(string folder, string log, Action<string> warn)
    {
        string path = Path.Combine(folder, log);
        long number = 0, damaged = 0, firstDamaged = 0;
        foreach (var line in Lines(path))
        {
            number++;
            if (Parse(line.Span) is { } entry)
            {
                yield return entry;
            }
            else if (damaged++ == 0)
            {
                firstDamaged = number;
            }
        }

        if (damaged > 0)
        {
            warn($"{path}: line {firstDamaged}{(damaged > 1 ? $" and {damaged - 1} more are" : " is")} damaged and left out.");
        }
    }

    /// <summary>Notes, TTL edges and trials in order of sample. A trial that was logged again, with its attributes, counts once.</summary>
    public static List<Marker> Markers(string folder, Action<string> warn)
    {
        List<MarkerEntry> trials = [];
        Dictionary<long, int> undescribed = [];
        foreach (var trial in Read(folder, SessionLayout.Trials, warn).OfType<MarkerEntry>())
        {
            if (undescribed.TryGetValue(trial.Sample, out int at) && (trial.Replaces ?? (trial.Attributes is not null && trial.Name == trials[at].Name)))
            {
                trials[at] = trial;
                undescribed.Remove(trial.Sample);
                continue;
            }

            if (trial.Attributes is null)
            {
                undescribed[trial.Sample] = trials.Count;
            }

            trials.Add(trial);
        }

        return
        [
            .. Read(folder, SessionLayout.Events, warn).OfType<MarkerEntry>().Concat(trials).OrderBy(entry => entry.Sample)
                .Select(entry => entry.Attributes is null ? new Marker(entry.Sample, entry.Kind, entry.Name) : new(entry.Sample, entry.Kind, entry.Name)
                {
                    Attributes = entry.Attributes.ToDictionary(pair => pair.Key, pair => pair.Value ?? ""),
                }),
        ];
    }

    public static SessionEntry? Parse(ReadOnlySpan<byte> line)
    {
        try
        {
            return JsonSerializer.Deserialize<SessionEntry>(line, SessionEntry.Json);
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or InvalidOperationException)
        {
            return null;
        }
    }
}
