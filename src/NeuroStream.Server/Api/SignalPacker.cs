using System.Runtime.InteropServices;
using Google.Protobuf;
using Grpc.Core;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server;

/// <summary>Sends one client's blocks as packed microvolts, decimated if it asked for field potentials.</summary>
internal sealed class SignalPacker(IServerStreamWriter<V1.StreamSignalResponse> stream, bool isLfp)
{
    private LfpDecimator? _decimator;
    private byte[] _bytes = [];
    private long _missedFrames;

    public Task SendAsync(SignalBlock block, long missedFrames)
    {
        _missedFrames += missedFrames;
        if (isLfp)
        {
            (_decimator ??= new(block.Info)).Process(block);
            return SendDecimatedAsync(_decimator);
        }

        block.CopyMicrovoltsTo(Reserve(block.FrameCount * block.Info.ChannelCount));
        return SendAsync(block.FirstSample, 1, block.FrameCount, block.Info.ChannelCount);
    }

    public Task FinishAsync()
    {
        _decimator?.Flush();
        return _decimator is null ? Task.CompletedTask : SendDecimatedAsync(_decimator);
    }

    private async Task SendDecimatedAsync(LfpDecimator decimator)
    {
        int channels = decimator.Info.ChannelCount;
        for (int i = 0, at = 0; i < decimator.Runs.Length; i++)
        {
            var run = decimator.Runs[i];
            decimator.Microvolts.Slice(at, run.FrameCount * channels).CopyTo(Reserve(run.FrameCount * channels));
            at += run.FrameCount * channels;
            await SendAsync(run.FirstSample * decimator.Factor, decimator.Factor, run.FrameCount, channels);
        }
    }

    private Span<float> Reserve(int samples)
    {
        if (_bytes.Length < samples * sizeof(float))
        {
            _bytes = new byte[2 * samples * sizeof(float)];
        }

        return MemoryMarshal.Cast<byte, float>(_bytes.AsSpan());
    }

    // The buffer is not copied: it is serialised before the write completes, and only then reused.
    private Task SendAsync(long firstSample, int step, int frames, int channels) => stream.WriteAsync(new()
    {
        FirstSample = firstSample,
        SampleStep = step,
        Frames = frames,
        Channels = channels,
        Microvolts = UnsafeByteOperations.UnsafeWrap(_bytes.AsMemory(0, frames * channels * sizeof(float))),
        MissedFrames = Interlocked.Exchange(ref _missedFrames, 0),
    });
}
