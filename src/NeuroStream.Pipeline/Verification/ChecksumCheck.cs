using System.IO.Hashing;
using NeuroStream.Recordings;
using NeuroStream.Recordings.Sessions;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Compares every stretch of every file with the checksum logged for it.</summary>
internal sealed class ChecksumCheck(SessionReader session, VerificationReport report, CancellationToken cancellation)
{
    private readonly byte[] _buffer = new byte[1 << 18];
    private readonly Dictionary<string, CheckedFile> _files = SessionLayout.CheckedFiles(session.Info.Format)
        .ToDictionary(SessionLayout.KeyOf, name => new CheckedFile(name));
    private Checkpoint? _previous;

    public void Run()
    {
        try
        {
            long number = 0;
            foreach (var line in SessionLog.Lines(session.PathOf(SessionLayout.Checksums)))
            {
                Check(SessionLog.Parse(line.Span), ++number);
            }
        }
        finally
        {
            _files.Values.ToList().ForEach(file => file.Stream?.Dispose());
        }

        report.CheckedFrames = Math.Clamp(_previous?.Frames ?? 0, 0, session.FrameCount);
        CheckEnds();
    }

    private void Check(SessionEntry? entry, long line)
    {
        if (entry is not Checkpoint checkpoint || !checkpoint.Files.Keys.All(_files.ContainsKey))
        {
            report.Add(new(SessionLayout.Checksums, $"line {line} is damaged, so what it covers cannot be checked"));
            _files.Values.ToList().ForEach(file => file.StartIsUnknown = true);
            return;
        }

        foreach (var (key, checksum) in checkpoint.Files)
        {
            Check(_files[key], checksum, checkpoint);
        }

        bool fitsSamples = checkpoint.Frames * session.Info.BytesPerFrame == _files[SessionLayout.KeyOf(SessionLayout.Samples(session.Info.Format))].End;
        if (report.Ok && checkpoint.Frames <= session.FrameCount
            && !(fitsSamples && (checkpoint.Frames == 0 || session.SampleOf(checkpoint.Frames - 1) + 1 == checkpoint.NextSample)))
        {
            report.Add(new(SessionLayout.Checksums, $"line {line} does not agree with the samples and gaps"));
        }

        _previous = checkpoint;
    }

    private void Check(CheckedFile file, FileChecksum checksum, Checkpoint checkpoint)
    {
        string path = session.PathOf(file.Name);
        file.Stream ??= File.Exists(path) ? SessionLog.OpenShared(path) : null;
        bool isSamples = file.Name == SessionLayout.Samples(session.Info.Format);
        long? startSample = isSamples ? Math.Max(session.FirstSample, _previous?.NextSample ?? 0) : null;
        if (file.Stream is null || file.Stream.Length < checksum.End)
        {
            if (!file.IsShort)
            {
                report.Add(new(file.Name, file.Stream is null ? "is missing" : $"is cut short at byte {file.Stream.Length}", startSample,
                    isSamples ? session.Last?.NextSample : null));
            }

            file.IsShort = true;
        }
        else if (checksum.End >= file.End && Crc(file.Stream, file.End, checksum.End) == checksum.Crc32)
        {
            report.CheckedBytes += checksum.End - file.End;
        }
        else if (!file.StartIsUnknown)
        {
            report.Add(
                new(file.Name, $"bytes {file.End} to {checksum.End} do not match their checksum", startSample, isSamples ? checkpoint.NextSample : null));
        }

        file.End = Math.Max(0, checksum.End);
        file.StartIsUnknown = false;
    }

    private uint Crc(Stream stream, long from, long end)
    {
        var crc = new Crc32();
        for (stream.Position = from; from < end; from += _buffer.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            var piece = _buffer.AsSpan(0, (int)Math.Min(_buffer.Length, end - from));
            stream.ReadExactly(piece);
            crc.Append(piece);
        }

        return crc.GetCurrentHashAsUInt32();
    }

    private void CheckEnds()
    {
        // The first checkpoint is on the disk before the first sample is.
        if (_previous is null)
        {
            report.Add(new(SessionLayout.Checksums, "is missing or empty, so nothing can be checked"));
        }

        if (_previous?.EndReason is null)
        {
            CheckThatItCouldBeACrash();
            report.Notes.Add($"The last {session.FrameCount - report.CheckedFrames} frames, the logs' last lines and the Open Ephys headers have no checksum.");
            return;
        }

        foreach (var file in _files.Values.Where(file => file.Stream is not null && !file.IsShort))
        {
            if (SessionLog.LengthOf(session.PathOf(file.Name)) is var length && length > file.End)
            {
                report.Add(new(file.Name, $"has {length - file.End} bytes more than were recorded"));
            }
            else if (SessionLayout.CheckedFrom(file.Name) > 0 && _previous.Failure is null && !HasHeader(file.Name, _previous.Frames))
            {
                report.Add(new(file.Name, "its header has changed"));
            }
        }
    }

    /// <summary>A copy that broke off lacks its last checkpoint too, but its other files tell of samples that it does not hold.</summary>
    private void CheckThatItCouldBeACrash()
    {
        string samples = SessionLayout.Samples(session.Info.Format), numbers = session.PathOf(SessionLayout.SampleNumbers);

        // Read before the samples' length, since the recording may still be running.
        long numbered = File.Exists(numbers) ? NpyHeaderBlock.CountOf(Recordings.DataFile.Peek(numbers, NpyHeaderBlock.Length)) ?? 0 : 0;
        bool hasSpikes = SessionLog.LengthOf(session.PathOf(SessionLayout.Spikes)) > SpikeLog.Header.Length;
        long frames = SessionLog.LengthOf(session.PathOf(samples)) / session.Info.BytesPerFrame;

        // The first frame is numbered just before it is written.
        if (!_files[SessionLayout.KeyOf(samples)].IsShort && ((numbered > 1 && frames < numbered) || (hasSpikes && frames == 0)))
        {
            report.Add(new(samples, $"is cut short: it holds {frames} frames, and the other files tell of more"));
        }
    }

    private bool HasHeader(string file, long frames) => Recordings.DataFile.Peek(session.PathOf(file), NpyHeaderBlock.Length)
        .SequenceEqual(NpyHeaderBlock.Of(file == SessionLayout.Timestamps ? NpyHeaderBlock.Float64 : NpyHeaderBlock.Int64, frames));

    private sealed class CheckedFile(string name)
    {
        public string Name => name;

        public FileStream? Stream { get; set; }

        public long End { get; set; } = SessionLayout.CheckedFrom(name);

        public bool IsShort { get; set; }

        public bool StartIsUnknown { get; set; }
    }
}
