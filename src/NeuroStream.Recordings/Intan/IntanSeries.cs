namespace NeuroStream.Recordings.Intan;

/// <summary>The streams of one or more Intan files that hold their own data blocks.</summary>
internal sealed class IntanSeries(IntanHeader[] files, StreamCatalog catalog)
{
    private readonly IntanHeader _header = files[0];
    private readonly long _blockCount = files.Sum(file => file.BlockCount);

    public void AddStreams()
    {
        foreach (var file in files.Where(file => file.DataBytes % file.BlockBytes != 0))
        {
            catalog.Warnings.Add(Wording.CutShort(file.Path, file.BlockCount * file.BlockFrames));
        }

        foreach (var signal in IntanHeader.Waveforms.Where(signal => signal < IntanSignal.Highpass))
        {
            var channels = _header.Channels(signal);
            int frames = _header.FramesOf(signal);
            if (channels.Length > 0)
            {
                double rateHz = _header.SampleRateHz * frames / _header.BlockFrames;
                catalog.Streams.Add(new(IntanFormat.NameOf(signal), channels.Length, _blockCount * frames, rateHz, () => Load(signal, rateHz))
                {
                    IsElectrodes = signal == IntanSignal.Amplifier,
                });
            }
        }
    }

    private StreamContent Load(IntanSignal signal, double rateHz)
    {
        using var blocks = new Blocks(files);
        long frames = _blockCount * _header.FramesOf(signal);
        int step = _header.BlockFrames / _header.FramesOf(signal);
        long CounterAt(long frame) => (long)Math.Floor((double)blocks.CounterAt(frame * step) / step);
        var timeline = Timeline.Scan(frames, frames, CounterAt, rateHz, catalog.Warnings, counterBits: step == 1 ? 32 : 64);
        foreach (var digital in new[] { IntanSignal.DigitalIn, IntanSignal.DigitalOut }.Where(
            digital => _header.RunsOf(digital) > 0))
        {
            using var words = new Reader(files, digital, StoredType.Int16);
            catalog.Markers.AddEdges(words, frames * step, IntanFormat.Lines(_header.Channels(digital)),
                frame => timeline.SampleOfFrame(frame / step));
        }

        if (_header.Channels(IntanSignal.Stim) is [_, ..] stimulated)
        {
            using var words = new Reader(files, IntanSignal.Stim, StoredType.Int16);
            StimPulses.Add(catalog.Markers, words, frames, stimulated, timeline.SampleOfFrame);
        }

        return new([.. _header.Channels(signal).Select(_header.Describe)], Signals.SampleFormat.Integer16, timeline,
            () => new Reader(files, signal, IntanHeader.TypeInBlock(signal)));
    }

    /// <summary>The data blocks of all the files, numbered throughout. One file is open at a time.</summary>
    private sealed class Blocks(IntanHeader[] files) : IDisposable
    {
        private DataFile? _file;
        private int _index;
        private long _firstBlock;

        public long CounterAt(long frame)
        {
            Span<byte> counter = stackalloc byte[sizeof(int)];
            Read(frame / files[0].BlockFrames, (int)(frame % files[0].BlockFrames) * sizeof(int), counter);
            return BitConverter.ToInt32(counter);
        }

        public void Read(long block, int offset, Span<byte> destination)
        {
            while (block < _firstBlock || block >= _firstBlock + files[_index].BlockCount)
            {
                _firstBlock += block < _firstBlock ? -files[--_index].BlockCount : files[_index++].BlockCount;
                Dispose();
            }

            _file ??= new(files[_index].Path);
            _file.Read(files[_index].Bytes + ((block - _firstBlock) * files[_index].BlockBytes) + offset, destination);
        }

        public void Dispose()
        {
            _file?.Dispose();
            _file = null;
        }
    }

    private sealed class Reader : IFrameReader
    {
        private readonly Blocks _blocks;
        private readonly StoredType _type;
        private readonly int _offset;
        private readonly int _channels;
        private readonly int _blockFrames;
        private readonly byte[] _samples;
        private long _block = -1;

        public Reader(IntanHeader[] files, IntanSignal signal, StoredType type)
        {
            (_blocks, _type) = (new(files), type);
            (_offset, _channels, _blockFrames) = (files[0].OffsetOf(signal), files[0].RunsOf(signal), files[0].FramesOf(signal));
            _samples = new byte[_channels * _blockFrames * sizeof(short)];
        }

        public void Read(long firstFrame, int frameCount, Span<byte> destination)
        {
            for (int done = 0, count; done < frameCount; done += count)
            {
                long block = Math.DivRem(firstFrame + done, _blockFrames, out long skipped);
                if (block != _block)
                {
                    _blocks.Read(block, _offset, _samples);
                    _type.Convert(_samples, _samples);
                    _block = block;
                }

                count = Math.Min(frameCount - done, _blockFrames - (int)skipped);
                for (int channel = 0; channel < _channels; channel++)
                {
                    var run = _samples.AsSpan(((channel * _blockFrames) + (int)skipped) * sizeof(short));
                    _type.Spread(run, 1, destination[(((done * _channels) + channel) * sizeof(short))..], _channels, count);
                }
            }
        }

        public void Dispose() => _blocks.Dispose();
    }
}
