using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Keeps a fair sample of each verdict's waveforms, and some channels' means of what was kept and what was rejected.</summary>
internal sealed class WaveformCatcher : IStreamObserver
{
    private const int ExamplesKept = 60;

    private readonly StreamInfo _stream;
    private readonly int _before, _length;
    private readonly Dictionary<int, (Moments Kept, Moments Rejected)> _channels;
    private readonly Dictionary<Verdict, List<double[]>> _examples = [];
    private readonly long[] _seen = new long[Enum.GetNames<Verdict>().Length];
    private readonly Random _random = new(1);

    public WaveformCatcher(StreamInfo stream, DetectionSettings detection, int[] channels)
    {
        _stream = stream;
        _before = stream.FramesIn(detection.WaveformBeforeMs);
        _length = _before + stream.FramesIn(detection.WaveformAfterMs) + 1;
        _channels = channels.ToDictionary(channel => channel, _ => (new Moments(_length), new Moments(_length)));
    }

    public DenoiserTaps Taps => DenoiserTaps.Waveforms;

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            int shift = _before - spike.TroughIndex, from = Math.Max(0, shift);
            var waveform = output.Waveform(spike);
            waveform = waveform[Math.Min(waveform.Length, from - shift)..];
            waveform = waveform[..Math.Min(waveform.Length, _length - from)];
            if (spike.Verdict != Verdict.Copy && _channels.TryGetValue(spike.Channel, out var moments))
            {
                (spike.Verdict == Verdict.Spike ? moments.Kept : moments.Rejected).Add(waveform, from);
            }

            Sample(spike.Verdict, waveform, from);
        }
    }

    public WaveformPictures Pictures() => new(
        [.. Enumerable.Range(-_before, _length).Select(frame => 1000 * frame / _stream.SampleRateHz)],
        _examples,
        [.. _channels.OrderBy(pair => pair.Key).Select(pair => new ChannelWaveforms(pair.Key, pair.Value.Kept.Result(), pair.Value.Rejected.Result()))]);

    // Reservoir sampling: every event has the same chance of being among those kept.
    private void Sample(Verdict verdict, ReadOnlySpan<float> waveform, int from)
    {
        long seen = ++_seen[(int)verdict], place = seen <= ExamplesKept ? seen - 1 : _random.NextInt64(seen);
        if (place >= ExamplesKept)
        {
            return;
        }

        var examples = seen == 1 ? _examples[verdict] = [] : _examples[verdict];
        if (place == examples.Count)
        {
            examples.Add(new double[_length]);
        }

        double[] example = examples[(int)place];
        Array.Fill(example, double.NaN);
        for (int frame = 0; frame < waveform.Length; frame++)
        {
            example[from + frame] = waveform[frame];
        }
    }

    private sealed class Moments(int length)
    {
        private readonly double[] _counts = new double[length], _sums = new double[length], _squares = new double[length];

        public void Add(ReadOnlySpan<float> waveform, int from)
        {
            foreach (double uv in waveform)
            {
                _counts[from]++;
                _sums[from] += uv;
                _squares[from++] += uv * uv;
            }
        }

        public MeanWaveform Result()
        {
            double[] means = [.. _sums.Zip(_counts, (sum, count) => sum / count)];
            return new(means, [.. means.Select((mean, frame) => Math.Sqrt(Math.Max(0, (_squares[frame] / _counts[frame]) - (mean * mean))))]);
        }
    }
}
