namespace NeuroStream.Server;

/// <summary>Bounds the open streams, and so the memory of their queues. Single calls are not counted, so control always works.</summary>
internal sealed class ClientLimit
{
    public const int Most = 256;

    private int _count;

    public static string Refusal { get; } = $"The limit of {Most} clients (open streams) is reached; close one first.";

    public int Count => Math.Min(Most, Volatile.Read(ref _count));

    /// <returns>A place to dispose when the stream ends, or null if there is none.</returns>
    public IDisposable? TryEnter()
    {
        if (Interlocked.Increment(ref _count) <= Most)
        {
            return new Place(this);
        }

        Interlocked.Decrement(ref _count);
        return null;
    }

    private sealed class Place(ClientLimit limit) : IDisposable
    {
        private int _hasLeft;

        public void Dispose()
        {
            if (Interlocked.Exchange(ref _hasLeft, 1) == 0)
            {
                Interlocked.Decrement(ref limit._count);
            }
        }
    }
}
