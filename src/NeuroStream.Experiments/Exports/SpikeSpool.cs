using System.Runtime.InteropServices;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct SpooledSpike(long Sample, float AmplitudeUv);

/// <summary>Takes spikes in order of time and gives them back channel by channel, through a scratch file, so that they need not fit in memory.</summary>
internal sealed class SpikeSpool(string scratchPath, int channels) : IStreamObserver, IDisposable
{
    private const int PageSpikes = 512;

    private readonly FileStream _file = new(scratchPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
    private readonly Train[] _trains = [.. Enumerable.Range(0, channels).Select(_ => new Train())];

    public long CountOf(int channel) => ((long)_trains[channel].PagePositions.Count * PageSpikes) + _trains[channel].Latest.Count;

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict != Verdict.Spike)
            {
                continue;
            }

            var train = _trains[spike.Channel];
            train.Latest.Add(new(spike.Sample, spike.AmplitudeUv));
            if (train.Latest.Count == PageSpikes)
            {
                train.PagePositions.Add(_file.Position);
                _file.Write(MemoryMarshal.AsBytes(train.Latest.Span));
                train.Latest.Clear();
            }
        }
    }

    /// <summary>After the run, hands over a channel's spikes in order, some at a time.</summary>
    public void Read(int channel, Action<ReadOnlySpan<SpooledSpike>> take)
    {
        var page = new SpooledSpike[PageSpikes];
        foreach (long position in _trains[channel].PagePositions)
        {
            _file.Position = position;
            _file.ReadExactly(MemoryMarshal.AsBytes(page.AsSpan()));
            take(page);
        }

        take(_trains[channel].Latest.Span);
    }

    public void Dispose() => _file.Dispose();

    private sealed class Train
    {
        public List<long> PagePositions { get; } = [];

        public SpanList<SpooledSpike> Latest { get; } = new();
    }
}
