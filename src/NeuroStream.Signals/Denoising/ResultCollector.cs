using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NeuroStream.Signals;

/// <summary>
/// Merges the groups' results in order, turns their frame counts into sample numbers, and keeps only what lies in the
/// stretch for which its engine answers.
/// </summary>
internal sealed class ResultCollector(Timing timing, int channels, long firstSample, long reportFrom)
{
    private readonly SpanList<(long Start, long End)> _gaps = new();
    private readonly EventSorter _sorter = new();
    private readonly List<DenoiserOutput> _parts = [];
    private readonly SpanList<ArtifactSpan> _unsettledArtifacts = new();

    /// <summary>The sample number of the groups' frame 0. It moves on when a long gap is skipped.</summary>
    private long _origin = firstSample;

    public DenoiserOutput Output { get; } = new(reportFrom);

    public long ReportFrom { get; } = reportFrom;

    public long ReportUntil { get; set; } = long.MaxValue;

    public long SettledSample { get; private set; } = firstSample - timing.SettledLag;

    /// <summary>Each channel's health at <see cref="ReportFrom"/>, for taking over from another engine.</summary>
    public ChannelHealth[] FirstHealth { get; } = new ChannelHealth[channels];

    /// <summary>Which of the frames that the groups are fed a sample is, until a gap is next skipped.</summary>
    public long FrameOf(long sample) => sample - _origin;

    public void AddGap(long start, long end) => _gaps.Add((start, end));

    /// <summary>Passes over frames of a gap.</summary>
    public void Skip(long frames)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            AddUnusable(new(SettledSample, SettledSample + frames, channel, UnusableCause.Gap));
        }

        _origin += frames;
        Settle(frames);
    }

    public void Collect(HopBatch batch, DenoiserOutput? added, int frames)
    {
        int firstChange = Output.HealthList.Count;
        _parts.Clear();
        foreach (var group in batch.Results)
        {
            _parts.Add(group.Output);
            CollectChannelStates(group.Output);
        }

        if (added is not null)
        {
            _parts.Add(added);
        }

        long untilFrame = ReportUntil == long.MaxValue ? long.MaxValue : FrameOf(ReportUntil);
        _sorter.Merge(CollectionsMarshal.AsSpan(_parts), (FrameOf(ReportFrom), untilFrame), _origin, Output);
        _parts.ForEach(static part => part.Clear());
        if (Output.HealthList.Count > firstChange + 1)
        {
            Output.HealthList.Span[firstChange..].Sort(static (a, b) => (a.Sample, a.Channel).CompareTo((b.Sample, b.Channel)));
        }

        CollectArtifacts(batch.Results, SettledSample + frames);
        CollectSignals(batch, SettledSample + frames);
        Settle(frames);
    }

    private void Settle(long frames)
    {
        SettledSample += frames;
        Output.SettledSample = Math.Max(ReportFrom, Math.Min(SettledSample, ReportUntil));
    }

    private void CollectChannelStates(DenoiserOutput group)
    {
        foreach (var span in group.Unusable)
        {
            AddUnusable(span with { StartSample = span.StartSample + _origin, EndSample = span.EndSample + _origin });
        }

        foreach (var change in group.HealthChanges)
        {
            long sample = change.Sample + _origin;
            if (sample <= ReportFrom)
            {
                FirstHealth[change.Channel] = change.Health;
            }
            else if (sample < ReportUntil)
            {
                Output.HealthList.Add(change with { Sample = sample });
            }
        }
    }

    private void AddUnusable(UnusableSpan span)
    {
        span = span with { StartSample = Math.Max(span.StartSample, ReportFrom), EndSample = Math.Min(span.EndSample, ReportUntil) };
        if (span.EndSample > span.StartSample)
        {
            Output.UnusableList.Add(span);
        }
    }

    // Common noise is measured ahead of the verdicts, so its spans wait here until they settle.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectArtifacts(GroupResults[] groups, long settled)
    {
        var powers = groups[0].ExcessPowers.Span;
        foreach (var group in groups.AsSpan(1))
        {
            for (int hop = 0; hop < powers.Length; hop++)
            {
                powers[hop] += group.ExcessPowers[hop];
            }
        }

        long start = SettledSample + timing.SettledLag - timing.FilteredLag;
        for (int hop = 0; hop < powers.Length; hop++, start += timing.Hop)
        {
            if (powers[hop] > 0)
            {
                _unsettledArtifacts.Add(new(start, start + timing.Hop, powers[hop] / groups.Length));
            }
        }

        int done = 0;
        foreach (var span in _unsettledArtifacts.Span)
        {
            long from = Math.Max(span.StartSample, Math.Max(SettledSample, ReportFrom));
            long to = Math.Min(span.EndSample, Math.Min(settled, ReportUntil));
            done += span.EndSample <= settled ? 1 : 0;
            if (to > from)
            {
                Output.ArtifactList.Add(span with { StartSample = from, EndSample = to });
            }
        }

        _unsettledArtifacts.RemoveFirst(done);
    }

    private void CollectSignals(HopBatch batch, long settled)
    {
        long from = Math.Max(SettledSample, ReportFrom), until = Math.Min(settled, ReportUntil);
        int passed = 0;
        foreach (var gap in _gaps.Span)
        {
            AddRun(batch, from, Math.Min(gap.Start, until));
            from = Math.Max(from, gap.End);
            passed += gap.End <= settled ? 1 : 0;
        }

        AddRun(batch, from, until);
        _gaps.RemoveFirst(passed);
    }

    private void AddRun(HopBatch batch, long from, long until)
    {
        if (until <= from || batch.Filtered.Count + batch.Denoised.Count == 0)
        {
            return;
        }

        int frames = (int)(until - from), first = (int)(from - SettledSample) * channels;
        if (Output.Runs is [.., var last] && last.FirstSample + last.FrameCount == from)
        {
            Output.RunList.Span[^1] = last with { FrameCount = last.FrameCount + frames };
        }
        else
        {
            Output.RunList.Add(new(from, frames));
        }

        Output.FilteredList.AddRange(batch.Filtered.Count > 0 ? batch.Filtered.Span.Slice(first, frames * channels) : []);
        Output.DenoisedList.AddRange(batch.Denoised.Count > 0 ? batch.Denoised.Span.Slice(first, frames * channels) : []);
    }
}
