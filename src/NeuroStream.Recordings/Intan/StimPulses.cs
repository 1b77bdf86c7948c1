using System.Runtime.InteropServices;

namespace NeuroStream.Recordings.Intan;

/// <summary>An RHS chip's stimulation, as a line for each channel that is high while current flows.</summary>
internal static class StimPulses
{
    // The bits above these hold the current's sign and the amplifier's state.
    private const int CurrentBits = 0xFF;
    private const int BufferWords = 1 << 15;

    public static void Add(
        MarkerList markers, IFrameReader words, long frameCount, IntanChannel[] channels, Func<long, long> sampleOfFrame)
    {
        int bufferFrames = Math.Max(1, BufferWords / channels.Length);
        short[] buffer = new short[bufferFrames * channels.Length];
        bool[] isOn = new bool[channels.Length];
        string[] lines = [.. channels.Select(channel => $"STIM-{channel.Name}")];
        for (long first = 0; first < frameCount; first += bufferFrames)
        {
            int count = (int)Math.Min(bufferFrames, frameCount - first);
            var read = buffer.AsSpan(0, count * channels.Length);
            words.Read(first, count, MemoryMarshal.AsBytes(read));
            if (!isOn.Contains(true) && !read.ContainsAnyExcept((short)0))
            {
                continue;
            }

            for (int at = 0; at < read.Length; at++)
            {
                var (frame, channel) = Math.DivRem(at, channels.Length);
                bool flows = (read[at] & CurrentBits) != 0;
                if (flows != isOn[channel])
                {
                    isOn[channel] = flows;
                    markers.AddEdge(sampleOfFrame(first + frame), lines[channel], isRise: flows);
                }
            }
        }
    }
}
