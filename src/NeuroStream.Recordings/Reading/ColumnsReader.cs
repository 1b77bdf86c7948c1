namespace NeuroStream.Recordings;

/// <summary>Some of the columns of a reader that can only give them all.</summary>
internal sealed class ColumnsReader(IFrameReader all, StoredType type, int columnCount, int[] wanted) : IFrameReader
{
    private const int BufferSamples = 1 << 15;

    private readonly byte[] _frames = new byte[Math.Max(1, BufferSamples / columnCount) * columnCount * type.SampleSize];

    public void Read(long firstFrame, int frameCount, Span<byte> destination)
    {
        int size = type.SampleSize;
        for (int done = 0, count; done < frameCount; done += count)
        {
            count = Math.Min(frameCount - done, _frames.Length / (columnCount * size));
            all.Read(firstFrame + done, count, _frames.AsSpan(0, count * columnCount * size));
            for (int i = 0; i < wanted.Length; i++)
            {
                var column = destination[(((done * wanted.Length) + i) * size)..];
                type.Spread(_frames.AsSpan(wanted[i] * size), columnCount, column, wanted.Length, count);
            }
        }
    }

    public void Dispose() => all.Dispose();
}
