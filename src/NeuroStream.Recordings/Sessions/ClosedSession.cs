using System.Buffers;
using System.IO.Hashing;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>A session that this process has closed. Markers that come late can still be added, under a new last checkpoint.</summary>
internal sealed class ClosedSession(string folder, Checkpoint last)
{
    private Checkpoint _last = last;

    public string Folder => folder;

    /// <summary>Adds all or none. One thread at a time calls it.</summary>
    /// <exception cref="IOException">The disk refused, or the folder is no longer as it was closed.</exception>
    public void Add(IReadOnlyList<MarkerEntry> markers)
    {
        using var events = Open(SessionLayout.Events);
        using var trials = Open(SessionLayout.Trials);
        using var checksums = Open(SessionLayout.Checksums);
        long eventsEnd = _last.Files[SessionLayout.Events].End, trialsEnd = _last.Files[SessionLayout.Trials].End, checksumsEnd = checksums.Length;
        if (events.Length != eventsEnd || trials.Length != trialsEnd || new SessionReader(folder).Last?.TimeUtc != _last.TimeUtc)
        {
            throw new IOException("it has been changed since it was closed");
        }

        // The checksum of no bytes is 0.
        var files = _last.Files.ToDictionary(file => file.Key, file => file.Value with { Crc32 = 0 });
        try
        {
            files[SessionLayout.Events] = Append(events, markers.Where(marker => marker.Kind != MarkerKind.Trial));
            files[SessionLayout.Trials] = Append(trials, markers.Where(marker => marker.Kind == MarkerKind.Trial));
            var checkpoint = _last with { TimeUtc = DateTime.UtcNow, Files = files };
            Append(checksums, [checkpoint]);
            _last = checkpoint;
        }
        catch
        {
            checksums.SetLength(checksumsEnd);
            events.SetLength(eventsEnd);
            trials.SetLength(trialsEnd);
            throw;
        }
    }

    private static FileChecksum Append(FileStream log, IEnumerable<SessionEntry> entries)
    {
        var lines = new ArrayBufferWriter<byte>();
        foreach (var entry in entries)
        {
            entry.WriteLineTo(lines);
        }

        log.Seek(0, SeekOrigin.End);
        log.Write(lines.WrittenSpan);
        log.Flush(flushToDisk: true);
        return new(log.Position, Crc32.HashToUInt32(lines.WrittenSpan));
    }

    private FileStream Open(string log) => new(Path.Combine(folder, log), FileMode.Open, FileAccess.Write, FileShare.Read, bufferSize: 0);
}
