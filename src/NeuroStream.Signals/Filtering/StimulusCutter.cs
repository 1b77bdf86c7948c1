using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Filtering;

/// <summary>
/// Chooses the frames whose steps never reach the filter: those of a blanked marker, and huge jumps that most electrodes make
/// together. To the filter the signal pauses there, so it does not ring, and spikes are seen again at once.
/// </summary>
internal sealed class StimulusCutter<T>(GroupSignals<T> group, InputGuard<T> guard, int frameBytes)
    where T : unmanaged, ILanes<T>
{
    private readonly int _hop = group.Timing.Hop;
    private readonly int _margin = group.Timing.BlankMargin;
    private readonly float _mostCredit = group.Timing.SomeFrames(Tuning.Stimulus.LongestPulseMs);
    private readonly SpanList<long> _unsettledJumps = new();
    private readonly LaneArray<T> _inverses = group.Noise.Filtered.Inverse;
    private float _credit;

    public bool IsAutomatic { get; set; }

    /// <summary>The frames of the last hop that were chosen.</summary>
    public SpanList<int> CutFrames { get; } = new();

    /// <summary>What the last hop's jumps add to the artifact score, since the later stages never see them.</summary>
    public float ExcessPower { get; private set; }

    /// <summary>Looks at the hop that the guard has just read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<byte> hop, HopBatch batch, long clock)
    {
        CutFrames.Clear();
        ExcessPower = 0;
        _credit = float.MinNative(_mostCredit, _credit + (Tuning.Stimulus.LargestShareOfTime * _hop));
        if (IsAutomatic && batch.Missing is null && group.Roster.Contributors > Tuning.NeuronSites)
        {
            FindJumps(hop, clock - _hop);
        }

        bool mayBeInStimulus = _unsettledJumps.Count + batch.Blanks.Count > 0;
        group.Roster.SetInStimulus(mayBeInStimulus && CutBlanks(batch, clock));
    }

    /// <returns>Whether the hop that settles next lies in a stimulus of either kind.</returns>
    private bool CutBlanks(HopBatch batch, long clock)
    {
        long settledTo = clock - group.Timing.SettledLag;
        long settledFrom = settledTo - _hop;
        bool isInStimulus = HasJump(settledFrom - _margin, settledTo + _margin);
        foreach (var (from, to) in batch.Blanks.Span)
        {
            isInStimulus |= from - _margin < settledTo && to + _margin > settledFrom;
            for (long frame = Math.Max(from, clock - _hop); frame < Math.Min(to, clock); frame++)
            {
                CutFrames.Add((int)(frame - (clock - _hop)));
            }
        }

        return isInStimulus;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasJump(long from, long to)
    {
        int done = 0;
        while (done < _unsettledJumps.Count && _unsettledJumps[done] < from)
        {
            done++;
        }

        if (done > 0)
        {
            _unsettledJumps.RemoveFirst(done);
        }

        return _unsettledJumps.Count > 0 && _unsettledJumps[0] < to;
    }

    // A jump of most channels shows on one of two that lie far apart.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FindJumps(ReadOnlySpan<byte> hop, long firstFrame)
    {
        var (first, last) = group.Roster.OuterContributors;
        if (Jumps(first))
        {
            CutJumps(hop, firstFrame, first);
        }
        else if (Jumps(last))
        {
            CutJumps(hop, firstFrame, last);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Jumps(int sentinel) => guard.LargestStepUv(sentinel) * _inverses.At(sentinel) > Tuning.Stimulus.JumpSd && group.Thresholds.IsKnown(sentinel);

    private void CutJumps(ReadOnlySpan<byte> hop, long firstFrame, int sentinel)
    {
        for (int frame = 0; frame < _hop && _credit >= 1; frame++)
        {
            float jumpSd = StepSd(hop, frame, sentinel);
            if (jumpSd > Tuning.Stimulus.JumpSd && MostJump(hop, frame))
            {
                _credit--;
                CutFrames.Add(frame);
                _unsettledJumps.Add(firstFrame + frame);
                ExcessPower += Math.Min(jumpSd * jumpSd, 1e12f);
            }
        }
    }

    // A huge spike can jump too, but only on the sites close to it.
    private bool MostJump(ReadOnlySpan<byte> hop, int frame)
    {
        float largestSd = 0;
        for (int channel = 0; channel < group.ChannelCount; channel++)
        {
            largestSd = float.MaxNumber(largestSd, StepSd(hop, frame, channel));
        }

        float leastSd = Math.Max(Tuning.Stimulus.JumpSd / 2, Tuning.Stimulus.SharedJump * largestSd);
        int jumping = 0;
        for (int channel = 0; channel < group.ChannelCount; channel++)
        {
            jumping += StepSd(hop, frame, channel) > leastSd ? 1 : 0;
        }

        return jumping >= Tuning.Stimulus.Quorum * group.Roster.Contributors;
    }

    private float StepSd(ReadOnlySpan<byte> hop, int frame, int channel)
    {
        float beforeUv = frame == 0 ? guard.BeforeUv(channel) : guard.Uv(hop[((frame - 1) * frameBytes)..], channel);
        return Math.Abs(guard.Uv(hop[(frame * frameBytes)..], channel) - beforeUv) * ToSd(channel);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float ToSd(int channel) =>
        group.Thresholds.IsKnown(channel) ? group.Noise.Filtered.Inverse.At(channel) * group.Roster.Weights.At(channel) : 0;
}
