using System.Runtime.InteropServices;
using NeuroStream.Devices;
using NeuroStream.Devices.Push;
using NeuroStream.Pipeline;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Cli.Tests.Sessions;

/// <summary>A pipeline on the real push source, with a disk that can be filled. Every sample's value follows from its number.</summary>
internal sealed class PushedService : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource<PushDevice> _device = new();
    private readonly Task _running;
    private PushDevice.Sender? _sender;
    private long _room = long.MaxValue;
    private volatile bool _limitsSamplesOnly;

    public PushedService(int channels, TrialTriggerSettings? trigger)
    {
        Info = StreamInfo.Uniform("push", 25_000, channels, SampleFormat.Integer16, 0.25);
        Pipeline = new(new() { Trigger = trigger, Recording = new() { Root = Root.Path, CreateFile = path => new LimitedFile(path, this) } });
        string address = $"push://?channels={channels}&rate=25000&format=int16&uv-per-step=0.25";
        _running = Pipeline.RunAsync(
            cancellation => DeviceSources.Open(address, _ => { }, device => _device.SetResult((PushDevice)device), cancellation), _stop.Token);
    }

    public TempFolder Root { get; } = new();

    public StreamInfo Info { get; }

    public LivePipeline Pipeline { get; }

    /// <summary>Interleaved, and never zero.</summary>
    public short[] Values(long firstSample, int frames) =>
    [
        .. Enumerable.Range(0, frames * Info.ChannelCount)
            .Select(at => (short)((((ulong)((firstSample * Info.ChannelCount) + at) * 0x9E3779B97F4A7C15) >> 56) + 1)),
    ];

    /// <summary>Returns as soon as the source has the frames, before they are acquired.</summary>
    public async Task Push(long firstSample, int frames, IReadOnlyList<Marker> markers)
    {
        await Pipeline.Ready;
        _sender ??= (await _device.Task).Admit(Info);
        _sender.Write(firstSample, MemoryMarshal.AsBytes(Values(firstSample, frames).AsSpan()), markers);
    }

    /// <param name="bytes">What can still be written.</param>
    /// <param name="samplesOnly">As a limit on a file's size does; otherwise the disk is full until the reserve is released.</param>
    public void LeaveOnDisk(long bytes, bool samplesOnly = false)
    {
        _limitsSamplesOnly = samplesOnly;
        Interlocked.Exchange(ref _room, bytes);
    }

    public Task Stop() => Task.WhenAll(_stop.CancelAsync(), _running).WaitAsync(Eventually.Patience);

    public async ValueTask DisposeAsync()
    {
        await Stop().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _sender?.Dispose();
        _stop.Dispose();
        Root.Dispose();
    }

    private sealed class LimitedFile(string path, PushedService service) : ISessionFile
    {
        private long _length;

        public DiskFile Disk { get; } = new(path);

        private bool IsLimited => service._limitsSamplesOnly
            ? path.EndsWith(".dat", StringComparison.Ordinal)
            : Directory.GetDirectories(service.Root.Path).Any(folder => File.Exists(Path.Combine(folder, SessionLayout.Reserve)));

        public void Write(ReadOnlySpan<byte> bytes, long offset)
        {
            long growth = Math.Max(0, offset + bytes.Length - _length), room = Interlocked.Read(ref service._room);
            if (growth > room && IsLimited)
            {
                Disk.Write(bytes[..(int)Math.Max(0, bytes.Length - growth + room)], offset);
                Interlocked.Exchange(ref service._room, 0);
                throw new IOException("No space left on device");
            }

            Disk.Write(bytes, offset);
            _length += growth;
            if (room < long.MaxValue && IsLimited)
            {
                Interlocked.CompareExchange(ref service._room, room - growth, room);
            }
        }

        // Taking these makes the writer hold frames back, as it does on ext4.
        public bool TryWriteDirectly(ReadOnlySpan<byte> pages, long offset)
        {
            Write(pages, offset);
            return true;
        }

        public void SetLength(long length)
        {
            Disk.SetLength(length);
            _length = Math.Min(_length, length);
        }

        // Waiting for the real disk would only slow the tests.
        public void Sync()
        {
        }

        public void Dispose() => Disk.Dispose();
    }
}
