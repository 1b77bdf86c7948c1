using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Usb;

/// <summary>
/// The sample stream has no header or counter: a value's channel follows only from its position since the start.
/// So after any doubt the scan is started afresh, and the length of the gap is an estimate.
/// </summary>
internal sealed class MccLink(IUsbTransport usb, Usb1608 board, MccDigitalPort digital, MccSettings settings, StreamInfo info) : IDeviceLink
{
    /// <summary>Silent waits after which a scan that claims to be running on the internal clock is given up.</summary>
    private const int MaxSilences = 30;

    private readonly byte[] _scans = new byte[512 * info.BytesPerFrame];
    private int _heldBytes;
    private long _scanCount;
    private TimeSpan _patience;

    public StreamInfo Info => info;

    public void Start(CancellationToken cancellation)
    {
        _heldBytes = 0;
        _scanCount = 0;
        _patience = TimeSpan.FromMilliseconds(100) + board.StartScan(settings);
    }

    public void Run(DeviceTimeline timeline, CancellationToken cancellation)
    {
        using var ending = cancellation.Register(() => digital.HasEnded = true);
        for (timeline.Restart("the device was opened again"); ; Start(cancellation))
        {
            var (cause, stalled) = Scan(timeline, cancellation);
            board.StopScan();
            byte[] arrived = usb.CancelReads();
            Deliver(stalled ? [] : arrived, timeline);
            if (_scanCount == 0)
            {
                throw new IOException($"{cause} before it sent anything; use a USB 2.0 high-speed port with no hub");
            }

            timeline.Restart(cause);
        }
    }

    public void Dispose()
    {
        digital.Detach();
        try
        {
            board.StopScan();
        }
        catch (IOException)
        {
            // A device that is gone has stopped by itself.
        }

        usb.Dispose();
    }

    private (string Cause, bool Stalled) Scan(DeviceTimeline timeline, CancellationToken cancellation)
    {
        for (int silences = 0; silences < MaxSilences || settings.HasExternalClock;)
        {
            cancellation.ThrowIfCancellationRequested();
            var result = usb.NextRead(_patience, out var bytes);
            Deliver(bytes, timeline);
            if (result == UsbReadResult.Data)
            {
                silences = 0;
                continue;
            }

            var status = board.ReadStatus();
            bool stalled = result == UsbReadResult.Stall;
            if (stalled || status.HasFlag(MccStatus.Overrun) || !status.HasFlag(MccStatus.ScanRunning))
            {
                return (status.HasFlag(MccStatus.Overrun) ? "the device's buffer overran" : "the device stopped its scan", stalled);
            }

            silences++;
        }

        return ("the device fell silent", false);
    }

    /// <summary>Delivers whole scans, and carries a partial one over to the next read.</summary>
    private void Deliver(ReadOnlySpan<byte> bytes, DeviceTimeline timeline)
    {
        while (!bytes.IsEmpty)
        {
            int taken = Math.Min(bytes.Length, _scans.Length - _heldBytes);
            bytes[..taken].CopyTo(_scans.AsSpan(_heldBytes));
            bytes = bytes[taken..];
            _heldBytes += taken;

            int scans = _heldBytes / info.BytesPerFrame;
            var whole = _scans.AsSpan(0, scans * info.BytesPerFrame);
            OffsetBinary.ToSigned(MemoryMarshal.Cast<byte, ushort>(whole), MemoryMarshal.Cast<byte, short>(whole));
            timeline.Deliver(_scanCount, whole);
            _scanCount += scans;
            _heldBytes -= whole.Length;
            _scans.AsSpan(whole.Length, _heldBytes).CopyTo(_scans);
        }
    }
}
