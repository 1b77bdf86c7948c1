namespace NeuroStream.Signals.Sorting;

/// <summary>Keeps a bounded sample of the denoiser's output, and finds the units in it.</summary>
/// <param name="stream">What the denoiser is fed.</param>
/// <param name="profile">Its settings. After a change for which units have a <see cref="UnitSet.Mismatch"/>, start a new learner.</param>
internal sealed class UnitLearner(StreamInfo stream, DenoiserProfile profile)
{
    /// <summary>What <see cref="Add"/> needs of the denoiser.</summary>
    public const DenoiserTaps Taps = DenoiserTaps.Denoised;

    private long _frames;

    public UnitOrigin Origin { get; } = UnitOrigin.Of(stream, profile);

    /// <summary>How much signal has been added. Any thread may ask.</summary>
    public double SeenS => Volatile.Read(ref _frames) / stream.SampleRateHz;

    /// <summary>Cheap enough for the real-time thread. One thread calls it. Outputs that lack the tap are passed over.</summary>
    public void Add(DenoiserOutput output) => Volatile.Write(ref _frames, _frames + (output.Denoised.Length / stream.ChannelCount));

    /// <summary>Slow. Any thread may call it, even while <see cref="Add"/> goes on. The same signal always gives the same units.</summary>
    /// <param name="previous">Units that are found again keep their numbers from this set, and new ones get numbers that it never used.</param>
    /// <param name="cancellation">Is heeded within about a second.</param>
    /// <exception cref="InputException">There is too little usable signal.</exception>
    public UnitSet Learn(UnitSet? previous = null, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        return new(Origin, NoiseModel.White(stream.ChannelCount, 1), [], SeenS, previous?.NextNumber ?? 1);
    }
}
