using System.Diagnostics;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.SpikeGlx;

/// <summary>The digital lines of an NI device or a OneBox, which SpikeGLX itself places on the clock of the stream that is read.</summary>
internal sealed class GlxBoardLines(GlxColumns board, GlxStream target, Action<string> log)
{
    /// <summary>Each look costs the signal a few round trips.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(5);

    private readonly GlxWords _words = new(board, withSync: false);
    private readonly List<Marker> _edges = [];
    private long? _next;
    private long _lookedAt;

    /// <summary>Marks the edges since the last look, if one is due.</summary>
    public void Look(GlxCommands commands, DeviceTimeline timeline, CancellationToken cancellation)
    {
        if (Stopwatch.GetElapsedTime(_lookedAt) < Interval)
        {
            return;
        }

        // A fetch that finds nothing makes SpikeGLX sleep, so the count is asked first.
        long count = commands.AskCount(board.Stream, cancellation);
        for (_next ??= count; _next < count;)
        {
            if (!commands.TryFetch(board, _next.Value, board.FramesPerFetch, out var frames, cancellation))
            {
                timeline.Warn($"{count - _next} samples of {board.Stream.Name} were no longer held by SpikeGLX; any pulses in them are lost.", log);
                _next = count;
            }

            if (frames.IsEmpty)
            {
                break;
            }

            for (; !frames.IsEmpty; frames = frames[board.Count..], _next++)
            {
                if (!_words.IsMissed(frames))
                {
                    _words.FindEdges(_next.Value, frames[..board.Count], _edges);
                }
            }
        }

        // An edge is kept until it has been placed, so that a link that breaks here loses none.
        for (; _edges.Count > 0; _edges.RemoveAt(0))
        {
            double sample = commands.AskNumber($"MAPSAMPLE {target.Id} {_edges[0].Sample} {board.Stream.Id}", cancellation);
            timeline.Mark(_edges[0] with { Sample = (long)sample });
        }

        _lookedAt = Stopwatch.GetTimestamp();
    }
}
