namespace NeuroStream.HardwareSim;

/// <summary>A device that takes triggers, on loopback, and tells in a sentence of each pulse that a stimulator would have had.</summary>
internal abstract class OutputSimulator : IDisposable
{
    protected static readonly TimeSpan CancelCheck = TimeSpan.FromMilliseconds(10);

    /// <summary>What to give as a rule's <c>send</c>.</summary>
    public abstract string Address { get; }

    /// <summary>Serves until cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            ServeBriefly();
        }
    }

    public abstract void Dispose();

    protected abstract void ServeBriefly();
}
