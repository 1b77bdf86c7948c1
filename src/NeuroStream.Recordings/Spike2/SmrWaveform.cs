namespace NeuroStream.Recordings.Spike2;

/// <summary>A waveform channel as sweeps, which are runs of blocks with no pause between them.</summary>
internal sealed class SmrWaveform
{
    private readonly List<SmrBlock> _blocks;
    private readonly List<long> _firstItems = [];

    public SmrWaveform(SmrFile file, SmrChannel channel)
    {
        Channel = channel;
        (_blocks, IsCutShort) = file.Blocks(channel);
        long items = 0;
        foreach (var block in _blocks)
        {
            if (Sweeps is [.., var last] && block.FirstTick == last.FirstTick + (last.Items * channel.IntervalTicks))
            {
                Sweeps[^1] = last with { Items = last.Items + block.Items };
            }
            else
            {
                Sweeps.Add(new(block.FirstTick, items, block.Items));
            }

            _firstItems.Add(items);
            items += block.Items;
        }
    }

    public SmrChannel Channel { get; }

    public bool IsCutShort { get; }

    public List<Sweep> Sweeps { get; } = [];

    public bool IsElectrode => Channel.Unit.Length == 0 || Units.Microvolts(Channel.Unit) is not null;

    /// <summary>Channels that share a converter are sampled in turn, so they are in step when less than a sample apart.</summary>
    public bool IsInStepWith(SmrWaveform other) =>
        Channel.Kind == other.Channel.Kind && Channel.IntervalTicks == other.Channel.IntervalTicks
        && IsElectrode == other.IsElectrode
        && (Sweeps.Count == other.Sweeps.Count || IsCutShort || other.IsCutShort)
        && Sweeps.Zip(other.Sweeps).All(pair => Math.Abs(pair.First.FirstTick - pair.Second.FirstTick) < Channel.IntervalTicks);

    /// <summary>A sample's byte in the file, and how many lie in a row from there.</summary>
    public (long Position, long Samples) Locate(long item)
    {
        int index = Bisection.LastAtMost(_firstItems, item, first => first);
        long within = item - _firstItems[index];
        return (_blocks[index].Position + (within * Channel.ItemBytes), _blocks[index].Items - within);
    }

    public readonly record struct Sweep(long FirstTick, long FirstItem, long Items);
}
