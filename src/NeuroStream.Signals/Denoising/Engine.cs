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
    private readonly HopBatch _batch = new();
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Feed(ReadOnlyMemory<byte> frames)
    {
        int frameBytes = _stream.BytesPerFrame, start = 0;
        if (Timing.FlatFrames > 0 && _stream.ChannelCount >= FewestChannelsForPadding)
        {
            // Zero padding is known from its first frame, before the jump to it can enter the filter.
            var bytes = frames.Span;
            for (int at = 0; at < bytes.Length; at += frameBytes)
            {
                if (MemoryMarshal.Read<long>(bytes[at..]) == 0 && !bytes.Slice(at, frameBytes).ContainsAnyExcept((byte)0))
                {
                    FeedSignal(frames[start..at]);
                    Stage(_standIn, UnusableCause.Flat);
                    start = at + frameBytes;
                }
            }
        }

        FeedSignal(frames[start..]);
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
        int frames = hops.Length / _stream.BytesPerFrame;
        (_batch.Frames, _batch.Missing) = (hops, missing);
        _batch.Filtered.Clear();
        _batch.Denoised.Clear();
        _batch.Filtered.Extend((_batch.Taps & DenoiserTaps.Filtered) != 0 ? frames * _stream.ChannelCount : 0);
        _batch.Denoised.Extend((_batch.Taps & DenoiserTaps.Denoised) != 0 ? frames * _stream.ChannelCount : 0);
        _batch.Newest.Clear();
        _batch.Newest.Extend(Sorting is null ? 0 : frames * _stream.ChannelCount);
        ListBlanks(frames);
        _workers.Run(_groups, _batch);
        Sorting?.Run(_groups, _batch, Profile);
        Results.Collect(_groups, Sorting?.Added, _batch, frames);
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
