using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>Where pushed frames go. The program that hosts the server supplies it, as the server knows no devices.</summary>
internal interface IPushInlet
{
    /// <summary>Admits one sender. It may wait for the source to open.</summary>
    /// <exception cref="InputException">The source is of another kind, does not suit this stream, or has a sender already.</exception>
    Task<IPushSender> AdmitAsync(StreamInfo stream, CancellationToken cancellation);
}

/// <summary>One admitted call.</summary>
internal interface IPushSender : IDisposable
{
    /// <summary>False while so many bytes of frames would not fit.</summary>
    bool IsReadyFor(int bytes);

    /// <exception cref="InputException">The frames are malformed, and were not taken.</exception>
    void Write(long firstSample, ReadOnlySpan<byte> frames, IReadOnlyList<Marker> markers);
}
