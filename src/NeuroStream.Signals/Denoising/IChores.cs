namespace NeuroStream.Signals;

/// <summary>Work that <see cref="GroupWorkers"/> fit in between groups, such as reading the next block.</summary>
internal interface IChores
{
    /// <summary>How many threads they can keep busy.</summary>
    int MostAtOnce { get; }

    /// <summary>Does one, on whichever thread calls. It keeps any fault to itself.</summary>
    /// <returns>False if none can be done now.</returns>
    bool TryOne();
}
