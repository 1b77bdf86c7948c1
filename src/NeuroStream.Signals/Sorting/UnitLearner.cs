namespace NeuroStream.Signals.Sorting;

/// <summary>Keeps a bounded sample of the denoiser's output, spread evenly over all that it is given, and finds the units in it.</summary>
internal sealed class UnitLearner
{
    /// <summary>What <see cref="Add"/> needs of the denoiser.</summary>
    public const DenoiserTaps Taps = DenoiserTaps.Denoised;

    /// <summary>Below this rate a spike has too few samples to have a shape.</summary>
    public const double LeastRateHz = 8000;
    public const double LeastS = 2;

    /// <summary>It keeps as much as fits in the usual bytes, within these times, and never more than the most bytes.</summary>
    private const double ShortestKeptS = 60;
    private const double LongestKeptS = 600;
    private const long UsualBytes = 256 << 20;

    private readonly StreamInfo _stream;
    private readonly Polarity _polarity;
    private readonly int _stretchFrames;
    private readonly int _mostStretches;

    /// <summary>The one of the highest rank is the next to go.</summary>
    private readonly PriorityQueue<Stretch, uint> _kept = new(Comparer<uint>.Create((a, b) => b.CompareTo(a)));
    private Stretch? _filling;
    private long _nextStart = long.MinValue;
    private uint _rank;
    private long _frames;

    /// <param name="stream">What the denoiser is fed.</param>
    /// <param name="profile">Its settings. After a change for which units have a <see cref="UnitSet.Mismatch"/>, start a new learner.</param>
    /// <param name="mostBytes">For the kept signal; null for <see cref="MemoryBudget.LearningBytes"/>.</param>
    public UnitLearner(StreamInfo stream, DenoiserProfile profile, long? mostBytes = null)
    {
        _stream = stream;
        _polarity = profile.Detection.Polarity;
        Origin = UnitOrigin.Of(stream, profile);
        _stretchFrames = stream.FramesIn(1000 * Stretch.Seconds);
        double bytesPerS = sizeof(ushort) * stream.ChannelCount * stream.SampleRateHz;
        double wantedS = Math.Clamp(UsualBytes / bytesPerS, ShortestKeptS, LongestKeptS);
        double keptS = Math.Min(wantedS, (mostBytes ?? MemoryBudget.LearningBytes) / bytesPerS);
        _mostStretches = (int)(keptS / Stretch.Seconds);
    }

    public UnitOrigin Origin { get; }

    /// <summary>How much signal has been added. Any thread may ask.</summary>
    public double SeenS => Volatile.Read(ref _frames) / _stream.SampleRateHz;

    /// <summary>Cheap enough for the real-time thread. One thread calls it. Outputs that lack the tap are passed over.</summary>
    public void Add(DenoiserOutput output)
    {
        var framesUv = output.Denoised;
        Volatile.Write(ref _frames, _frames + (framesUv.Length / _stream.ChannelCount));
        foreach (var run in framesUv.IsEmpty ? [] : output.Runs)
        {
            for (long sample = run.FirstSample, end = sample + run.FrameCount; sample < end;)
            {
                bool isAfterGap = _filling is not null && _filling.FirstSample + _filling.Filled != sample;
                if (sample >= _nextStart || isAfterGap)
                {
                    Begin(sample);
                }

                int frames = (int)(Math.Min(end, _nextStart) - sample);
                _filling?.Append(framesUv[..(frames * _stream.ChannelCount)], output);
                framesUv = framesUv[(frames * _stream.ChannelCount)..];
                sample += frames;
                KeepIfFull();
            }
        }
    }

    /// <summary>Slow. Any thread may call it, even while <see cref="Add"/> goes on. The same signal always gives the same units.</summary>
    /// <param name="previous">Units that are found again keep their numbers from this set, and new ones get numbers that it never used.</param>
    /// <param name="cancellation">Is heeded within about a second.</param>
    /// <exception cref="InputException">There is too little usable signal.</exception>
    public UnitSet Learn(UnitSet? previous = null, CancellationToken cancellation = default)
    {
        if (_stream.SampleRateHz < LeastRateHz)
        {
            throw new InputException($"{_stream.Name}: at {_stream.SampleRateHz} Hz spikes have no shape to sort by; use a stream of {LeastRateHz} Hz or more.");
        }

        Stretch[] stretches;
        lock (_kept)
        {
            stretches = [.. _kept.UnorderedItems.Select(item => item.Element).OrderBy(stretch => stretch.FirstSample)];
        }

        double cleanS = stretches.Sum(stretch => (long)stretch.IsDirty.Count(false)) / _stream.SampleRateHz;
        if (cleanS < LeastS)
        {
            throw new InputException(
                $"{_stream.Name}: only {cleanS:0.#} s of signal is free of artifacts and faults, and learning units takes {LeastS} s; give it a minute or more.");
        }

        var material = new Material(_stream, stretches, _polarity, cancellation);
        var units = new UnitSearch(material).Run();
        return UnitNumbers.Assign(new(Origin, material.Noise, units, stretches.Length * Stretch.Seconds), previous);
    }

    private void Begin(long sample)
    {
        // Steps of the golden ratio spread the lowest ranks evenly over time, and keep in step with no train of trials.
        _rank += 0x9E3779B9;
        _nextStart = sample + _stretchFrames;
        bool isWanted = _kept.Count < _mostStretches || (_kept.TryPeek(out _, out uint highest) && _rank < highest);
        _filling = isWanted ? new(sample, _stretchFrames, _stream.ChannelCount) : null;
    }

    private void KeepIfFull()
    {
        if (_filling?.Filled != _stretchFrames)
        {
            return;
        }

        if (_filling.IsExcluded.Contains(false))
        {
            lock (_kept)
            {
                _kept.Enqueue(_filling, _rank);
                if (_kept.Count > _mostStretches)
                {
                    _kept.Dequeue();
                }
            }
        }

        _filling = null;
    }
}
