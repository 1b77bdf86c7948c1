using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Runs a source through the denoiser into observers, as fast as they go and losing nothing.</summary>
internal sealed class Replay : IDisposable
{
    private const int StepsInFlight = 5;

    /// <summary>Enough that fetching each group's state, and handing over between threads, count for little.</summary>
    private const int BlockSamples = 768 * 1024;
    private const int MostBlockSamples = 4 * 1024 * 1024;

    private readonly ISignalSource _source;
    private readonly Denoiser? _denoiser;
    private readonly TrialTrigger? _trigger;
    private readonly IReadOnlyList<DenoiserAction>? _steps;
    private readonly int _blockFrames;
    private readonly int _threads;
    private readonly GroupWorkers _workers;

    /// <param name="source">Stays the caller's to dispose.</param>
    /// <param name="profile">Null for raw blocks, markers and gaps alone.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="InputException">The profile or an option does not suit the stream.</exception>
    public Replay(ISignalSource source, DenoiserProfile? profile, ReplayOptions? options = null)
    {
        options ??= new();
        _source = source;
        _steps = options.Steps;
        _threads = Math.Max(1, options.Threads);
        _workers = new(_threads);
        int? chosenFrames = BlockSize.Check(options.BlockFrames, source.Info);
        _trigger = options.Trigger is null ? null : new(source.Info, options.Trigger);
        _denoiser = profile is null ? null : new(source.Info, profile, _workers);
        _denoiser?.SetUnits(options.Units);
        int hop = _denoiser?.HopFrames ?? 1;
        _blockFrames = chosenFrames ?? (BlockFramesFor(source.Info.ChannelCount) / hop * hop);
    }

    /// <summary>Steps that cannot help with this stream. Show them to the user.</summary>
    public IReadOnlyList<string> Notes => _denoiser?.Notes ?? [];

    public int DelayFrames => _denoiser?.DelayFrames ?? 0;

    /// <summary>Plays the source to its end, once. A fault in the source, the denoiser or an observer is thrown here as it was.</summary>
    public void Run(IReadOnlyList<IStreamObserver> observers, CancellationToken cancellation = default)
    {
        var audience = Audience.ForReplay();
        audience.Trials = _denoiser is null ? null : new(_source.Info, _denoiser.Profile.Trials, audience.OnTrial);
        Attachment[] attachments = [.. observers.Select(audience.Attach)];
        try
        {
            Play(audience, cancellation);
        }
        catch (Exception error)
        {
            audience.OnClose(error);
            throw;
        }

        audience.OnClose(null);
        Array.ForEach(attachments, attachment => attachment.Closed.GetAwaiter().GetResult());
    }

    public void Dispose()
    {
        _denoiser?.Dispose();
        _workers.Dispose();
    }

    /// <summary>A block of a wide stream is larger, since the groups' state no longer stays in the cache between blocks.</summary>
    internal static int BlockFramesFor(int channels) =>
        Math.Clamp(BlockSamples / channels, Math.Clamp(MostBlockSamples / channels, 256, 1024), 4096);

    private void Play(Audience audience, CancellationToken cancellation)
    {
        audience.OnOpen(_source.Info, isLive: false);
        var feeder = _denoiser is null ? null : new DenoiserFeeder(_denoiser, _source.Info, audience.Taps, _steps);
        if (_threads == 1)
        {
            RunInTurn(feeder, audience, cancellation);
        }
        else
        {
            RunOverlapped(feeder, audience, cancellation);
        }

        if (_trigger?.Doubt is { } doubt)
        {
            throw new InputException($"{_source.Info.Name}: {doubt}");
        }

        foreach (var marker in _trigger?.Finish() ?? [])
        {
            audience.OnMarker(marker);
        }

        feeder?.Finish(audience);
        audience.OnEnd();
    }

    private bool Read(SignalBlock block, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!_source.Read(block, cancellation))
        {
            return false;
        }

        _trigger?.Apply(block);
        return true;
    }

    private void RunInTurn(DenoiserFeeder? feeder, Audience audience, CancellationToken cancellation)
    {
        var block = new SignalBlock(_source.Info, _blockFrames);
        while (Read(block, cancellation))
        {
            audience.OnBlock(block);
            feeder?.Feed(block, audience);
        }
    }

    private void RunOverlapped(DenoiserFeeder? feeder, Audience audience, CancellationToken cancellation)
    {
        var steps = new ReplayStep[StepsInFlight];
        for (int index = 0; index < steps.Length; index++)
        {
            steps[index] = new(new SignalBlock(_source.Info, _blockFrames), feeder);
        }

        var ring = new ReplayRing(steps, step => Read(step.Block, cancellation), step => step.Deliver(audience));
        ring.Run(_workers);
    }
}
