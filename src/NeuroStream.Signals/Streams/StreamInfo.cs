namespace NeuroStream.Signals;

/// <summary>How a source stores a sample. Blocks keep this form, so that a recording is bit-exact.</summary>
public enum SampleFormat
{
    Integer16,
    FloatingPoint32,
}

/// <summary>One electrode. Microvolts = stored value × <paramref name="MicrovoltsPerStep"/> + <paramref name="OffsetUv"/>.</summary>
public sealed record ChannelInfo(string Name, double MicrovoltsPerStep = 1, double OffsetUv = 0)
{
    /// <summary>Where the electrode is; null if that is not known.</summary>
    public ProbeSite? Site { get; init; }

    /// <summary>False for an input that the probe's description leaves out or calls unconnected.</summary>
    public bool IsConnected { get; init; } = true;

    /// <summary>How late in each frame the channel is sampled, from 0 up to 1 sample, where it shares a converter with others.</summary>
    public double SampleShift { get; init; }
}

/// <summary>A place on a probe. One neuron never shows on two shanks, so each tetrode and each probe is a shank of its own.</summary>
public readonly record struct ProbeSite(double XUm, double YUm, int Shank);

/// <summary>Describes a multichannel signal.</summary>
public sealed class StreamInfo
{
    internal const int MaxChannels = 16_384;
    internal const double MinRateHz = 100;
    internal const double MaxRateHz = 250_000;

    /// <exception cref="InputException">The channel count, the rate or a scale is outside the limits.</exception>
    public StreamInfo(string name, double sampleRateHz, IReadOnlyList<ChannelInfo> channels, SampleFormat format)
    {
        CheckLimits(name, channels.Count, sampleRateHz);
        foreach (var channel in channels)
        {
            if (!float.IsNormal((float)channel.MicrovoltsPerStep) || !float.IsFinite((float)channel.OffsetUv))
            {
                throw new InputException(
                    $"{name}: channel {channel.Name} has {channel.MicrovoltsPerStep} µV a step and an offset of {channel.OffsetUv} µV; "
                    + "give a finite scale other than 0 with --uv-per-step.");
            }
        }

        Name = name;
        SampleRateHz = sampleRateHz;
        Channels = [.. channels];
        ChannelCount = channels.Count;
        Format = format;
        Scales = [.. channels.Select(channel => (float)channel.MicrovoltsPerStep)];
        OffsetsUv = [.. channels.Select(channel => (float)channel.OffsetUv)];
    }

    public string Name { get; }

    public double SampleRateHz { get; }

    public IReadOnlyList<ChannelInfo> Channels { get; }

    public int ChannelCount { get; }

    public SampleFormat Format { get; }

    internal int BytesPerFrame => ChannelCount * (Format == SampleFormat.Integer16 ? sizeof(short) : sizeof(float));

    internal float[] Scales { get; }

    internal float[] OffsetsUv { get; }

    /// <summary>A stream whose channels share one scale and are named CH1, CH2 and so on.</summary>
    public static StreamInfo Uniform(string name, double sampleRateHz, int channelCount, SampleFormat format, double microvoltsPerStep = 1)
    {
        CheckLimits(name, channelCount, sampleRateHz);
        return new(name, sampleRateHz, [.. Enumerable.Range(1, channelCount).Select(n => new ChannelInfo($"CH{n}", microvoltsPerStep))], format);
    }

    /// <summary>Readers call this before they allocate anything for a count taken from a file or a socket.</summary>
    internal static void CheckLimits(string name, long channelCount, double sampleRateHz)
    {
        if (channelCount is < 1 or > MaxChannels)
        {
            throw new InputException($"{name}: {channelCount} channels is outside the limit of 1 to {MaxChannels}.");
        }

        if (sampleRateHz is not (>= MinRateHz and <= MaxRateHz))
        {
            throw new InputException($"{name}: a rate of {sampleRateHz} Hz is outside the limit of {MinRateHz} to {MaxRateHz} Hz.");
        }
    }

    /// <summary>The whole number of frames nearest to a duration.</summary>
    internal int FramesIn(double ms) => (int)Math.Round(ms * SampleRateHz / 1000);
}
