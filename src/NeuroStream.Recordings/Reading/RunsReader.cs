namespace NeuroStream.Recordings;

/// <summary>Reads a file that keeps each channel in runs of consecutive samples.</summary>
/// <param name="path">The file.</param>
/// <param name="type">How a sample is stored.</param>
/// <param name="channelCount">The channels to read.</param>
/// <param name="frameCount">The frames that all of them have.</param>
/// <param name="locate">For a channel and a frame: the sample's byte, and how many samples lie in a row from there.</param>
internal sealed class RunsReader(
    string path, StoredType type, int channelCount, long frameCount, Func<int, long, (long Position, long Samples)> locate)
    : PlanarReader(type, channelCount, frameCount)
{
    protected override void ReadChannel(int channel, long firstFrame, Span<byte> stored)
    {
        while (!stored.IsEmpty)
        {
            var (position, samples) = locate(channel, firstFrame);
            int count = (int)Math.Min(samples, stored.Length / Type.Size);
            File(path).Read(position, stored[..(count * Type.Size)]);
            stored = stored[(count * Type.Size)..];
            firstFrame += count;
        }
    }
}
