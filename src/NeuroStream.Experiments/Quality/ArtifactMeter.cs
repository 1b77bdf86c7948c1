using System.Runtime.CompilerServices;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Scores each short slice of a session for artifacts, and remembers the worst.</summary>
internal sealed class ArtifactMeter(StreamInfo stream, double maxScore, TimeGrid grid)
{
    public const double SliceMs = 50;

    private const int WorstKept = 3, SlicesApart = 20;

    // Powers are summed as integers, so that totals do not depend on where blocks cut the spans.
    private const double PowerScale = 1 << 20, MaxPower = 1e7;

    private readonly Dictionary<long, long> _openSlices = [];
    private readonly SpanList<long> _due = new();
    private readonly List<Slice> _worst = [];

    public int SliceFrames { get; } = stream.FramesIn(SliceMs);

    public TimeGrid.Layer Scores { get; } = grid.AddLayer(1, keepsHighest: true);

    /// <summary>Frames in slices that score above the limit.</summary>
    public long DirtyFrames { get; private set; }

    public TimeGrid.Layer DirtyFramesByBin { get; } = grid.AddLayer(1);

    /// <summary>Hears the first sample and the end of each such slice, in order.</summary>
    public Action<long, long>? OnDirty { get; set; }

    /// <summary>The highest slices of separate artifacts, worst first.</summary>
    public IReadOnlyList<Slice> Worst => _worst;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(DenoiserOutput output)
    {
        foreach (ref readonly var span in output.Artifacts)
        {
            long power = (long)(Math.Min(span.ExcessPower, MaxPower) * PowerScale);
            for (long slice = span.StartSample / SliceFrames; slice * SliceFrames < span.EndSample; slice++)
            {
                long frames = Math.Min(span.EndSample, (slice + 1) * SliceFrames) - Math.Max(span.StartSample, slice * SliceFrames);
                _openSlices[slice] = Math.Min(_openSlices.GetValueOrDefault(slice) + (frames * power), long.MaxValue / 2);
            }
        }

        CloseBefore(output.SettledSample / SliceFrames);
    }

    public void Finish() => CloseBefore(long.MaxValue);

    private void CloseBefore(long end)
    {
        _due.Clear();
        foreach (long slice in _openSlices.Keys)
        {
            if (slice < end)
            {
                _due.Add(slice);
            }
        }

        _due.Span.Sort();
        foreach (long slice in _due.Span)
        {
            _openSlices.Remove(slice, out long sum);
            long from = slice * SliceFrames, to = Math.Min(from + SliceFrames, grid.EndSample);
            double score = ArtifactScore.Of(sum / PowerScale / SliceFrames, 0);
            Scores.Cover(0, from, to, score);
            if (score > maxScore)
            {
                DirtyFrames += to - from;
                DirtyFramesByBin.Cover(0, from, to, 1);
                Rank(slice, score);
                OnDirty?.Invoke(from, to);
            }
        }
    }

    private void Rank(long index, double score)
    {
        int near = _worst.FindIndex(other => index - other.Index < SlicesApart);
        if (near >= 0 && _worst[near].Score >= score)
        {
            return;
        }

        if (near >= 0)
        {
            _worst.RemoveAt(near);
        }

        _worst.Insert(_worst.FindLastIndex(other => other.Score >= score) + 1, new(index, score));
        _worst.RemoveRange(Math.Min(WorstKept, _worst.Count), Math.Max(0, _worst.Count - WorstKept));
    }

    internal sealed record Slice(long Index, double Score);
}
