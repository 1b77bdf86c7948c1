namespace NeuroStream.Server;

/// <summary>Bounds the open streams, and so the memory of their queues. Single calls are not counted, so control always works.</summary>
internal sealed class ClientLimit
{
    public const int Most = 256;

    private int _count;
    private int _open;

    public static string Refusal { get; } = $"The limit of {Most} clients (open streams) is reached; close one first.";

    /// <summary>Streams that have begun, so a client that is counted misses nothing that follows.</summary>
    public int Count => Volatile.Read(ref _open);

    /// <returns>A place to dispose when the stream ends, or null if there is none.</returns>
    public Place? TryEnter()
    {
        if (Interlocked.Increment(ref _count) <= Most)
        {
            return new Place(this);
        }

        Interlocked.Decrement(ref _count);
        return null;
    }

    internal sealed class Place(ClientLimit limit) : IDisposable
    {
        private State _state;

        private enum State
        {
            Entered,
            Open,
            Left,
        }

        /// <summary>Does nothing once the place is left, as it is by the time a refused call is answered.</summary>
        public void Open()
        {
            if (Interlocked.CompareExchange(ref _state, State.Open, State.Entered) == State.Entered)
            {
                Interlocked.Increment(ref limit._open);
            }
        }

        public void Dispose()
        {
            var last = Interlocked.Exchange(ref _state, State.Left);
            if (last != State.Left)
            {
                Interlocked.Decrement(ref limit._count);
            }

            if (last == State.Open)
            {
                Interlocked.Decrement(ref limit._open);
            }
        }
    }
}
