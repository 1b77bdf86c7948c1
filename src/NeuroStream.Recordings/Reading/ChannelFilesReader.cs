namespace NeuroStream.Recordings;

/// <summary>The part of a stream that begins at <paramref name="FirstFrame"/>, with a file for each channel.</summary>
internal sealed record ChannelFiles(long FirstFrame, long FrameCount, IReadOnlyList<string> Paths);

/// <summary>Reads channels that each have a file of their own, or a series of them.</summary>
internal sealed class ChannelFilesReader(StoredType type, int headerBytes, IReadOnlyList<ChannelFiles> parts)
    : PlanarReader(type, parts[0].Paths.Count, parts[^1].FirstFrame + parts[^1].FrameCount)
{
    private int _part;

    protected override void ReadChannel(int channel, long firstFrame, Span<byte> stored)
    {
        while (firstFrame >= parts[_part].FirstFrame + parts[_part].FrameCount)
        {
            _part++;
            CloseFiles();
        }

        for (int next = _part; !stored.IsEmpty; next++)
        {
            long skipped = firstFrame - parts[next].FirstFrame;
            int count = (int)Math.Min(stored.Length / Type.Size, parts[next].FrameCount - skipped);
            File(parts[next].Paths[channel]).Read(headerBytes + (skipped * Type.Size), stored[..(count * Type.Size)]);
            stored = stored[(count * Type.Size)..];
            firstFrame += count;
        }
    }
}
