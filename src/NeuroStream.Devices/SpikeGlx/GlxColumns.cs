namespace NeuroStream.Devices.SpikeGlx;

/// <summary>The columns that are fetched from a stream: some signals, and after them all its digital and status words.</summary>
internal sealed class GlxColumns
{
    /// <param name="stream">Whose columns they are.</param>
    /// <param name="names">Of all its columns.</param>
    /// <param name="signals">The columns wanted, in rising order.</param>
    public GlxColumns(GlxStream stream, string[] names, int[] signals)
    {
        int[] words = [.. Enumerable.Range(0, names.Length).Where(column => IsWord(names[column]))];
        Stream = stream;
        SignalCount = signals.Length;
        Words = [.. words.Select(column => names[column])];
        List = Count == names.Length ? "-1#" : string.Concat(signals.Concat(words).Select(column => $"{column}#"));
    }

    public GlxStream Stream { get; }

    public int SignalCount { get; }

    /// <summary>Such as XD0 and SY0.</summary>
    public string[] Words { get; }

    public int Count => SignalCount + Words.Length;

    /// <summary>As FETCH takes them.</summary>
    public string List { get; }

    /// <summary>SpikeGLX reserves memory for as many frames as are asked for, so a fetch is kept to about a mebibyte.</summary>
    public int FramesPerFetch => Math.Clamp((1 << 19) / Count, 32, 4096);

    public static bool IsWord(string name) => name[..2] is "XD" or "SY";
}
