using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Has a spare core load the denoiser, and compile what is not precompiled, while the source is being opened.</summary>
internal static class DenoiserWarmUp
{
    private const int Channels = 16, Frames = 6000;

    /// <param name="then">Is given the block and what the denoiser made of it, to load more.</param>
    public static Task Start(Action<SignalBlock, DenoiserOutput>? then = null) =>
        Environment.ProcessorCount > 1 ? DedicatedThread.Run("warm-up", () => Run(then)) : Task.CompletedTask;

    // Noise, then spikes, then an artifact, so that every stage has work.
    private static void Run(Action<SignalBlock, DenoiserOutput>? then)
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

        var output = denoiser.Process(block);
        then?.Invoke(block, output);
    }
}
