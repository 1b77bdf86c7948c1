namespace NeuroStream.Signals.Sorting;

internal enum UnitState
{
    Steady,

    /// <summary>Its spikes have moved so far in size or shape that some are likely missed. Learn again.</summary>
    BeingLost,

    /// <summary>It has not fired for far longer than its rate would suggest. It may be gone, or only at rest.</summary>
    Silent,
}

/// <summary>How a unit is doing now.</summary>
/// <param name="Number">The unit's.</param>
/// <param name="Spikes">Matched since its set took effect, or since the denoiser last restarted.</param>
/// <param name="Scale">The size of its recent spikes, as a multiple of the size that was learnt.</param>
/// <param name="Residual">What is left of its recent spikes once the waveform is taken away, in SDs of the noise: about 1 for a good fit.</param>
/// <param name="State">What those come to.</param>
internal readonly record struct UnitReading(int Number, long Spikes, float Scale, float Residual, UnitState State);
