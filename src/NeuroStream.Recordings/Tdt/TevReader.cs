using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tdt;

/// <summary>Reads a store from the .tev file, walking the index just ahead of the samples.</summary>
internal sealed class TevReader(TsqIndex index, TsqStore store, long frameCount) : PlanarReader(store.Type!, store.Channels.Count, frameCount)
{
    private readonly IEnumerator<TsqRecord> _records = TsqRecord.ReadAll(index.Path).GetEnumerator();
    private readonly int[] _numbers = [.. store.Channels.Keys.Order()];
    private readonly Dictionary<int, Queue<(long Position, long Bytes)>> _waiting =
        store.Channels.Keys.ToDictionary(number => number, _ => new Queue<(long, long)>());
    private readonly (long Position, long Bytes)[] _current = new (long, long)[store.Channels.Count];

    public override void Dispose()
    {
        _records.Dispose();
        base.Dispose();
    }

    protected override void ReadChannel(int channel, long firstFrame, Span<byte> stored)
    {
        while (!stored.IsEmpty)
        {
            var (position, bytes) = _current[channel].Bytes > 0 ? _current[channel] : NextRun(_numbers[channel]);
            int count = (int)Math.Clamp(bytes, 0, stored.Length);
            File(index.TevPath!).Read(position, stored[..count]);
            _current[channel] = (position + count, bytes - count);
            stored = stored[count..];
        }
    }

    private (long Position, long Bytes) NextRun(int number)
    {
        while (_waiting[number].Count == 0)
        {
            var record = _records.MoveNext() ? _records.Current : throw new InputException($"{index.Path} changed while it was being read; try again.");
            if (record.Type == TsqRecord.Stream && record.Store == store.First.Store && _waiting.TryGetValue(record.Channel, out var queue))
            {
                queue.Enqueue((record.Position, record.DataBytes));
            }
        }

        return _waiting[number].Dequeue();
    }
}
