namespace NeuroStream.Signals.Version1;

/// <summary>The numbers that only version 1 uses. The rest it shares with the present method, in <see cref="Tuning"/>.</summary>
internal static class ReleasedTuning
{
    /// <summary>A much higher level of noise that lasts this long is the new noise.</summary>
    public const double RiseS = 1;

    /// <summary>Common noise counts as loud for this long after its last sign, which bridges its zero crossings.</summary>
    public const double HoldMs = 3;

    /// <summary>The memory of how many electrodes move.</summary>
    public const double MovingMs = 4;

    /// <summary>The memory of how often one electrode moves.</summary>
    public const double RestlessMs = 10;

    /// <summary>The memory of how further sources spread over a patch, and how often that is solved anew.</summary>
    public const double PatternMs = 30;
    public const double RefitMs = 4;

    /// <summary>The gate samples an event's surroundings this far apart.</summary>
    public const double StrideMs = 0.16;

    /// <summary>The event itself reaches this far either side of its peak.</summary>
    public const double SpikeHalfMs = 0.5;

    /// <summary>A spike's large side lobes lie within this time of it.</summary>
    public const double NearLobesMs = 2;

    /// <summary>An electrode's rejections make the gate stricter for this long.</summary>
    public const double RejectionMemoryMs = 40;

    /// <summary>Common noise this long before an event is reason for doubt.</summary>
    public const double LoudBeforeMs = 3;

    /// <summary>Common noise this long before an event sets how much of it referencing may have left.</summary>
    public const double ResidueBeforeMs = 2;

    public static Filtering.MatchedShape Matched => new(TroughMs: 0.08, FlankMs: 0.25, FlankShare: 0.5);
}
