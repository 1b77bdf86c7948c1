namespace NeuroStream.Signals;

/// <summary>A source that takes frames from a device before they are read. Whatever ends a recording first reads up to them.</summary>
internal interface IReceivingSource
{
    /// <summary>The sample after the last one that has arrived. Reading reaches it without waiting. Any thread may ask.</summary>
    long ReceivedSample { get; }
}
