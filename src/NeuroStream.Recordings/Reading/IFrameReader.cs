namespace NeuroStream.Recordings;

/// <summary>The frames of one stream as a file holds them, with no regard to gaps.</summary>
internal interface IFrameReader : IDisposable
{
    /// <summary>Fills the destination with interleaved samples in the block's format. Calls go forward through the file.</summary>
    void Read(long firstFrame, int frameCount, Span<byte> destination);
}
