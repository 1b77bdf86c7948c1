using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>An animal doing a go/no-go task under an electrode array, with known truth. It gives samples as fast as they are read.</summary>
internal sealed class SyntheticBooth : ISignalSource
{
    public const double MicrovoltsPerStep = 0.195;

    private readonly Canvas _canvas;
    private readonly Background _background;
    private readonly Neurons _neurons;
    private readonly Experiment _experiment;
    private readonly Disturbances _disturbances;
    private readonly BankNoise? _banks;
    private readonly Episodes _episodes;
    private readonly Spells _spells;
    private readonly short[] _steps;
    private readonly float[] _drive = new float[Canvas.Frames];
    private readonly Queue<(TrueTrial Trial, TrueArtifact? Artifact)> _comingTrials = new();
    private readonly List<TrueSpike>? _comingSpikes;
    private readonly long _endSample;
    private long _nextSample;

    public SyntheticBooth(BoothOptions? options = null)
    {
        Options = options ??= new();
        Info = Describe(options);
        options.Check();
        Truth = new(options);
        _canvas = new(options.Channels);
        _background = new(options, Truth, _canvas);
        _banks = options.Banks is { } banks ? new(options, banks, _canvas) : null;
        _spells = new(options, _canvas);
        _episodes = new(options, Truth, _canvas);
        _neurons = new(options, Truth, _canvas, _spells);
        _experiment = new(options, Truth, _canvas);
        _disturbances = new(options, _canvas);
        _steps = new short[_canvas.Values.Length];
        _comingSpikes = options.KeepTruth ? [] : null;
        _endSample = options.DurationS is { } seconds ? (long)Math.Round(seconds * options.SampleRateHz) : long.MaxValue;
    }

    public BoothOptions Options { get; }

    public BoothTruth Truth { get; }

    public StreamInfo Info { get; }

    public bool IsLive => false;

    /// <summary>Fills the whole block until the end. A trial's marker comes with the block that holds its sample.</summary>
    public bool Read(SignalBlock block, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        block.Begin(_nextSample, (int)Math.Min(block.CapacityFrames, _endSample - _nextSample));
        for (var rest = block.Integers; !rest.IsEmpty;)
        {
            if (_nextSample == _canvas.End)
            {
                DrawNext();
            }

            int frames = (int)(Math.Min(block.EndSample, _canvas.End) - _nextSample);
            CopyFrames((int)(_nextSample - _canvas.Start), frames, rest);
            rest = rest[(frames * Info.ChannelCount)..];
            _nextSample += frames;
        }

        Reveal(block);
        _episodes.Reveal(block);
        return block.FrameCount > 0;
    }

    /// <summary>The rest of a booth that has a duration, as one block with all its markers.</summary>
    public SignalBlock ReadAll()
    {
        var block = new SignalBlock(Info, Math.Max(1, checked((int)(_endSample - _nextSample))));
        Read(block, CancellationToken.None);
        return block;
    }

    /// <summary>Writes the rest of a booth that has a duration as headerless int16, and its trial log with a <c>contaminated</c> column.</summary>
    public void Save(string rawPath, string trialsPath)
    {
        ArgumentOutOfRangeException.ThrowIfEqual(_endSample, long.MaxValue, nameof(Options.DurationS));
        using var raw = File.Create(rawPath);
        using var log = new StreamWriter(trialsPath);
        string[] columns = ["type", "level", "masker", "polarity", "response"];
        log.WriteLine($"start,{string.Join(',', columns)},contaminated");
        var block = new SignalBlock(Info, Canvas.Frames);
        TrialStarted += Log;
        while (Read(block, CancellationToken.None))
        {
            raw.Write(block.Bytes);
        }

        TrialStarted -= Log;
        void Log(TrueTrial trial)
        {
            var attributes = trial.ToMarker().Attributes;
            string start = (trial.Sample / Info.SampleRateHz).ToString("F6", CultureInfo.InvariantCulture);
            log.WriteLine($"{start},{string.Join(',', columns.Select(column => attributes[column]))},{(trial.Contaminated ? '1' : '0')}");
        }
    }

    /// <summary>Raised on the reading thread, for those who want each trial's truth without keeping it.</summary>
    public event Action<TrueTrial>? TrialStarted;

    public void Dispose()
    {
    }

    private static StreamInfo Describe(BoothOptions options)
    {
        var plain = StreamInfo.Uniform("synthetic booth", options.SampleRateHz, options.Channels, SampleFormat.Integer16, MicrovoltsPerStep);
        return options is { Layout.Sites: var sites, HideSites: false }
            ? new(plain.Name, plain.SampleRateHz, [.. plain.Channels.Zip(sites, (channel, site) => channel with { Site = site })], plain.Format)
            : plain;
    }

    private void DrawNext()
    {
        _canvas.Start = _canvas.End;
        _background.Draw();
        while (_experiment.NextTrialSample < _canvas.End)
        {
            var artifact = _disturbances.Plan(_experiment.NextTrialSample);
            _comingTrials.Enqueue((_experiment.StartTrial(artifact?.Kind ?? ArtifactKinds.None), artifact));
        }

        _experiment.Draw(_drive);
        _neurons.Draw(_drive, _comingSpikes);
        _disturbances.Draw();
        _banks?.Draw();
        _background.DrawFaults();
        _episodes.Draw();
        _spells.Draw(_background.OffsetsUv);
        _canvas.Quantise(_steps, (float)MicrovoltsPerStep);
    }

    private void CopyFrames(int first, int count, Span<short> target)
    {
        int channels = Info.ChannelCount;
        if (channels == _canvas.Stride)
        {
            _steps.AsSpan(first * channels, count * channels).CopyTo(target);
            return;
        }

        for (int frame = 0; frame < count; frame++)
        {
            _steps.AsSpan((first + frame) * _canvas.Stride, channels).CopyTo(target[(frame * channels)..]);
        }
    }

    /// <summary>Drawing runs ahead of reading, so markers and truth wait until their samples are handed out.</summary>
    private void Reveal(SignalBlock block)
    {
        while (_comingTrials.TryPeek(out var next) && next.Trial.Sample < _nextSample)
        {
            _comingTrials.Dequeue();
            if (Options.KeepTruth && next.Artifact is { } artifact)
            {
                Truth.Artifacts.Add(artifact);
            }

            if (Options.Trials)
            {
                block.Markers.Add(next.Trial.ToMarker());
                TrialStarted?.Invoke(next.Trial);
            }

            if (Options.Trials && Options.KeepTruth)
            {
                Truth.Trials.Add(next.Trial);
            }
        }

        if (_comingSpikes is { Count: > 0 })
        {
            _comingSpikes.Sort(static (a, b) => (a.Sample, a.Channel).CompareTo((b.Sample, b.Channel)));
            int before = Truth.Spikes.Count;
            Truth.Spikes.AddRange(_comingSpikes.TakeWhile(spike => spike.Sample < _nextSample));
            _comingSpikes.RemoveRange(0, Truth.Spikes.Count - before);
        }
    }
}
