using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Compiling the denoiser takes a sixth of a second, which a spare core can do while the source is being opened.</summary>
internal static class DenoiserWarmUp
{
    private const int Channels = 16, Frames = 6000;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            _ = DedicatedThread.Run("warm-up", Run);
        }
    }

    // Noise, then spikes, then an artifact, so that every stage has work.
    private static void Run()
    {
        var stream = StreamInfo.Uniform("warm-up", 24_000, Channels, SampleFormat.Integer16);
        using var denoiser = new Denoiser(stream, DenoiserProfile.Default);
        var (block, random) = (new SignalBlock(stream, Frames), new Random(1));
        block.Begin(0, Frames);
        var values = block.Integers;
        for (int i = 0; i < values.Length; i++)
        {
            int frame = i / Channels;
            values[i] = (short)(random.Next(30) - (i % 1001 == 0 ? 500 : 0) + (frame > Frames - 500 ? frame % 20 * 50 : 0));
        }

        denoiser.Process(block);
    }
}
