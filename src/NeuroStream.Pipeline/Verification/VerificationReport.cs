namespace NeuroStream.Pipeline.Verification;

/// <summary>Something that is not as it was recorded. Samples are given where they are known.</summary>
internal sealed record Difference(string File, string Message, long? StartSample = null, long? EndSample = null, int? Channel = null)
{
    public string? ChannelName { get; init; }
}

/// <summary>Samples whose spikes could not be replayed, which is no sign that they are wrong.</summary>
internal sealed record UncheckedSpan(long StartSample, long EndSample, string Reason);

/// <summary>What checking a session found. Sample numbers are those of its logs.</summary>
internal sealed class VerificationReport
{
    private const int MaxListedPerFile = 20;

    private List<Difference> _differences = [];

    public bool Ok => DifferenceCount == 0;

    /// <summary>False after a crash, or while the recording runs.</summary>
    public required bool Closed { get; init; }

    public required long FirstSample { get; init; }

    public required long Frames { get; init; }

    /// <summary>The frames that have a checksum.</summary>
    public long CheckedFrames { get; set; }

    public long CheckedBytes { get; set; }

    /// <summary>Spikes, copies and rejected events on which the log and the replay agree.</summary>
    public long MatchedEvents { get; set; }

    public long MatchedSpikes { get; set; }

    public long MatchedCopies { get; set; }

    /// <summary>Spikes to which the log and the replay give the same unit.</summary>
    public long MatchedSortedSpikes { get; set; }

    /// <summary>Decisions of closed-loop rules on which the log and the replay agree.</summary>
    public long MatchedDecisions { get; set; }

    /// <summary>Those of them that fired.</summary>
    public long MatchedTriggers { get; set; }

    /// <summary>Triggers that were decided as fired, and then refused at their output.</summary>
    public long WithheldTriggers { get; set; }

    /// <summary>Decisions in samples that could not be replayed.</summary>
    public long UncheckedDecisions { get; set; }

    public long DifferenceCount { get; private set; }

    /// <summary>The first few of each file.</summary>
    public IReadOnlyList<Difference> Differences => _differences;

    public List<UncheckedSpan> NotReplayed { get; private set; } = [];

    public List<string> Notes { get; private set; } = [];

    public VerificationReport Copy()
    {
        var copy = (VerificationReport)MemberwiseClone();
        copy._differences = [.. _differences];
        copy.NotReplayed = [.. NotReplayed];
        copy.Notes = [.. Notes];
        return copy;
    }

    public void Add(Difference difference)
    {
        DifferenceCount++;
        if (_differences.Count(listed => listed.File == difference.File) < MaxListedPerFile)
        {
            _differences.Add(difference);
        }
    }
}
