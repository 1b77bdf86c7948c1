using NeuroStream.HardwareSim;

namespace NeuroStream.Signals.Tests;

/// <summary>Interleaved microvolts that a test can spoil before it runs them.</summary>
internal sealed class Signal(int channels, int frames, double rateHz = Signal.RateHz)
{
    public const double RateHz = 24414.0625;

    public float[] Values { get; } = new float[channels * frames];

    public int Channels => channels;

    public int Frames => frames;

    public StreamInfo Info { get; set; } = StreamInfo.Uniform("test", rateHz, channels, SampleFormat.FloatingPoint32);

    public BoothTruth Truth { get; private init; } = null!;

    public List<Marker> Markers { get; private init; } = [];

    public ref float this[int frame, int channel] => ref Values[(frame * channels) + channel];

    public static int At(double seconds) => (int)(seconds * RateHz);

    public static Signal Booth(BoothOptions options)
    {
        using var booth = new SyntheticBooth(options with { KeepTruth = true });
        var block = booth.ReadAll();
        var signal = new Signal(options.Channels, block.FrameCount, options.SampleRateHz) { Truth = booth.Truth, Markers = [.. block.Markers] };
        signal.Info = signal.WithChannels((channel, index) => channel with { Site = booth.Info.Channels[index].Site });
        block.CopyMicrovoltsTo(signal.Values);
        return signal;
    }

    /// <summary>Sixteen good electrodes with spikes, field potentials and no artifacts.</summary>
    public static Signal Calm(double seconds, int seed = 1) =>
        Booth(new() { Seed = seed, DurationS = seconds, Trials = false, Artifacts = ArtifactKinds.None, Faults = new Dictionary<int, ElectrodeFault>() });

    public static Signal Noise(int channels, double seconds, int seed = 1)
    {
        var random = new Random(seed);
        return new Signal(channels, At(seconds)).Change(0, seconds, null, (_, _) => 10 * Gauss(random));
    }

    public static float Gauss(Random random) => (float)(Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble()));

    /// <summary>Rewrites a stretch of one channel, or of all, from each value and its frame.</summary>
    public Signal Change(double fromS, double toS, int? channel, Func<float, int, double> change)
    {
        for (int frame = At(fromS); frame < Math.Min(At(toS), frames); frame++)
        {
            for (int c = channel ?? 0; c <= (channel ?? channels - 1); c++)
            {
                this[frame, c] = (float)change(this[frame, c], frame);
            }
        }

        return this;
    }

    public Signal AddSpike(int trough, int channel, double depthUv)
    {
        for (int n = -20; n < 40; n++)
        {
            this[trough + n, channel] += (float)(depthUv * ((0.3 * Math.Exp(-Math.Pow((n - 11) / 6.0, 2) / 2)) - Math.Exp(-Math.Pow(n / 2.8, 2) / 2)));
        }

        return this;
    }

    public Signal AsIntegers()
    {
        Info = new("test", rateHz, [.. Info.Channels.Select(channel => channel with { MicrovoltsPerStep = 0.195 })], SampleFormat.Integer16);
        return this;
    }

    public StreamInfo WithChannels(Func<ChannelInfo, int, ChannelInfo> change) => new("test", rateHz, [.. Info.Channels.Select(change)], Info.Format);

    public SignalBlock Block(int first, int count, long sampleOffset = 0)
    {
        var block = new SignalBlock(Info, count);
        block.Begin(first + sampleOffset, count);
        foreach (var marker in Markers.Where(marker => marker.Sample >= first && marker.Sample < first + count))
        {
            block.Markers.Add(marker with { Sample = marker.Sample + sampleOffset });
        }

        var values = Values.AsSpan(first * channels, count * channels);
        if (Info.Format == SampleFormat.FloatingPoint32)
        {
            values.CopyTo(block.Floats);
            return block;
        }

        var integers = block.Integers;
        for (int i = 0; i < values.Length; i++)
        {
            integers[i] = (short)Math.Clamp(Math.Round(values[i] / 0.195), short.MinValue, short.MaxValue);
        }

        return block;
    }

    public Run Denoise(DenoiserProfile? profile = null, DenoiserTaps taps = DenoiserTaps.None)
    {
        using var denoiser = new Denoiser(Info, profile ?? DenoiserProfile.Default) { Taps = taps };
        return new Run(denoiser).Feed(this, 0, frames).Flush();
    }

    /// <summary>Spikes on a neighbouring site that are too small to find do not count, nor do those before detection begins.</summary>
    public SpikeScore Score(Run run, Func<TrueSpike, bool>? counts = null) =>
        SpikeScore.Of(run.Events, Truth.Spikes, Info, spike => spike.Sample > At(0.25) && Math.Abs(spike.AmplitudeUv) >= 50 && (counts?.Invoke(spike) ?? true));
}
