using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals;

/// <summary>One set of filters and detectors: cuts blocks into hops, stands in for missing frames, and runs every group.</summary>
internal sealed class Engine
{
    /// <summary>A batch of this size stays in the shared cache while each group takes its share.</summary>
    private const int BatchBytes = 4 * 1024 * 1024;

    /// <summary>With fewer channels, a frame of zeros can be chance.</summary>
    private const int FewestChannelsForPadding = 8;

    private readonly StreamInfo _stream;
    private readonly GroupWorkers _workers;
    private readonly ChannelGroup[] _groups;
    private readonly ChannelGroup[] _groupOf;
    private readonly int _hopBytes;
    private readonly int _batchBytes;
    private readonly HopBatch _batch;

    /// <summary>The batches that have been begun, the oldest first, and those that can be.</summary>
    private readonly Queue<HopBatch> _begun = [];
    private readonly Stack<HopBatch> _spare = [];
    private readonly List<(long From, long To)> _blanks = [];
    private readonly byte[] _staged;
    private readonly byte[] _standIn;
    private int _stagedBytes;
    private UnusableCause? _stagedMissing;

    public Engine(StreamInfo stream, DenoiserProfile profile, long firstSample, long reportFrom, VectorWidth width, GroupWorkers workers)
    {
        (_stream, Profile, _workers) = (stream, profile, workers);
        Timing = new(stream, profile);
        _groups = [.. GroupSpan.Of(stream, profile).Select(span => ChannelGroup.Create(width, stream, profile, Timing, span))];
        _groupOf = [.. _groups.SelectMany(group => Enumerable.Repeat(group, group.Channels.OwnEnd - group.Channels.OwnFirst))];
        _batch = new(_groups, keepsResultsApart: false);
        Results = new(Timing, stream.ChannelCount, firstSample, reportFrom);
        _hopBytes = Timing.Hop * stream.BytesPerFrame;
        _batchBytes = Math.Clamp(BatchBytes / _hopBytes, 48, 256) * _hopBytes;
        _staged = new byte[_hopBytes];

        // Values that the guard refuses, so that missing frames take the same path as any hostile signal.
        _standIn = new byte[stream.BytesPerFrame];
        if (stream.Format == SampleFormat.Integer16)
        {
            MemoryMarshal.Cast<byte, short>(_standIn.AsSpan()).Fill(short.MinValue);
        }
        else
        {
            MemoryMarshal.Cast<byte, float>(_standIn.AsSpan()).Fill(float.NaN);
        }
    }

    public DenoiserProfile Profile { get; private set; }

    public Timing Timing { get; }

    public ResultCollector Results { get; }

    /// <summary>Null while no units are in use.</summary>
    public SortingStage? Sorting { get; private set; }

    public bool HasBegun => _begun.Count > 0;

    public DenoiserTaps Taps
    {
        set => _batch.Taps = value;
    }

    public float[] FrozenNoiseUv() => [.. _groups.SelectMany(group => group.FrozenNoiseUv.ToArray())];

    public ChannelStatus StatusOf(int channel) => _groupOf[channel].StatusOf(channel);

    public void Configure(DenoiserProfile profile)
    {
        Profile = profile;
        Array.ForEach(_groups, group => group.Configure(profile));
    }

    public void SetUnits(UnitSet? units)
    {
        if (units is not null && Sorting is not null)
        {
            Sorting.Use(units);
        }
        else
        {
            Sorting = units is null ? null : new(units, Timing, _stream.ChannelCount, Results.FrameOf(Results.SettledSample));
        }
    }

    public void Feed(ReadOnlyMemory<byte> frames)
    {
        while (FirstPadding(frames.Span) is >= 0 and var at)
        {
            FeedSignal(frames[..at]);
            Stage(_standIn, UnusableCause.Flat);
            frames = frames[(at + _stream.BytesPerFrame)..];
        }

        FeedSignal(frames);
    }

    /// <summary>Starts on frames that make one plain batch, and does not wait for the groups.</summary>
    /// <returns>False, with nothing done, if they must go through <see cref="Feed"/>.</returns>
    public bool TryBegin(ReadOnlyMemory<byte> frames)
    {
        bool isOneBatch = _stagedBytes == 0 && frames.Length % _hopBytes == 0 && frames.Length <= _batchBytes;
        bool isPlain = Sorting is null && _blanks.Count == 0 && _begun.Count < GroupSchedule.MostBatches;
        if (!isOneBatch || !isPlain || !_workers.AreWorthWaking(_groups.Length, frames.Length) || FirstPadding(frames.Span) >= 0)
        {
            return false;
        }

        var batch = _spare.TryPop(out var spare) ? spare : new(_groups, keepsResultsApart: true);
        batch.Taps = _batch.Taps;
        Fill(batch, frames, missing: null);
        _begun.Enqueue(batch);
        _workers.Begin(batch);
        return true;
    }

    public void EndOldest()
    {
        var batch = _begun.Dequeue();
        _workers.EndOldest();
        Results.Collect(batch, added: null, FramesOf(batch));
        _spare.Push(batch);
    }

    /// <summary>Cuts these samples out, as far as they are still to come, and gives no verdict on them.</summary>
    public void Blank(long fromSample, long toSample) => _blanks.Add((fromSample, toSample));

    public void TakeBlanksOf(Engine earlier) => _blanks.AddRange(earlier._blanks);

    public void FeedGap(long firstSample, long frames)
    {
        // Once the stand-ins have filled every stage, more of them change nothing, so the rest is skipped.
        long fed = Math.Min(frames, Timing.SettledLag + ((Timing.RingDownHops + Timing.RejoinHops) * Timing.Hop));
        Results.AddGap(firstSample, firstSample + frames);
        for (long frame = 0; frame < fed; frame++)
        {
            Stage(_standIn, UnusableCause.Gap);
        }

        Results.Skip(frames - fed);
    }

    /// <summary>Repeats the last frame until everything before <paramref name="endSample"/> has settled.</summary>
    public void Flush(long endSample, ReadOnlySpan<byte> lastFrame)
    {
        Results.ReportUntil = Math.Min(Results.ReportUntil, endSample);
        _batch.IsFlushing = true;
        while (Results.SettledSample < endSample)
        {
            Stage(lastFrame, null);
        }
    }

    /// <summary>The byte at which the first frame of zeros starts, or -1. Known so, the jump to it never enters the filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FirstPadding(ReadOnlySpan<byte> frames)
    {
        int frameBytes = _stream.BytesPerFrame;
        bool mayBePadded = Timing.FlatFrames > 0 && _stream.ChannelCount >= FewestChannelsForPadding;
        for (int at = 0; mayBePadded && at < frames.Length; at += frameBytes)
        {
            if (MemoryMarshal.Read<long>(frames[at..]) == 0 && !frames.Slice(at, frameBytes).ContainsAnyExcept((byte)0))
            {
                return at;
            }
        }

        return -1;
    }

    private void FeedSignal(ReadOnlyMemory<byte> frames)
    {
        while (!frames.IsEmpty)
        {
            int taken;
            if (_stagedBytes > 0 || frames.Length < _hopBytes)
            {
                taken = Math.Min(frames.Length, _hopBytes - _stagedBytes);
                Stage(frames.Span[..taken], null);
            }
            else
            {
                taken = Math.Min(frames.Length / _hopBytes * _hopBytes, _batchBytes);
                Run(frames[..taken], null);
            }

            frames = frames[taken..];
        }
    }

    private void Stage(ReadOnlySpan<byte> frames, UnusableCause? missing)
    {
        frames.CopyTo(_staged.AsSpan(_stagedBytes));
        _stagedBytes += frames.Length;
        _stagedMissing = _stagedMissing == UnusableCause.Gap ? _stagedMissing : missing ?? _stagedMissing;
        if (_stagedBytes == _hopBytes)
        {
            Run(_staged, _stagedMissing);
            (_stagedBytes, _stagedMissing) = (0, null);
        }
    }

    private void Run(ReadOnlyMemory<byte> hops, UnusableCause? missing)
    {
        Fill(_batch, hops, missing);
        ListBlanks(FramesOf(_batch));
        _workers.Run(_batch);
        Sorting?.Run(_batch, Profile);
        Results.Collect(_batch, Sorting?.Added, FramesOf(_batch));
    }

    private int FramesOf(HopBatch batch) => batch.Frames.Length / _stream.BytesPerFrame;

    private void Fill(HopBatch batch, ReadOnlyMemory<byte> hops, UnusableCause? missing)
    {
        (batch.Frames, batch.Missing) = (hops, missing);
        int values = FramesOf(batch) * _stream.ChannelCount;
        batch.Filtered.Clear();
        batch.Denoised.Clear();
        batch.Newest.Clear();
        batch.Filtered.Extend((batch.Taps & DenoiserTaps.Filtered) != 0 ? values : 0);
        batch.Denoised.Extend((batch.Taps & DenoiserTaps.Denoised) != 0 ? values : 0);
        batch.Newest.Extend(Sorting is null ? 0 : values);
    }

    /// <summary>Gives the batch the blanks that reach into it, and forgets those that have settled.</summary>
    private void ListBlanks(int frames)
    {
        long end = Results.SettledSample + Timing.SettledLag + frames + Timing.BlankMargin;
        _batch.Blanks.Clear();
        for (int index = _blanks.Count - 1; index >= 0; index--)
        {
            var (from, to) = _blanks[index];
            if (to + Timing.BlankMargin <= Results.SettledSample)
            {
                _blanks.RemoveAt(index);
            }
            else if (from < end)
            {
                _batch.Blanks.Add((Results.FrameOf(from), Results.FrameOf(to)));
            }
        }
    }
}
