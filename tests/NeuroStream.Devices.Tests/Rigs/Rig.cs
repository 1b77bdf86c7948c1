using System.Collections.Concurrent;
using NeuroStream.HardwareSim;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tests;

/// <summary>A gap as the adapter reported it.</summary>
internal sealed record SeenGap(long Start, long Frames, string? Cause, bool IsEstimate);

/// <summary>A simulated device, the adapter that reads it, and a check of every sample that passes between them.</summary>
internal abstract class Rig : IDisposable
{
    public const double RateHz = 24414.0625;

    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromSeconds(90));
    private readonly ManualResetEventSlim _gate = new();
    private readonly ConcurrentQueue<string> _log = new();
    private CancellationTokenSource? _stop;
    private Task? _playing;
    private ISignalSource? _source;
    private long _truthOffset;
    private long _opensAt;

    public SimulatedDevice Device { get; private set; } = null!;

    public ISignalSource Source => _source!;

    public CancellationToken Timeout => _timeout.Token;

    public List<SeenGap> Gaps { get; } = [];

    public List<Marker> Markers { get; } = [];

    public long NextSample { get; private set; }

    /// <summary>The true number of the first frame received.</summary>
    public long? FirstTruth { get; private set; }

    /// <summary>Which of the pattern's channels the adapter was asked for; by default, all.</summary>
    public int[]? Columns { get; set; }

    public string LogText => string.Join('\n', _log);

    /// <summary>Replaces the device with a new one at the same address.</summary>
    public void Play(PlaybackOptions? options = null, int channels = 6, double rateHz = RateHz)
    {
        Stop();

        // A fault must not strike before the adapter has come close to the gate. The last frames before it may be held back.
        _opensAt = options?.Faults.Any() == true ? PatternSource.GateSample - 1000 : 0;
        var device = Device = CreateDevice(new PatternSource(channels, rateHz, _gate), (options ?? new()) with { Log = Log });
        var stop = _stop = new CancellationTokenSource();
        _playing = Task.Factory.StartNew(
            () =>
            {
                try
                {
                    device.Run(stop.Token);
                }
                catch (Exception error) when (error is OperationCanceledException or InputException)
                {
                    Log(error.Message);
                }
            },
            TaskCreationOptions.LongRunning);
    }

    public void Stop()
    {
        if (_stop is not null)
        {
            _stop.Cancel();
            _playing!.Wait();
            Device.Dispose();
            _stop.Dispose();
            _stop = null;
        }
    }

    public void Open(string settings = "") => _source = OpenSource(settings);

    /// <summary>Lets the signal past its gate without a first frame having been read.</summary>
    public void Release() => _gate.Set();

    public void Close() => _source?.Dispose();

    /// <summary>Reads and checks blocks. A sample's number must be its true one, shifted only by estimated gaps.</summary>
    public void ReadUntil(Func<bool> done)
    {
        var block = new SignalBlock(Source.Info, 301);
        try
        {
            while (!done())
            {
                Assert.True(Source.Read(block, Timeout));
                Check(block);
                if (NextSample >= _opensAt)
                {
                    _gate.Set();
                }
            }
        }
        catch (OperationCanceledException)
        {
            Assert.Fail($"Timed out at sample {NextSample} after {Gaps.Count} gaps:\n{LogText}");
        }
    }

    public void ReadMore(int frames)
    {
        long end = NextSample + frames;
        ReadUntil(() => NextSample >= end);
    }

    public void WaitUntil(Func<bool> condition) => Assert.True(SpinWait.SpinUntil(condition, TimeSpan.FromSeconds(60)), LogText);

    public void Log(string message) => _log.Enqueue(message);

    public virtual void Dispose()
    {
        Close();
        Stop();
        _timeout.Dispose();
        _gate.Dispose();
    }

    protected abstract SimulatedDevice CreateDevice(ISignalSource signal, PlaybackOptions options);

    protected virtual ISignalSource OpenSource(string settings) => DeviceSources.Open($"{Device.Address}?wait=60&{settings}", Log, Timeout);

    /// <summary>The exact float that stands for a stored step on this protocol.</summary>
    protected virtual float AsFloat(short step) => step * PatternSource.MicrovoltsPerStep;

    private void Check(SignalBlock block)
    {
        int channels = block.Info.ChannelCount;
        bool isInteger = block.Info.Format == SampleFormat.Integer16;
        long Step(int at) => isInteger ? block.Integers[at] : (long)Math.Round(block.Floats[at] / AsFloat(1));
        long truth = Step(0) + (30_000 * Step(1));
        Assert.InRange(block.FirstSample, NextSample, NextSample == 0 ? 0 : long.MaxValue);
        if (block.FirstSample > NextSample)
        {
            Gaps.Add(new(NextSample, block.FirstSample - NextSample, block.GapCause, block.GapIsEstimate));
        }

        if (NextSample == 0 || block.GapIsEstimate)
        {
            _truthOffset = truth - block.FirstSample;
        }

        for (int at = 0; at < block.FrameCount * channels; at++)
        {
            short expected = PatternSource.Value(block.FirstSample + _truthOffset + (at / channels), Columns?[at % channels] ?? (at % channels));
            if (isInteger ? block.Integers[at] != expected : block.Floats[at] != AsFloat(expected))
            {
                Assert.Fail($"Sample {block.FirstSample + (at / channels)}, channel {at % channels} is {Step(at)}, not {expected}:\n{LogText}");
            }
        }

        FirstTruth ??= truth;
        Markers.AddRange(block.Markers);
        NextSample = block.EndSample;
    }
}
