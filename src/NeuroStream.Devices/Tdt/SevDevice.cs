using NeuroStream.Devices.Links;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Tdt;

/// <summary>Follows a Tucker-Davis block's SEV files as they grow, or those of whichever block of a tank was written last.</summary>
internal sealed class SevDevice : IDevice
{
    /// <summary>A backlog is read at this many times real time, so that it does not swamp what follows.</summary>
    private const int CatchUpSpeed = 8;

    private const int MaxReadBytes = 16 << 20;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(25);

    private readonly string _root;
    private readonly double? _microvoltsPerStep;
    private readonly double? _rateHz;
    private readonly Action<string> _log;
    private string? _storeName;
    private bool _skipsExistingFrames;
    private string? _block;
    private long _position;
    private string? _restartCause;

    public SevDevice(DeviceAddress address, Action<string> log)
    {
        // tdt-sev:///C:/tank is how a URL spells a Windows path.
        _root = OperatingSystem.IsWindows() && address.Target is ['/', _, ':', ..] ? address.Target[1..] : address.Target;
        _storeName = address.Text("store");
        _microvoltsPerStep = address.Number("uv-per-step", 1e-12, 1e12);
        _rateHz = address.Number("rate", StreamInfo.MinRateHz, StreamInfo.MaxRateHz);
        _skipsExistingFrames = address.Choice("from", "end", "start") == "end";
        _log = log;
        if (!Directory.Exists(_root))
        {
            throw address.Refusal("there is no such folder; give the tank, or the block, that is being recorded.");
        }
    }

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        // Only what was there at the first look is old. A block that appears later is read from its start.
        bool skipsExistingFrames = _skipsExistingFrames;
        _skipsExistingFrames = false;
        string block = LatestBlock() ?? throw new IOException("there are no SEV files yet; start recording with Discrete Files switched on");
        var store = new GrowingStore(block, _storeName);
        store.Refresh();
        if (block != _block)
        {
            _block = block;
            _position = skipsExistingFrames ? store.FrameCount : 0;
            _restartCause = "a new block began";
        }
        else if (store.FrameCount < _position)
        {
            _position = store.FrameCount;
            _restartCause = "the SEV files were replaced";
        }

        if (store.FrameCount == _position)
        {
            throw new IOException($"the SEV files in {block} are not growing; start recording, or add from=start to read what is there");
        }

        var info = Describe(store);
        _storeName = info.Name;
        return new Link(this, store, info);
    }

    public void Dispose()
    {
    }

    private string? LatestBlock() => Folder.Subfolders(_root).Append(_root)
        .Select(folder => (Folder: folder, File: Folder.Files(folder, ".sev").LastOrDefault()))
        .Where(block => block.File is not null)
        .OrderBy(block => File.GetLastWriteTimeUtc(block.File!))
        .LastOrDefault().Folder;

    private StreamInfo Describe(GrowingStore store)
    {
        const double MicrovoltsPerVolt = 1e6;
        var header = store.Header;
        double scale = _microvoltsPerStep
            ?? (header.Type.IsFloat ? MicrovoltsPerVolt : throw new InputException($"the integer store {header.Store} has no unit; give uv-per-step="));
        var channels = store.ChannelNumbers.Select(number => new ChannelInfo($"CH{number}", scale));
        return new(header.Store, _rateHz ?? header.SampleRateHz, [.. channels], header.Type.Format);
    }

    private void Follow(GrowingStore store, StreamInfo info, DeviceTimeline timeline, CancellationToken cancellation)
    {
        int maxFrames = Math.Min(info.FramesIn(CatchUpSpeed * PollInterval.TotalMilliseconds), MaxReadBytes / info.BytesPerFrame);
        byte[] frames = new byte[maxFrames * info.BytesPerFrame];
        timeline.TrustsCounter = true;
        if (Interlocked.Exchange(ref _restartCause, null) is { } cause)
        {
            _log($"following {info.Name} in {_block} from frame {_position}.");
            timeline.Restart(cause);
        }

        for (int idlePolls = 0; ; store.Refresh())
        {
            if (store.FrameCount < _position || store.ChannelNumbers.Count != info.ChannelCount)
            {
                throw new IOException("the SEV files were replaced, or joined by others");
            }

            idlePolls = store.FrameCount > _position ? 0 : idlePolls + 1;
            if (idlePolls % 20 == 19 && LatestBlock() != _block)
            {
                throw new IOException("a new block began");
            }

            DeliverUpTo(Math.Min(store.FrameCount, _position + maxFrames), store, frames, info.BytesPerFrame, timeline);
            BackOff.Sleep(PollInterval, cancellation);
        }
    }

    private void DeliverUpTo(long end, GrowingStore store, byte[] buffer, int bytesPerFrame, DeviceTimeline timeline)
    {
        while (_position < end)
        {
            long runEnd = store.Gaps.Select(gap => gap.Frame).Where(frame => frame > _position).Append(end).Min();
            var frames = buffer.AsSpan(0, (int)(runEnd - _position) * bytesPerFrame);
            store.Read(_position, (int)(runEnd - _position), frames);
            timeline.Explain(store.Gaps.Exists(gap => gap.Frame == _position)
                ? "the store's log lists a gap"
                : "the store's log lists a gap somewhat before this, and told of it late");
            timeline.Deliver(_position + store.Gaps.Where(gap => gap.Frame <= _position).Sum(gap => gap.Missing), frames);
            _position = runEnd;
        }
    }

    private sealed class Link(SevDevice device, GrowingStore store, StreamInfo info) : IDeviceLink
    {
        public StreamInfo Info => info;

        public void Run(DeviceTimeline timeline, CancellationToken cancellation) => device.Follow(store, info, timeline, cancellation);

        public void Dispose()
        {
        }
    }
}
