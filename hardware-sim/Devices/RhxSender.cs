using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;

namespace NeuroStream.HardwareSim;

/// <summary>RHX's sending thread. Each write takes it time, and it waits without end for a client that does not read.</summary>
internal sealed class RhxSender : IDisposable
{
    private readonly BlockingCollection<Write> _writes = [];
    private readonly OneClientPort _port;
    private readonly Thread _thread;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private long _waitingFrames;
    private volatile int _generation;

    public RhxSender(OneClientPort port)
    {
        _port = port;
        _thread = new Thread(SendAll) { IsBackground = true, Name = "rhx-waveforms" };
        _thread.Start();
    }

    public long WaitingFrames => Interlocked.Read(ref _waitingFrames);

    /// <param name="bytes">Whole blocks.</param>
    /// <param name="frames">How many frames they stand for.</param>
    /// <param name="costMs">The thread's time for them.</param>
    /// <param name="cutAt">Where to send them in two pieces, or 0.</param>
    public void Add(byte[] bytes, int frames, double costMs, int cutAt)
    {
        Interlocked.Add(ref _waitingFrames, frames);
        _writes.Add(new(bytes, frames, costMs, cutAt, _port.Client, _generation, _clock.Elapsed.TotalMilliseconds));
    }

    /// <summary>What is unsent when a run ends is never sent.</summary>
    public void Discard() => _generation++;

    public void Dispose()
    {
        _writes.CompleteAdding();
        _port.Disconnect();
        _thread.Join();
        _writes.Dispose();
    }

    private void SendAll()
    {
        double busyUntilMs = 0;
        foreach (var write in _writes.GetConsumingEnumerable())
        {
            // With no client, RHX only throws the samples away, which takes no time.
            if (write.Client is not null && write.Client == _port.Client && write.Generation == _generation)
            {
                busyUntilMs = Math.Max(busyUntilMs, write.AddedMs) + write.CostMs;
                Thread.Sleep((int)Math.Max(0, busyUntilMs - _clock.Elapsed.TotalMilliseconds));
                Send(write);
            }

            Interlocked.Add(ref _waitingFrames, -write.Frames);
        }
    }

    private void Send(Write write)
    {
        if (write.CutAt > 0)
        {
            _port.Send(write.Bytes.AsSpan(0, write.CutAt));
            Thread.Sleep(1);
        }

        _port.Send(write.Bytes.AsSpan(write.CutAt));
    }

    private sealed record Write(byte[] Bytes, int Frames, double CostMs, int CutAt, Socket? Client, int Generation, double AddedMs);
}
