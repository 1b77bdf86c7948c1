using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

internal static class BlockSize
{
    private const int MaxBytes = 64 << 20;
    private const int CachedSamples = 256 * 1024;

    /// <summary>The most frames whose samples stay in the processor's cache from one stage to the next.</summary>
    public static int CachedFrames(StreamInfo stream) => Math.Max(32, CachedSamples / stream.ChannelCount);

    /// <exception cref="InputException">The user's choice is outside the limits.</exception>
    public static int? Check(int? frames, StreamInfo stream)
    {
        int most = MaxBytes / stream.BytesPerFrame;
        return frames is null || (frames >= 1 && frames <= most)
            ? frames
            : throw new InputException($"--block is {frames}; with {stream.ChannelCount} channels use 1 to {most} frames.");
    }
}
