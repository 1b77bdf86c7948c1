namespace NeuroStream.Signals;

/// <summary>
/// The most that each kind of queue may hold, as a share of the memory that the process may use. They can all be full
/// at once, so that no client, disk or denoiser that stalls can take what acquisition needs.
/// </summary>
internal static class MemoryBudget
{
    private static readonly long s_totalBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static long DeviceBytes => Share(8, 512);

    public static long RecorderBytes => Share(4, 1024);

    public static long DenoiserBytes => Share(16, 256);

    /// <summary>For all clients together.</summary>
    public static long ClientBytes => Share(4, 1024);

    /// <summary>For spikes and changes of health that wait for the disk.</summary>
    public static long SpikeLogBytes => Share(32, 128);

    /// <summary>For each list of markers, faults or trial results.</summary>
    public static long EventBytes => Share(64, 128);

    /// <summary>For the signal that is kept to learn units from.</summary>
    public static long LearningBytes => Share(8, 1024);

    private static long Share(int parts, long mostMiB) => Math.Min(s_totalBytes / parts, mostMiB << 20);
}
