using NeuroStream.HardwareSim;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Tests;

public class LongProbeTests
{
    private const int Border = 144;

    private static readonly BoothLayout s_layout = BoothLayout.Grid(140, 2, 20);

    [Fact]
    public void ItIsDividedOnlyWhereItsChannelsRunAlongIt()
    {
        var stream = OnLayout(s_layout);
        Assert.Equal([new(0, 160, 0, Border), new(128, 280, Border, 280)], GroupSpan.Of(stream, DenoiserProfile.Default));
        Assert.Single(GroupSpan.Of(stream, HardBooth.Version1));
        Assert.Single(GroupSpan.Of(stream, new() { Reference = new() { Method = ReferenceMethod.Median } }));
        Assert.Single(GroupSpan.Of(OnLayout(s_layout.Shuffled(1)), DenoiserProfile.Default));
        Assert.Single(GroupSpan.Of(new Signal(280, 1).Info, DenoiserProfile.Default));
    }

    [Fact]
    public void ANeuronOnTheBorderIsOneEventASpike()
    {
        var signal = Signal.Booth(HardBooth.Of(s_layout, 2.5, new BoothUnits(1) { SmallestUv = 100, RateHz = 40, NearChannel = Border }));
        var run = signal.Denoise();
        int spikes = signal.Truth.Spikes.Count(spike => spike.IsPrimary && spike.Sample > Signal.At(1));
        Assert.InRange(signal.Recall(run), 0.97, 1);
        Assert.InRange(run.Spikes.Count(spike => spike.Sample > Signal.At(1)) - signal.False(run).Count, 0.97 * spikes, 1.03 * spikes);
        Assert.Contains(run.Events, spike => spike is { Verdict: Verdict.Copy, Channel: < Border });
        Assert.Contains(run.Events, spike => spike is { Verdict: Verdict.Copy, Channel: >= Border });
    }

    [Fact]
    public void EachChannelIsAnsweredForOnceWhateverTheThreads()
    {
        var signal = Signal.Noise(280, 1).AddSpike(Signal.At(0.5), Border - 1, 150).AddSpike(Signal.At(0.6), Border, 150).Change(0, 1, Border + 1, (_, _) => 0);
        signal.Info = OnLayout(s_layout);
        var run = Denoise(signal, VectorWidths.Best, threads: 2);
        Assert.Equal([Border - 1, Border], run.Spikes.Where(spike => spike.AmplitudeUv < -100).Select(spike => spike.Channel));
        Assert.Equal([Border + 1], run.Health.Select(change => change.Channel));
        Assert.Equal(ChannelHealth.Dead, run.Denoiser.GetChannel(Border + 1).Health);
        var undivided = new DenoiserProfile { Reference = new() { Method = ReferenceMethod.Mean } };
        Assert.Equal(signal.Denoise(undivided, DenoiserTaps.Filtered).Filtered, run.Filtered);
        Denoise(signal, VectorWidth.Bits128, threads: 1).AssertSameAs(run);
    }

    private static StreamInfo OnLayout(BoothLayout layout) =>
        new Signal(layout.Sites.Count, 1).WithChannels((channel, index) => channel with { Site = layout.Sites[index] });

    private static Run Denoise(Signal signal, VectorWidth width, int threads)
    {
        using var denoiser = new Denoiser(signal.Info, DenoiserProfile.Default, width, threads: threads)
        {
            Taps = DenoiserTaps.Filtered | DenoiserTaps.Denoised | DenoiserTaps.Waveforms,
        };
        return new Run(denoiser).Feed(signal, 0, signal.Frames, 2000).Flush();
    }
}
