using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals;

/// <summary>
/// Filters, references, detects and judges a stream, block by block. The output depends on the samples and the settings
/// alone: not on block size, thread count or vector width. One thread calls it.
/// </summary>
public sealed class Denoiser : IDisposable
{
    private const double HandoverMs = 250;
    private const int MostEngines = 4;
    private const DenoiserTaps AllTaps = DenoiserTaps.Waveforms | DenoiserTaps.Filtered | DenoiserTaps.Denoised;

    private readonly StreamInfo _stream;
    private readonly VectorWidth _width;
    private readonly GroupWorkers _workers;

    /// <summary>The engine that answers now, then any that warm up beside it to take over.</summary>
    private readonly List<Engine> _engines = [];
    private readonly ChannelHealth[] _reportedHealth;
    private readonly HashSet<string> _blankedNames = new(StringComparer.OrdinalIgnoreCase);
    private readonly byte[] _lastFrame;
    private readonly DenoiserOutput _output;
    private bool _firstHealthIsDue = true;
    private bool _flushed;

    /// <param name="stream">What the blocks will hold.</param>
    /// <param name="profile">The settings.</param>
    /// <param name="firstSample">The number of the first sample.</param>
    /// <param name="threads">How many cores may share the channel groups.</param>
    /// <exception cref="InputException">The profile does not suit the stream.</exception>
    public Denoiser(StreamInfo stream, DenoiserProfile profile, long firstSample = 0, int threads = 1)
        : this(stream, profile, VectorWidths.Best, firstSample, threads)
    {
    }

    internal Denoiser(StreamInfo stream, DenoiserProfile profile, VectorWidth width, long firstSample = 0, int threads = 1)
        : this(stream, profile, width, firstSample, new GroupWorkers(Math.Max(1, threads)))
    {
    }

    /// <summary>Shares its threads with the caller's chores.</summary>
    internal Denoiser(StreamInfo stream, DenoiserProfile profile, GroupWorkers workers)
        : this(stream, profile, VectorWidths.Best, firstSample: 0, workers)
    {
    }

    private Denoiser(StreamInfo stream, DenoiserProfile profile, VectorWidth width, long firstSample, GroupWorkers workers)
    {
        ProfileCheck.Validate(profile, stream);
        (_stream, _width, NextSample) = (stream, width, firstSample);
        _workers = workers;
        _reportedHealth = new ChannelHealth[stream.ChannelCount];
        _lastFrame = new byte[stream.BytesPerFrame];
        _output = new(firstSample);
        _engines.Add(new(stream, profile, firstSample, firstSample, width, _workers));
    }

    /// <summary>The latest profile accepted, with <see cref="DetectionSettings.FrozenNoiseUv"/> filled in while frozen.</summary>
    public DenoiserProfile Profile
    {
        get
        {
            float[] noiseUv = Latest.Profile.Detection.Frozen ? Latest.FrozenNoiseUv() : [];
            return ProfileCheck.WithFrozenNoise(Latest.Profile, noiseUv.Any(uv => uv > 0) ? noiseUv : []);
        }
    }

    /// <summary>The steps that cannot help with this stream, in words for the user.</summary>
    public IReadOnlyList<string> Notes =>
    [
        .. ProfileCheck.Notes(Latest.Profile, _stream),
        .. Latest.Profile.Blanking.Markers.Where(name => _flushed && !_blankedNames.Contains(name))
            .Select(name => $"No line or marker is named \"{name}\", so blanking.markers (--blank) did nothing for it; info lists a recording's events."),
    ];

    /// <summary>The most frames that must follow a trough before its verdict is given.</summary>
    public int DelayFrames => Latest.Timing.SettledLag + Latest.Timing.Hop - 1;

    /// <summary>The sample after the last one fed.</summary>
    public long NextSample { get; private set; }

    /// <summary>May change between calls.</summary>
    public DenoiserTaps Taps { get; set; }

    /// <summary>Blocks that are a multiple of this are processed fastest.</summary>
    internal int HopFrames => Latest.Timing.Hop;

    /// <summary>The units that spikes are matched to; null for none. <see cref="Restart"/> replaces it with a set that holds their present sizes.</summary>
    internal UnitSet? Units { get; private set; }

    private Engine Latest => _engines[^1];

    /// <summary>Takes the next block, of any size. A jump in sample numbers is a gap. Its markers are blanked if the profile names them.</summary>
    public DenoiserOutput Process(SignalBlock block) => ProcessPiece(block, block.FirstSample, block.EndSample);

    /// <summary>Takes a piece of a block. A marker outside the block goes with the nearest piece.</summary>
    internal DenoiserOutput ProcessPiece(SignalBlock block, long fromSample, long toSample)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(fromSample, NextSample, "block.FirstSample");
        if (!IsOfTheStream(block))
        {
            throw new ArgumentException($"The block is not of the stream {_stream.Name}.", nameof(block));
        }

        var frames = block.Between(fromSample, toSample);
        BlankMarkersOf(block, fromSample == block.FirstSample ? long.MinValue : fromSample, toSample == block.EndSample ? long.MaxValue : toSample - 1);
        foreach (var engine in Prepare())
        {
            if (fromSample > NextSample)
            {
                engine.FeedGap(NextSample, fromSample - NextSample);
            }

            engine.Feed(frames);
        }

        MoveTo(toSample, frames.Span);
        return Gather();
    }

    /// <summary>
    /// Does what <see cref="Process"/> does, but leaves the block to the other threads, which can so go from one block to the next without
    /// waiting for each other. Until <see cref="EndOldest"/> has been called for it, the block must not change, and the only other call
    /// allowed is one to begin the next.
    /// </summary>
    /// <returns>False, with nothing done, if the block has to go through <see cref="Process"/>, as one after a gap does.</returns>
    internal bool TryBegin(SignalBlock block)
    {
        if (_flushed || _engines.Count > 1 || block.FirstSample != NextSample || !IsOfTheStream(block) || block.Markers.Any(Latest.Profile.Blanking.Names))
        {
            return false;
        }

        Latest.Taps = Taps;
        if (!Latest.TryBegin(block.Memory))
        {
            return false;
        }

        MoveTo(block.EndSample, block.Memory.Span);
        return true;
    }

    /// <summary>Gives what <see cref="Process"/> would have given for the oldest block that was begun.</summary>
    internal DenoiserOutput EndOldest()
    {
        Latest.EndOldest();
        return Gather();
    }

    /// <summary>Ends the stream, and gives the results up to its last sample.</summary>
    public DenoiserOutput Flush()
    {
        foreach (var engine in Prepare())
        {
            engine.Flush(NextSample, _lastFrame);
        }

        _flushed = true;
        return Gather();
    }

    public ChannelStatus GetChannel(int channel) => _engines[0].StatusOf(channel);

    /// <summary>How the unit at an index of <see cref="Units"/> is doing.</summary>
    internal UnitReading GetUnit(int index) => _engines[0].Sorting!.Read(index);

    /// <summary>
    /// Starts, changes or, with null, ends sorting: before the first block or between any two. A replay is exact when it makes the same
    /// call at the same <see cref="NextSample"/>. While units are in use, <see cref="Reconfigure"/> refuses a profile that they do not suit.
    /// </summary>
    /// <returns>The sample from which the set decides. No verdict on it has been given yet.</returns>
    /// <exception cref="InputException">The units do not suit the stream or the profile; nothing has changed.</exception>
    internal long SetUnits(UnitSet? units)
    {
        units?.CheckFits(_stream, Latest.Profile);
        Units = units;
        _engines.ForEach(engine => engine.SetUnits(units));
        return _output.SettledSample;
    }

    /// <summary>
    /// Changes the profile while running. Thresholds, freezing, bad channels and rejection criteria change at once. For anything
    /// else new filters warm up beside the old ones for 0.25 s, so detection has no hole. A replay is exact when it makes the same
    /// call, with <see cref="Profile"/> as it read afterwards, at the same <see cref="NextSample"/>.
    /// </summary>
    /// <returns>The sample from which the new profile decides. No verdict on it has been given yet.</returns>
    /// <exception cref="InputException">The profile does not suit the stream; nothing has changed.</exception>
    public long Reconfigure(DenoiserProfile profile)
    {
        ProfileCheck.Validate(profile, _stream);
        Units?.CheckFits(_stream, profile);
        if (ProfileCheck.NeedsNewEngine(Latest.Profile, profile))
        {
            if (_engines.Count >= MostEngines)
            {
                throw new InputException("Profile: earlier changes are still warming up; try again after 0.25 s of signal.");
            }

            // Noise that was frozen under another filter or detector would give the wrong thresholds.
            bool isStale = !ProfileCheck.SharesNoise(Latest.Profile, profile) && profile.Detection.FrozenNoiseUv.SequenceEqual(Profile.Detection.FrozenNoiseUv);
            long from = HandOverTo(isStale ? ProfileCheck.WithFrozenNoise(profile, []) : profile);
            Latest.TakeBlanksOf(_engines[^2]);
            return from;
        }

        // The latest engine goes first, and the others freeze at its values, since those are what the profile will say.
        int first = _engines.FindLastIndex(engine => ProfileCheck.NeedsNewEngine(engine.Profile, profile)) + 1;
        Latest.Configure(profile);
        _engines[first..^1].ForEach(engine => engine.Configure(Profile));
        var (results, timing) = (_engines[first].Results, _engines[first].Timing);
        return Math.Max(results.ReportFrom, results.SettledSample + timing.SettledLag - timing.DetectorLag);
    }

    /// <summary>Forgets the past, with no hole in detection, so that a recording that starts here can be replayed exactly.</summary>
    /// <returns>The sample from which the output equals that of a new denoiser with <see cref="Profile"/> that starts at <see cref="NextSample"/>.</returns>
    /// <remarks>If units are in use, that denoiser needs them as they read after this call.</remarks>
    public long Restart()
    {
        Units = FollowedUnits();
        return HandOverTo(Profile);
    }

    /// <summary>Blanks those of a block's markers in a stretch that the profile names.</summary>
    private void BlankMarkersOf(SignalBlock block, long firstSample, long lastSample)
    {
        for (int index = 0; index < block.Markers.Count; index++)
        {
            var marker = block.Markers[index];
            if (marker.Sample >= firstSample && marker.Sample <= lastSample && Latest.Profile.Blanking.Names(marker))
            {
                _blankedNames.Add(marker.Name);
                BlankAt(marker.Sample);
            }
        }
    }

    /// <summary>Blanks a stimulus. A replay is exact when it makes the same call at the same <see cref="NextSample"/>.</summary>
    internal void BlankAt(long sample)
    {
        long end = sample + Math.Max(1, _stream.FramesIn(Latest.Profile.Blanking.DurationMs));
        foreach (var engine in _engines)
        {
            engine.Blank(sample, end);
        }
    }

    public void Dispose() => _workers.Dispose();

    private bool IsOfTheStream(SignalBlock block) => block.Info.ChannelCount == _stream.ChannelCount && block.Info.Format == _stream.Format;

    private void MoveTo(long sample, ReadOnlySpan<byte> framesBefore)
    {
        NextSample = sample;
        framesBefore[Math.Max(0, framesBefore.Length - _lastFrame.Length)..].CopyTo(_lastFrame);
    }

    // From the latest engine, which is the only one that a replay from the last restart is sure to have.
    private UnitSet? FollowedUnits() => Units?.WithScales(index => Latest.Sorting!.Read(index).Scale);

    private long HandOverTo(DenoiserProfile profile)
    {
        long from = NextSample + _stream.FramesIn(HandoverMs);
        var successor = new Engine(_stream, profile, NextSample, from, _width, _workers);
        successor.SetUnits(FollowedUnits());
        Latest.Results.ReportUntil = from;
        _engines.Add(successor);
        return from;
    }

    private List<Engine> Prepare()
    {
        if (_flushed || Latest.HasBegun)
        {
            throw new InvalidOperationException(_flushed ? "The denoiser has been flushed." : "A block that was begun has not been ended.");
        }

        // A successor's results may wait for several calls, between which the taps can change.
        for (int index = 0; index < _engines.Count; index++)
        {
            _engines[index].Taps = index == 0 ? Taps : AllTaps;
        }

        return _engines;
    }

    private DenoiserOutput Gather()
    {
        _output.Clear();
        while (true)
        {
            var results = _engines[0].Results;
            if (_firstHealthIsDue && results.Output.SettledSample > results.ReportFrom)
            {
                _firstHealthIsDue = false;
                ReportFirstHealth(results);
            }

            foreach (var change in results.Output.HealthChanges)
            {
                _reportedHealth[change.Channel] = change.Health;
            }

            _output.TakeFrom(results.Output, Taps);
            results.Output.Clear();
            if (_engines.Count == 1 || results.Output.SettledSample < _engines[1].Results.ReportFrom)
            {
                if (Units is not null && _output.SettledSample > _output.StartSample)
                {
                    _output.UnitSpans.Add(new(_output.StartSample, _output.SettledSample, Units));
                }

                return _output;
            }

            _engines.RemoveAt(0);
            _firstHealthIsDue = true;
        }
    }

    private void ReportFirstHealth(ResultCollector results)
    {
        for (int channel = 0; channel < _reportedHealth.Length; channel++)
        {
            if (_reportedHealth[channel] != results.FirstHealth[channel])
            {
                _reportedHealth[channel] = results.FirstHealth[channel];
                _output.HealthList.Add(new(results.ReportFrom, channel, _reportedHealth[channel]));
            }
        }
    }
}
