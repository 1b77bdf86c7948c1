namespace NeuroStream.Recordings.Exports;

/// <summary>Puts the gaps back into exported rows, so that what filled them is never taken for signal.</summary>
internal sealed class GappedRows
{
    private readonly List<(long Frame, long Sample)> _starts = [(0, 0)];
    private readonly bool _areFilled;

    /// <param name="rows">All that the file holds.</param>
    /// <param name="gaps">In order.</param>
    /// <param name="areFilled">True if the file has a row for each lost frame.</param>
    /// <param name="rateHz">Of the rows.</param>
    /// <param name="warnings">Hears of gaps that cannot be right.</param>
    public GappedRows(long rows, IEnumerable<ExportedGap> gaps, bool areFilled, double rateHz, ICollection<string> warnings)
    {
        _areFilled = areFilled;
        long missing = 0;
        foreach (var (start, end) in gaps)
        {
            long lastRow = areFilled ? end : start - missing;
            if (start <= _starts[^1].Sample || end <= start || lastRow > rows)
            {
                warnings.Add($"Ignoring a listed gap from sample {start} to {end}, which does not fit the signal.");
                continue;
            }

            _starts.Add((start - missing, end));
            missing += end - start;
        }

        Timeline = Timeline.FromStarts(areFilled ? rows - missing : rows, _starts, rateHz, warnings);
    }

    public Timeline Timeline { get; }

    /// <summary>From a reader of rows, one of the frames that were really recorded.</summary>
    public IFrameReader SkipFilling(IFrameReader rows) => _areFilled && _starts.Count > 1 ? new Reader(rows, _starts) : rows;

    private sealed class Reader(IFrameReader rows, List<(long Frame, long Sample)> starts) : IFrameReader
    {
        public void Read(long firstFrame, int frameCount, Span<byte> destination)
        {
            int frameBytes = destination.Length / Math.Max(1, frameCount);
            for (long frame = firstFrame, end = firstFrame + frameCount; frame < end;)
            {
                int stretch = Bisection.LastAtMost(starts, frame, start => start.Frame);
                int count = (int)(Math.Min(end, stretch + 1 < starts.Count ? starts[stretch + 1].Frame : end) - frame);
                rows.Read(starts[stretch].Sample + frame - starts[stretch].Frame, count, destination[..(count * frameBytes)]);
                destination = destination[(count * frameBytes)..];
                frame += count;
            }
        }

        public void Dispose() => rows.Dispose();
    }
}
