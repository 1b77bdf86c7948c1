using System.Diagnostics;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>
/// The clock and the faults that every simulated device shares. Once started, the signal runs on whether or not anyone listens,
/// as an animal's does. Each subclass is the device's side of one wire protocol.
/// </summary>
internal abstract class SimulatedDevice(ISignalSource source, PlaybackOptions options, int packetFrames) : IDisposable
{
    /// <summary>What to give as the source of <c>serve</c>.</summary>
    public abstract string Address { get; }

    /// <summary>What a rule can send to, if the device has an output.</summary>
    public virtual string? OutputAddress => null;

    protected StreamInfo Info => source.Info;

    protected Random Random { get; } = new(options.Seed);

    protected Action<string> Log => options.Log;

    /// <summary>Waits for the client to start acquisition, and plays the source to its end.</summary>
    public void Run(CancellationToken cancellation)
    {
        WaitForStart(cancellation);
        long began = Stopwatch.GetTimestamp();
        var reader = new PacketReader(source, packetFrames);
        using var faults = options.Faults.GetEnumerator();
        Fault? coming = faults.MoveNext() ? faults.Current : null, active = null;
        while (reader.Next(cancellation) is { } packet)
        {
            WaitUntil(packet.FirstSample + packet.FrameCount, began, cancellation);
            if (active is not null && packet.FirstSample >= active.StartSample + active.FrameCount)
            {
                EndFault(active.Kind, packet.FirstSample);
                active = null;
            }

            if (active is null && packet.FirstSample >= coming?.StartSample)
            {
                active = coming with { StartSample = packet.FirstSample };
                coming = faults.MoveNext() ? faults.Current : null;
                Log($"fault: {active.Kind.ToString().ToLowerInvariant()} at sample {active.StartSample}, "
                    + $"for {active.FrameCount} frames or to the end of a packet.");
                BeginFault(active.Kind);
                WaitUntil(active.Kind == FaultKind.Stall ? active.StartSample + active.FrameCount : 0, began, cancellation);
            }

            Send(packet, active?.Kind is FaultKind.Stall ? null : active?.Kind);
        }

        Finish();
    }

    public abstract void Dispose();

    protected abstract void WaitForStart(CancellationToken cancellation);

    /// <summary>Called for every packet, lost or not, with the fault that strikes it.</summary>
    protected abstract void Send(Packet packet, FaultKind? fault);

    protected virtual void BeginFault(FaultKind kind)
    {
    }

    protected virtual void EndFault(FaultKind kind, long nextSample)
    {
    }

    protected virtual void Finish()
    {
    }

    /// <summary>A converter's count, with zero at 32768 and clipped at the rails.</summary>
    protected static ushort ToCount(double steps) => (ushort)Math.Clamp(Math.Round(double.IsNaN(steps) ? 0 : steps) + 32_768, 0, ushort.MaxValue);

    /// <summary>A packet's frames as one range, or as two uneven ones if it is to be split.</summary>
    protected (int Start, int Count)[] Pieces(Packet packet, FaultKind? fault) =>
        fault == FaultKind.Split && packet.FrameCount > 1 && Random.Next(1, packet.FrameCount) is int cut
            ? [(0, cut), (cut, packet.FrameCount - cut)]
            : [(0, packet.FrameCount)];

    /// <summary>Each packet is due by its sample number, so that lateness never adds up.</summary>
    private void WaitUntil(long sample, long began, CancellationToken cancellation)
    {
        double dueMs = 1000 * sample / (Info.SampleRateHz * (1 + (options.DriftPpm / 1e6)));
        double waitMs = Math.Ceiling(dueMs - Stopwatch.GetElapsedTime(began).TotalMilliseconds);
        cancellation.WaitHandle.WaitOne((int)Math.Clamp(waitMs, 0, int.MaxValue));
        cancellation.ThrowIfCancellationRequested();
    }
}
