using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>A session as it stands, whether it was closed, crashed or is still growing. Sample numbers are the live ones.</summary>
internal sealed class SessionReader
{
    private const long MaxSample = 1L << 56;
    private const int TailBytes = 1 << 20;

    private readonly List<string> _warnings = [];
    private readonly List<GapEntry> _gaps = [];

    public SessionReader(string folder)
    {
        Folder = folder;
        Manifest = SessionManifest.Read(PathOf(SessionLayout.Manifest));
        Info = InputErrors.About(PathOf(SessionLayout.Manifest), Manifest.ToStreamInfo);

        // A live writer only adds, so reading the checkpoint, the samples and the gaps in this order keeps them consistent.
        Last = Checkpoints(Math.Max(0, SessionLog.LengthOf(PathOf(SessionLayout.Checksums)) - TailBytes)).LastOrDefault();
        FrameCount = CountFrames();
        ReadGaps();
        _gaps.RemoveAll(gap => gap.Frame >= FrameCount);
        WarnOfEnding();
    }

    public string Folder { get; }

    public SessionManifest Manifest { get; }

    public StreamInfo Info { get; }

    /// <summary>The last whole checkpoint.</summary>
    public Checkpoint? Last { get; }

    public bool IsClosed => Last?.EndReason is not null;

    public long FrameCount { get; }

    public long FirstSample { get; private set; }

    public long EndSample => SampleOf(FrameCount);

    public IReadOnlyList<GapEntry> Gaps => _gaps;

    public IReadOnlyList<string> Warnings => _warnings;

    public string PathOf(string file) => Path.Combine(Folder, file);

    public long SampleOf(long frame) => _gaps.FindLast(gap => gap.Frame <= frame) is { } before ? before.EndSample + frame - before.Frame : FirstSample + frame;

    /// <summary>Reads the samples, numbered from <paramref name="origin"/>.</summary>
    public ISignalSource OpenSource(long origin, IReadOnlyList<Marker> markers) => new Source(this, origin, markers);

    private IEnumerable<Checkpoint> Checkpoints(long fromByte) =>
        SessionLog.Lines(PathOf(SessionLayout.Checksums), fromByte).Select(line => SessionLog.Parse(line.Span)).OfType<Checkpoint>()
            .Where(checkpoint => checkpoint is { Frames: >= 0 and < MaxSample, NextSample: < MaxSample } && checkpoint.NextSample >= checkpoint.Frames);

    private long CountFrames()
    {
        string path = PathOf(SessionLayout.Samples(Info.Format));
        long length = SessionLog.LengthOf(path), safeFrames = Last?.Frames ?? 0, frames = length / Info.BytesPerFrame;
        if (frames < safeFrames)
        {
            _warnings.Add($"{Wording.CutShort(path, frames)} {safeFrames} were recorded.");
        }
        else if (frames > safeFrames && IsClosed)
        {
            _warnings.Add($"{Path.GetFileName(path)} holds more than the {safeFrames} frames that were recorded; the rest is left out.");
            return safeFrames;
        }
        else if (frames > safeFrames)
        {
            return EndOfData(path, safeFrames * Info.BytesPerFrame, frames * Info.BytesPerFrame) / Info.BytesPerFrame;
        }

        return frames;
    }

    // A crash can leave a file longer than what was written to it, so zeros after the last checkpoint are not taken for signal.
    private static long EndOfData(string path, long from, long end)
    {
        using var file = new DataFile(path);
        for (end = Math.Min(end, file.Length); end > from;)
        {
            long start = Math.Max(from, end - TailBytes);
            int last = file.ReadBytes(start, end - start).AsSpan().LastIndexOfAnyExcept((byte)0);
            if (last >= 0)
            {
                return start + (last | 1) + 1;
            }

            end = start;
        }

        return from;
    }

    private void ReadGaps()
    {
        foreach (var entry in SessionLog.Read(Folder, SessionLayout.Gaps, _warnings.Add))
        {
            if (entry is FirstSampleEntry { Sample: >= 0 and < MaxSample } first && _gaps.Count == 0)
            {
                FirstSample = first.Sample;
            }
            else if (entry is GapEntry gap && Follows(gap))
            {
                _gaps.Add(gap);
            }
        }

        if (Last is { Frames: > 0 } && SampleOf(Last.Frames - 1) + 1 != Last.NextSample)
        {
            GapsFromCheckpoints();
        }
    }

    private bool Follows(GapEntry gap) =>
        gap.Frame > (_gaps.LastOrDefault()?.Frame ?? 0) && gap.Frame < MaxSample && gap.StartSample == SampleOf(gap.Frame)
        && gap.EndSample > gap.StartSample && gap.EndSample < MaxSample;

    // Each checkpoint ties a frame to a sample number, which places a gap to within one of them.
    private void GapsFromCheckpoints()
    {
        _warnings.Add($"{SessionLayout.Gaps} is damaged; gaps were rebuilt from the checkpoints, so samples within a second of one may be misplaced.");
        _gaps.Clear();
        long frames = 0;
        foreach (var checkpoint in Checkpoints(0).Where(checkpoint => checkpoint.Frames > frames))
        {
            long start = checkpoint.NextSample - (checkpoint.Frames - frames);
            if (frames == 0)
            {
                FirstSample = start;
            }
            else if (new GapEntry(frames, SampleOf(frames), start, "the log of gaps is damaged", IsEstimate: true, LostByRecorder: false) is var gap
                && Follows(gap))
            {
                _gaps.Add(gap);
            }

            frames = checkpoint.Frames;
        }
    }

    private void WarnOfEnding()
    {
        if (!IsClosed)
        {
            _warnings.Add($"The recording was not closed: it is still running, or it was cut off. Reading the {Wording.Count(FrameCount, "frame")} it holds.");
            return;
        }

        if (Last!.Failure is { } failure)
        {
            _warnings.Add($"The recording ended early: {failure}");
        }

        foreach (string log in new[] { SessionLayout.Events, SessionLayout.Trials })
        {
            if (Last.Files.TryGetValue(log, out var recorded) && SessionLog.LengthOf(PathOf(log)) < recorded.End)
            {
                _warnings.Add($"{log} is cut short, so entries are missing; copy the session again.");
            }
        }
    }

    private sealed class Source(SessionReader session, long origin, IReadOnlyList<Marker> markers) : RecordingSource(session.Info, markers)
    {
        private readonly DataFile? _file = session.FrameCount > 0 ? new(session.PathOf(SessionLayout.Samples(session.Info.Format))) : null;
        private long _frame;
        private long _sample = session.FirstSample;
        private int _nextGap;

        public override void Dispose() => _file?.Dispose();

        protected override bool ReadFrames(SignalBlock block)
        {
            if (_frame == session.FrameCount)
            {
                return false;
            }

            var gap = _nextGap < session.Gaps.Count && session.Gaps[_nextGap].Frame == _frame ? session.Gaps[_nextGap++] : null;
            long end = _nextGap < session.Gaps.Count ? session.Gaps[_nextGap].Frame : session.FrameCount;
            _sample = gap?.EndSample ?? _sample;
            block.Begin(_sample - origin, (int)Math.Min(block.CapacityFrames, end - _frame));
            (block.GapCause, block.GapIsEstimate) = (gap?.Cause, gap?.IsEstimate ?? false);
            _file!.Read(_frame * Info.BytesPerFrame, block.Bytes);
            _frame += block.FrameCount;
            _sample += block.FrameCount;
            return true;
        }
    }
}
