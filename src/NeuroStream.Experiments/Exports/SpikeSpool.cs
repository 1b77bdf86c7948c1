using System.Runtime.InteropServices;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Exports;

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct SpooledSpike(long Sample, float AmplitudeUv);

/// <summary>Takes spikes in order of time and gives them back train by train, through a scratch file, so that they need not fit in memory.</summary>
internal sealed class SpikeSpool(string scratchPath, SpikeTrains trains) : IStreamObserver, IDisposable
{
    private const int PageSpikes = 512;

    private readonly FileStream _file = new(scratchPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
    private readonly Dictionary<int, Train> _trains = [];

    public long CountOf(int id) => ((long)TrainOf(id).PagePositions.Count * PageSpikes) + TrainOf(id).Latest.Count;

    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Verdict != Verdict.Spike)
            {
                continue;
            }

            var train = TrainOf(trains.IdOf(spike));
            train.Latest.Add(new(spike.Sample, spike.AmplitudeUv));
            if (train.Latest.Count == PageSpikes)
            {
                train.PagePositions.Add(_file.Position);
                _file.Write(MemoryMarshal.AsBytes(train.Latest.Span));
                train.Latest.Clear();
            }
        }
    }

    /// <summary>After the run, hands over a train's spikes in order, some at a time.</summary>
    public void Read(int id, Action<ReadOnlySpan<SpooledSpike>> take)
    {
        var page = new SpooledSpike[PageSpikes];
        foreach (long position in TrainOf(id).PagePositions)
        {
            _file.Position = position;
            _file.ReadExactly(MemoryMarshal.AsBytes(page.AsSpan()));
            take(page);
        }

        take(TrainOf(id).Latest.Span);
    }

    public void Dispose() => _file.Dispose();

    private Train TrainOf(int id) => CollectionsMarshal.GetValueRefOrAddDefault(_trains, id, out _) ??= new();

    private sealed class Train
    {
        public List<long> PagePositions { get; } = [];

        public SpanList<SpooledSpike> Latest { get; } = new();
    }
}
