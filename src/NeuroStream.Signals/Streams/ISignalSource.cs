namespace NeuroStream.Signals;

/// <summary>A device, a file or a simulator. One thread reads it.</summary>
public interface ISignalSource : IDisposable
{
    StreamInfo Info { get; }

    /// <summary>True when samples arrive on the source's own clock, so that it must never be made to wait.</summary>
    bool IsLive { get; }

    /// <summary>
    /// Waits for the next consecutive frames and fills the block with 1 to <see cref="SignalBlock.CapacityFrames"/> of them,
    /// starting with <see cref="SignalBlock.Begin"/>. Sample numbers count from 0 and only rise; a jump is a gap.
    /// </summary>
    /// <returns>False at the end of the source, when the block holds nothing.</returns>
    bool Read(SignalBlock block, CancellationToken cancellation);
}
