using NeuroStream.Signals;
using NeuroStream.Tests;

namespace NeuroStream.Pipeline.Tests.Live;

public sealed class SourceLeaseTests
{
    [Fact]
    public async Task ASourceThatOpensAfterTheStopIsClosedBeforeTheRunEnds()
    {
        using var stop = new CancellationTokenSource();
        var source = new CountedSource();
        var running = new LivePipeline(new()).RunAsync(
            cancellation =>
            {
                cancellation.WaitHandle.WaitOne();
                return source;
            },
            stop.Token);
        await stop.CancelAsync();
        await running.WaitAsync(Eventually.Patience);

        Assert.Equal(1, source.Closings);
    }

    [Theory]
    [InlineData(99, null)]
    [InlineData(0, "\0")]
    public async Task ARefusedSettingClosesTheSource(int trialChannel, string? folder)
    {
        var source = new CountedSource();
        var pipeline = new LivePipeline(new() { Trigger = new() { Channel = trialChannel, ThresholdUv = 100 }, Recording = new() { Folder = folder } });

        await Assert.ThrowsAsync<InputException>(() => pipeline.RunAsync(_ => source, CancellationToken.None));
        Assert.Equal(1, source.Closings);
    }

    private sealed class CountedSource : ISignalSource
    {
        public int Closings { get; private set; }

        public StreamInfo Info { get; } = StreamInfo.Uniform("counted", 25_000, 8, SampleFormat.Integer16);

        public bool IsLive => true;

        public bool Read(SignalBlock block, CancellationToken cancellation) => false;

        public void Dispose() => Closings++;
    }
}
