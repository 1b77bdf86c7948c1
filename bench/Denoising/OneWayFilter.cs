using BenchmarkDotNet.Attributes;
using NeuroStream.Signals;
using NeuroStream.Signals.Filtering;
using NeuroStream.Signals.Kernels;
using NWaves.Filters.Butterworth;

namespace NeuroStream.Bench;

/// <summary>
/// One block through a 300 to 6000 Hz Butterworth band-pass of order 4. NWaves gets float32 channel by channel, which suits it best.
/// NeuroStream gets interleaved int16, as a device sends it, and also converts it and checks it for dropouts and rails.
/// </summary>
public class OneWayFilter
{
    public const int BlockFrames = 24;

    private const int Blocks = 8;

    private BandPassFilter[] _peers = [];
    private float[][] _byChannel = [];
    private float[] _peerOutput = [];
    private byte[] _interleaved = [];
    private IBlockFilter? _ours;
    private int _block;

    private interface IBlockFilter
    {
        void Run(ReadOnlySpan<byte> block);
    }

    [Params(16, 384, 1024)]
    public int Channels { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        using var signal = new BenchSignal(Channels, Blocks * BlockFrames);
        var frames = new SignalBlock(signal.Info, Blocks * BlockFrames);
        signal.Read(frames, CancellationToken.None);
        _interleaved = frames.Bytes.ToArray();
        _byChannel = [.. Enumerable.Range(0, Channels)
            .Select(c => Enumerable.Range(0, frames.FrameCount).Select(n => (float)frames.Integers[(n * Channels) + c]).ToArray())];
        _peers = [.. _byChannel.Select(_ => new BandPassFilter(300 / BenchSignal.RateHz, 6000 / BenchSignal.RateHz, 4))];
        _peerOutput = new float[Channels * BlockFrames];
        _ours = VectorWidths.Best switch
        {
            VectorWidth.Bits512 => new BlockFilter<Lanes512>(signal.Info),
            VectorWidth.Bits256 => new BlockFilter<Lanes256>(signal.Info),
            _ => new BlockFilter<Lanes128<Rounding.Native>>(signal.Info),
        };
    }

    [Benchmark(Baseline = true)]
    public void NWaves()
    {
        int first = _block++ % Blocks * BlockFrames;
        for (int channel = 0; channel < _peers.Length; channel++)
        {
            Span<float> input = _byChannel[channel].AsSpan(first, BlockFrames), output = _peerOutput.AsSpan(channel * BlockFrames, BlockFrames);
            var filter = _peers[channel];
            for (int n = 0; n < input.Length; n++)
            {
                output[n] = filter.Process(input[n]);
            }
        }
    }

    [Benchmark]
    public void NeuroStream() => _ours!.Run(_interleaved.AsSpan(_block++ % Blocks * (_interleaved.Length / Blocks), _interleaved.Length / Blocks));

    /// <summary>The denoiser's own first stage.</summary>
    private sealed class BlockFilter<T> : IBlockFilter
        where T : unmanaged, ILanes<T>
    {
        private readonly FilterStage<T> _stage;

        public BlockFilter(StreamInfo stream)
        {
            var profile = new DenoiserProfile { Filter = new() { LookAheadMs = 0 } };
            var timing = new Timing(stream, profile);
            _stage = new(stream, profile.Filter, timing, 0, new(timing, 0, stream.ChannelCount, new(0)), new(stream.ChannelCount, BlockFrames, 0, 0));
        }

        public void Run(ReadOnlySpan<byte> block)
        {
            _stage.Begin(block, null);
            _stage.Finish();
        }
    }
}
