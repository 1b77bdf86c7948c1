using System.Collections.Concurrent;
using System.Diagnostics;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>
/// The thread that denoises. It sits behind a queue of its own, so that when it falls behind or throws only spikes are lost.
/// Everything done to the denoiser is logged in the recording, which makes a replay exact.
/// </summary>
internal sealed class DenoiserStage : IDisposable
{
    private const int ChannelsPerThread = 512;

    /// <summary>A backlog is taken in blocks of up to this size, since fetching a group's state costs as much as several hops.</summary>
    private const int BacklogBytes = 8 << 20;

    /// <summary>Only a denoiser that is stuck has so many, and it will skip their samples.</summary>
    private const int MostWaitingBlanks = 100_000;
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private readonly ConcurrentQueue<Marker> _toBlank = new();
    private readonly StreamInfo _stream;
    private readonly LiveSettings _settings;
    private readonly Broadcast _broadcast;
    private readonly DelayMeter _delay;
    private readonly ChannelStatus[] _channels;
    private readonly ChannelReadings _readings;
    private readonly int _secondFrames;
    private Denoiser? _denoiser;
    private UnitSet? _units;
    private Recorder? _recorder;
    private long _nextSample;
    private long _nextReading;
    private long _failedAt = long.MinValue / 2;
    private long _busySince;
    private long _exactSince = -1;
    private long _restartEnd;
    private bool _isFresh;

    /// <exception cref="InputException">The profile or the units do not suit the stream.</exception>
    public DenoiserStage(ISignalSource source, LiveSettings settings, int blockFrames, Broadcast broadcast, DelayMeter delay)
    {
        _stream = source.Info;
        _settings = settings;
        _broadcast = broadcast;
        _delay = delay;
        _secondFrames = _stream.FramesIn(1000);
        _channels = new ChannelStatus[_stream.ChannelCount];
        _readings = new(_stream);
        Profile = settings.Profile;
        _units = settings.Units;
        UnitBoard = new(_stream, broadcast.Publish);
        UnitBoard.Use(_units, 0);
        Build(0);
        Outputs = new(_stream, Profile.Trials, broadcast);
        Window = settings.IsWindowNamed is { } isNamed ? new(_stream, TrialWindows.Of(Profile.Trials, isNamed)) : null;
        Outputs.Feed(Window?.Survey);
        int chunkFrames = Math.Max(blockFrames, Math.Min(_stream.FramesIn(16), BacklogBytes / _stream.BytesPerFrame));
        long secondBytes = (long)_secondFrames * _stream.BytesPerFrame;
        long maxBytes = source.IsLive ? Math.Min(5 * secondBytes, MemoryBudget.DenoiserBytes) : Math.Min(secondBytes / 4, 16 << 20);
        var whenFull = source.IsLive ? WhenFull.DropQueued : WhenFull.Wait;
        Queue = new(_stream, chunkFrames, maxBytes, whenFull) { CutEveryFrames = _readings.IntervalFrames };
    }

    public BlockQueue Queue { get; }

    public OutputStage Outputs { get; }

    public LiveWindow? Window { get; }

    public DenoiserProfile Profile { get; private set; }

    public UnitBoard UnitBoard { get; }

    public IReadOnlyList<string> Notes { get; private set; } = [];

    public int DelayFrames { get; private set; }

    public long SkippedFrames { get; private set; }

    /// <summary>The sample after the last block whose results have all been handed on.</summary>
    public long DenoisedUpTo => Volatile.Read(ref _nextSample);

    /// <summary>How long the present block has taken.</summary>
    public TimeSpan Busy => Volatile.Read(ref _busySince) is not 0 and var since ? Stopwatch.GetElapsedTime(since) : TimeSpan.Zero;

    private bool IsWindowFitted => Window?.Windows.Origin == WindowOrigin.Fitted;

    public void Add(SignalBlock block, Recorder? recorder) => Queue.Add(block, recorder: recorder);

    public void Add(Marker marker)
    {
        if (Profile.Blanking.Names(marker) && _toBlank.Count < MostWaitingBlanks)
        {
            _toBlank.Enqueue(marker);
        }

        Outputs.Add(marker);
    }

    /// <summary>At most a tenth of a second old.</summary>
    public ChannelStatus[] Channels()
    {
        lock (_channels)
        {
            return [.. _channels];
        }
    }

    /// <summary>Changes the profile between two blocks. Any thread may call it.</summary>
    /// <exception cref="InputException">The new profile does not suit the stream; nothing has changed.</exception>
    /// <exception cref="PipelineStateException">It does not suit the units in use; nothing has changed.</exception>
    public ProfileEvent Reconfigure(Func<DenoiserProfile, DenoiserProfile> change) => BetweenBlocks(denoiser =>
    {
        var profile = change(denoiser.Profile);
        if (_units?.Origin.Mismatch(_stream, profile) is { } reason)
        {
            throw new PipelineStateException(
                $"That profile is refused, because the units in use were learnt {reason}. Stop sorting first, and learn again after.");
        }

        long sample = denoiser.Reconfigure(profile);
        _isFresh = false;
        Describe(denoiser);
        Outputs.Use(Profile.Trials);
        Window?.Use(Profile.Trials);
        _recorder?.Add(new DenoiserAction(DenoiserStep.Reconfigure, denoiser.NextSample, sample, Profile, IsWindowFitted));
        var changed = new ProfileEvent(sample, Profile);
        _broadcast.Publish(changed);
        return changed;
    });

    /// <summary>Changes the units between two blocks, or with null stops sorting. Any thread may call it.</summary>
    /// <exception cref="InputException">The new units do not suit the stream or the profile; nothing has changed.</exception>
    public UnitsEvent ChangeUnits(UnitSet? units, string message)
    {
        // This prepares their templates too, which must not keep the denoiser waiting.
        units?.CheckFits(_stream, Profile);
        return BetweenBlocks(denoiser =>
        {
            long sample = denoiser.SetUnits(units);
            _units = units;
            _recorder?.Add(new DenoiserAction(DenoiserStep.Units, denoiser.NextSample, sample) { Units = units });
            UnitBoard.Use(units, sample);
            var changed = new UnitsEvent(sample, units, message);
            _broadcast.Publish(changed);
            return changed;
        });
    }

    /// <summary>Denoises until the queue is complete and empty.</summary>
    public void Run()
    {
        try
        {
            TakeAll();
        }
        catch (Exception error)
        {
            // The denoiser's own errors are dealt with block by block, so this one came from serving its output.
            _broadcast.Faults.Raise(
                FaultKind.DenoiserFailed, $"Spikes are no longer served; recording is not affected. {error.GetType().Name}: {error.Message}", again: true);
            _broadcast.Audience.CloseObserversInStep(error);
            Queue.Discard();
        }
    }

    public void Dispose()
    {
        Queue.Complete();
        _denoiser?.Dispose();
        _denoiser = null;
    }

    private T BetweenBlocks<T>(Func<Denoiser, T> change)
    {
        if (!_gate.TryEnter(s_patience))
        {
            throw new PipelineStateException("The denoiser is not answering; see the faults in the status.");
        }

        try
        {
            return change(_denoiser ?? throw new PipelineStateException("The denoiser is not running; see the faults in the status."));
        }
        finally
        {
            _gate.Exit();
        }
    }

    private void TakeAll()
    {
        while (Queue.WaitToTake())
        {
            if (Queue.TryTake(out var chunk))
            {
                Volatile.Write(ref _busySince, Stopwatch.GetTimestamp());
                lock (_gate)
                {
                    Take(chunk);
                }

                Volatile.Write(ref _busySince, 0);
            }
        }

        lock (_gate)
        {
            Finish();
        }
    }

    private void Take(Chunk chunk)
    {
        var block = chunk.Block;
        SkippedFrames += chunk.MissedFrames;
        if (chunk.MissedFrames > 0)
        {
            string message = $"The denoiser fell behind and skipped samples {_nextSample} to {block.FirstSample}; recording is not affected.";
            _broadcast.Faults.Raise(FaultKind.DenoiserBehind, message, again: true);
            block.GapCause = "the denoiser fell behind";
        }

        Outputs.Publish(block);
        DenoiserOutput? output = null;
        try
        {
            output = Denoise(chunk);
        }
        catch (Exception error)
        {
            Fail(error, block.EndSample);
        }

        if (output is null)
        {
            SkippedFrames += block.FrameCount;
            Outputs.PublishBlank(block.EndSample);
        }
        else
        {
            Publish(output);
            _delay.Add(chunk.QueuedAt);
            _readings.AfterBlock(_denoiser!, _broadcast.Audience);
            FitWindow(block.EndSample);
        }

        _recorder?.DenoisedUpTo(block.EndSample);
        Volatile.Write(ref _nextSample, block.EndSample);
    }

    private void FitWindow(long sample)
    {
        bool hasNews = Window?.Look() == true;
        Outputs.Feed(Window?.Survey);
        if (!hasNews)
        {
            return;
        }

        var windows = Window!.Windows;
        if (TrialWindows.AreAlike(windows.Usual, Profile.Trials))
        {
            _broadcast.Publish(new WindowEvent(sample, Window.Warning!, IsWarning: true));
            return;
        }

        MoveWindow(windows.Usual);
        _broadcast.Publish(new WindowEvent(sample, windows.Note!, IsWarning: false));
    }

    // Apart, so that its closure is not made for every block.
    private void MoveWindow(TrialSettings window)
    {
        Reconfigure(profile => profile with { Trials = profile.Trials with { OffsetS = window.OffsetS, WindowS = window.WindowS } });
        Outputs.MoveOpenWindows();
    }

    /// <returns>Null while the denoiser rests after a failure.</returns>
    private DenoiserOutput? Denoise(Chunk chunk)
    {
        var block = chunk.Block;
        if (chunk.Recorder != _recorder)
        {
            _recorder = chunk.Recorder;
            _exactSince = -1;
            _broadcast.Loop?.RecordTo(_recorder);
        }

        if (_denoiser is null)
        {
            if (block.FirstSample < _failedAt + _secondFrames)
            {
                return null;
            }

            Outputs.PublishBlank(block.FirstSample);
            Build(block.FirstSample);
        }

        KeepReplayExact(_denoiser!);
        if (chunk.MissedFrames > 0 && _denoiser!.NextSample < block.FirstSample)
        {
            _recorder?.Add(new DenoiserAction(DenoiserStep.Skip, _denoiser.NextSample, block.FirstSample));
        }

        Blank(_denoiser!, block);
        _isFresh = false;
        _settings.BeforeDenoising?.Invoke(block);
        _denoiser!.Taps = _broadcast.Audience.Taps;
        return _denoiser.Process(block);
    }

    /// <summary>A marker can come late, so a replay must be told when the denoiser learnt of it.</summary>
    private void Blank(Denoiser denoiser, SignalBlock block)
    {
        // Observers have had the block's markers, and the denoiser must get none that is not logged.
        block.Markers.Clear();
        while (_toBlank.TryDequeue(out var marker))
        {
            denoiser.BlankAt(marker.Sample);
            _recorder?.Add(new DenoiserAction(DenoiserStep.Blank, denoiser.NextSample, marker.Sample));
        }
    }

    /// <summary>Makes the denoiser forget any signal that the recording lacks: what came before it, or what a slow disk lost.</summary>
    private void KeepReplayExact(Denoiser denoiser)
    {
        long next = denoiser.NextSample;
        if (_recorder?.WholeFrom is not { } wholeFrom || wholeFrom <= _exactSince || next < wholeFrom || (!_isFresh && next < _restartEnd))
        {
            return;
        }

        _restartEnd = _isFresh ? next : denoiser.Restart();
        _exactSince = next;
        _broadcast.Loop?.SaveFrom(_restartEnd);
        _units = denoiser.Units;
        var step = _isFresh ? DenoiserStep.Start : DenoiserStep.Restart;
        _recorder.Add(new DenoiserAction(step, next, _restartEnd, denoiser.Profile, IsWindowFitted) { Units = _units });
    }

    private void Publish(DenoiserOutput output)
    {
        Outputs.Publish(output);
        _recorder?.Add(output);
        UnitBoard.Count(output);
        if (output.SettledSample >= _nextReading || !output.HealthChanges.IsEmpty)
        {
            _nextReading = output.SettledSample + (_secondFrames / 10);
            ReadChannels(_denoiser!);
            UnitBoard.Read(_denoiser!, output.SettledSample);
            if (Profile.Detection is { Frozen: true, FrozenNoiseUv.Count: 0 })
            {
                // Frozen from a cold start, the noise becomes known a little later.
                Profile = _denoiser!.Profile;
            }

            if (output.SettledSample > _failedAt + (3 * _secondFrames))
            {
                _broadcast.Faults.Clear(FaultKind.DenoiserFailed);
            }
        }
    }

    private void Finish()
    {
        Outputs.PublishMarkers();
        try
        {
            if (_denoiser is not null)
            {
                _denoiser.Taps = _broadcast.Audience.Taps;
                var output = _denoiser.Flush();
                _recorder?.Add(new DenoiserAction(DenoiserStep.Flush, _nextSample, _nextSample));
                Publish(output);
                _readings.Take(_denoiser, _broadcast.Audience);
            }
        }
        catch (Exception error)
        {
            Fail(error, _nextSample);
        }

        Outputs.PublishBlank(_nextSample);
        Outputs.Finish();
        Dispose();
    }

    private void Fail(Exception error, long sample)
    {
        _broadcast.Faults.Raise(
            FaultKind.DenoiserFailed, $"The denoiser failed and will start afresh; recording is not affected. {error.GetType().Name}: {error.Message}");
        _failedAt = sample;
        _denoiser?.Dispose();
        _denoiser = null;
    }

    private void Build(long firstSample)
    {
        int threads = Math.Clamp(_stream.ChannelCount / ChannelsPerThread, 1, Environment.ProcessorCount);
        _units?.CheckFits(_stream, Profile);
        _denoiser = new(_stream, Profile, firstSample, threads);
        _denoiser.SetUnits(_units);
        _isFresh = true;
        _exactSince = -1;
        Describe(_denoiser);
    }

    private void Describe(Denoiser denoiser)
    {
        Profile = denoiser.Profile;
        Notes = denoiser.Notes;
        DelayFrames = denoiser.DelayFrames;
        ReadChannels(denoiser);
    }

    private void ReadChannels(Denoiser denoiser)
    {
        lock (_channels)
        {
            for (int channel = 0; channel < _channels.Length; channel++)
            {
                _channels[channel] = denoiser.GetChannel(channel);
            }
        }
    }
}
