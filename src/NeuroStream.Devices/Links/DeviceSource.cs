using System.Diagnostics;
using System.Net.Sockets;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Links;

/// <summary>
/// Turns any adapter into a source that reconnects. Its own thread drains the device whatever the reader does, because a device
/// that is left unread overruns, and acquisition software that cannot send may stop its own recording.
/// </summary>
internal sealed class DeviceSource : ISignalSource, IReceivingSource
{
    private readonly CancellationTokenSource _closing = new();
    private readonly IDevice _device;
    private readonly Action<string> _log;
    private readonly FrameQueue _queue;
    private readonly DeviceTimeline _timeline;
    private readonly Thread _thread;
    private readonly BackOff _backOff = new();
    private int _disposed;

    private DeviceSource(IDevice device, IDeviceLink link, Action<string> log)
    {
        _device = device;
        Info = link.Info;
        _log = log;
        _queue = new FrameQueue(Info);
        _timeline = new DeviceTimeline(Info, _queue, TimeProvider.System);
        _thread = new Thread(() => Acquire(link)) { Name = "device", IsBackground = true, Priority = ThreadPriority.Highest };
        _thread.Start();
    }

    public StreamInfo Info { get; }

    public bool IsLive => true;

    public long ReceivedSample => _queue.ReceivedSample;

    /// <summary>Makes the first connection, trying for <paramref name="waitSeconds"/> or for ever. The source owns the device.</summary>
    public static DeviceSource Open(IDevice device, DeviceAddress address, double? waitSeconds, Action<string> log, CancellationToken cancellation)
    {
        try
        {
            return new(device, ConnectFirst(device, address, waitSeconds, log, cancellation), log);
        }
        catch
        {
            device.Dispose();
            throw;
        }
    }

    public bool Read(SignalBlock block, CancellationToken cancellation) => _queue.Read(block, cancellation);

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 0)
        {
            _closing.Cancel();
            _thread.Join();
            _device.Dispose();
            _closing.Dispose();
        }
    }

    private static IDeviceLink ConnectFirst(IDevice device, DeviceAddress address, double? waitSeconds, Action<string> log, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        var backOff = new BackOff();
        for (string? said = null; ; BackOff.Sleep(backOff.Next(), cancellation))
        {
            try
            {
                return Connect(device, session: null, cancellation);
            }
            catch (Exception error) when (IsDeviceTrouble(error))
            {
                if (error is InputException || Stopwatch.GetElapsedTime(began).TotalSeconds >= waitSeconds)
                {
                    throw address.Refusal($"{Cause(error)}.");
                }

                if (said != Cause(error))
                {
                    said = Cause(error);
                    log($"waiting: {said}.");
                }
            }
        }
    }

    private static IDeviceLink Connect(IDevice device, StreamInfo? session, CancellationToken cancellation)
    {
        var link = device.Connect(cancellation);
        try
        {
            if (session is not null && StreamShape.Difference(session, link.Info) is { } difference)
            {
                throw new InputException($"refused: the device now sends {difference}; put its settings back, or start a new session");
            }

            link.Start(cancellation);
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    private static bool IsDeviceTrouble(Exception error) => error is IOException or SocketException or UnauthorizedAccessException or InputException;

    private static string Cause(Exception error) => error.Message.TrimEnd('.');

    private void Acquire(IDeviceLink first)
    {
        try
        {
            for (var link = first; ; link = Reconnect())
            {
                RunUntilLost(link);
            }
        }
        catch (Exception error)
        {
            // The reader gets what was acquired, and then the cause.
            _queue.Complete(_closing.IsCancellationRequested ? null : error);
        }
    }

    private void RunUntilLost(IDeviceLink link)
    {
        long before = _timeline.NextSample;
        try
        {
            link.Run(_timeline, _closing.Token);
        }
        catch (Exception error) when (IsDeviceTrouble(error) && !_closing.IsCancellationRequested)
        {
            _timeline.Explain(Cause(error));
            _log($"link lost after sample {_timeline.NextSample}: {Cause(error)}.");
        }
        finally
        {
            link.Dispose();
        }

        // A device that accepts a connection and then sends nothing must not be hammered.
        if (_timeline.NextSample > before)
        {
            _backOff.Reset();
        }
    }

    /// <summary>Never gives up, not even on a changed shape: the session can go on as soon as the operator has put things right.</summary>
    private IDeviceLink Reconnect()
    {
        for (string? said = null; ;)
        {
            BackOff.Sleep(_backOff.Next(), _closing.Token);
            try
            {
                var link = Connect(_device, Info, _closing.Token);
                _log("connected again.");
                return link;
            }
            catch (Exception error) when (IsDeviceTrouble(error))
            {
                if (said != Cause(error))
                {
                    said = Cause(error);
                    _log($"{said}. Still trying.");
                }
            }
        }
    }
}
