namespace NeuroStream.Signals.Tests;

/// <summary>Everything a denoiser puts out, with the contract of its outputs checked on the way.</summary>
internal sealed class Run(Denoiser denoiser)
{
    private long _settled = denoiser.NextSample;

    public Denoiser Denoiser => denoiser;

    public List<SpikeEvent> Events { get; } = [];

    public List<float[]> Waveforms { get; } = [];

    public List<HealthChange> Health { get; } = [];

    /// <summary>Joined across outputs.</summary>
    public List<UnusableSpan> Unusable { get; } = [];

    public List<ArtifactSpan> Artifacts { get; } = [];

    public List<float> Filtered { get; } = [];

    public List<float> Denoised { get; } = [];

    public List<SignalRun> Runs { get; } = [];

    public List<SpikeEvent> Spikes => [.. Events.Where(spike => spike.Verdict == Verdict.Spike)];

    public Run Feed(Signal signal, int from, int to, int blockFrames = 4096, long sampleOffset = 0)
    {
        for (int first = from; first < to; first += blockFrames)
        {
            Take(denoiser.Process(signal.Block(first, Math.Min(blockFrames, to - first), sampleOffset)));
        }

        return this;
    }

    public Run FeedInPieces(SignalBlock block, params long[] cuts)
    {
        foreach (var (from, to) in cuts.Prepend(block.FirstSample).Zip(cuts.Append(block.EndSample)))
        {
            Take(denoiser.ProcessPiece(block, from, to));
        }

        return this;
    }

    /// <summary>Begins each block before it ends the last, where the denoiser allows that.</summary>
    /// <returns>For each block, whether it did.</returns>
    public List<bool> Overlap(IEnumerable<SignalBlock> blocks)
    {
        List<bool> wereBegun = [];
        foreach (var block in blocks)
        {
            bool isBegun = denoiser.TryBegin(block);
            EndLast();
            wereBegun.Add(isBegun);
            if (!isBegun)
            {
                Take(denoiser.Process(block));
            }
        }

        EndLast();
        return wereBegun;

        void EndLast()
        {
            if (wereBegun is [.., true])
            {
                Take(denoiser.EndOldest());
            }
        }
    }

    public Run Flush()
    {
        Take(denoiser.Flush());
        Assert.Equal(denoiser.NextSample, _settled);
        return this;
    }

    public double ScoreOf(long from, long to) => ArtifactScore.Of(
        Artifacts.Sum(span => span.ExcessPower * (double)Math.Max(0, Math.Min(span.EndSample, to) - Math.Max(span.StartSample, from))) / (to - from), 0);

    public void AssertSameAs(Run other)
    {
        Assert.Equal(other.Events, Events);
        Assert.Equal(other.Waveforms.SelectMany(waveform => waveform).ToArray().AsSpan(), Waveforms.SelectMany(waveform => waveform).ToArray().AsSpan());
        Assert.Equal(other.Health, Health);
        Assert.Equal(other.Unusable.OrderBy(span => (span.StartSample, span.Channel)), Unusable.OrderBy(span => (span.StartSample, span.Channel)));
        Assert.Equal(other.Artifacts, Artifacts);
        Assert.Equal(other.Filtered.ToArray().AsSpan(), Filtered.ToArray().AsSpan());
        Assert.Equal(other.Denoised.ToArray().AsSpan(), Denoised.ToArray().AsSpan());
    }

    private void Take(DenoiserOutput output)
    {
        Assert.Equal(_settled, output.StartSample);
        _settled = output.SettledSample;
        foreach (var spike in output.Events)
        {
            Assert.InRange(spike.Sample, output.StartSample, output.SettledSample - 1);
            Assert.True(Events.Count == 0 || (Events[^1].Sample, Events[^1].Channel).CompareTo((spike.Sample, spike.Channel)) < 0);
            Events.Add(spike with { WaveformStart = 0 });
            Waveforms.Add(output.Waveform(spike).ToArray());
        }

        foreach (var span in output.Unusable)
        {
            Assert.True(output.StartSample <= span.StartSample && span.EndSample <= output.SettledSample);
            Join(Unusable, span, open => open with { EndSample = 0 } == span with { StartSample = open.StartSample, EndSample = 0 } && open.EndSample == span.StartSample,
                open => open with { EndSample = span.EndSample });
        }

        foreach (var span in output.Artifacts)
        {
            Join(Artifacts, span, open => open.EndSample == span.StartSample && open.ExcessPower == span.ExcessPower, open => open with { EndSample = span.EndSample });
        }

        foreach (var run in output.Runs)
        {
            Join(Runs, run, open => open.FirstSample + open.FrameCount == run.FirstSample, open => open with { FrameCount = open.FrameCount + run.FrameCount });
        }

        Health.AddRange(output.HealthChanges);
        Filtered.AddRange(output.Filtered);
        Denoised.AddRange(output.Denoised);
    }

    private static void Join<T>(List<T> all, T next, Predicate<T> continues, Func<T, T> extend)
    {
        int index = all.FindLastIndex(continues);
        if (index < 0)
        {
            all.Add(next);
        }
        else
        {
            all[index] = extend(all[index]);
        }
    }
}
