using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>
/// Names TTL lines. Each processor in the signal chain numbers its own from 1, and the plugin forwards them all. One processor's are
/// TTL1 onwards, and the others' carry its ID, as in 105/TTL1. Nothing says which is the board, but the GUI gives rising IDs to
/// processors as they are added, so by default the lowest heard is taken.
/// </summary>
internal sealed class TtlLines(int? chosenProcessor, Action<string> log)
{
    private readonly HashSet<int> _others = [];
    private readonly bool _isChosen = chosenProcessor is not null;
    private int? _main = chosenProcessor;

    /// <summary>Marks the edges of one block, which are weighed together so that their order within it does not matter.</summary>
    public void Mark(IReadOnlyList<ZmqMessage> edges, DeviceTimeline timeline)
    {
        if (!_isChosen && edges.Min(edge => edge.Processor) is { } lowest && (_main is null || lowest < _main))
        {
            Choose(lowest, timeline);
        }

        foreach (var edge in edges)
        {
            // The GUI shows its lines from 1.
            string name = $"TTL{edge.Payload[0] + 1}";
            if (edge.Processor is { } processor && processor != _main)
            {
                name = $"{processor}/{name}";
                Announce(processor);
            }

            timeline.Mark(new(edge.Sample, edge.Payload[1] != 0 ? MarkerKind.TtlRise : MarkerKind.TtlFall, name));
        }
    }

    private void Choose(int processor, DeviceTimeline timeline)
    {
        string choice = $"TTL1 onwards are the lines of processor {processor}";
        if (_main is null)
        {
            log($"{choice}; if that is not the board, give its ID with ttl-processor=.");
        }
        else
        {
            timeline.Warn($"from here on {choice}. Until now they, and any trials from them, were those of processor {_main}; "
                + "give the right ID with ttl-processor=.", log);
        }

        _main = processor;
    }

    private void Announce(int processor)
    {
        const int MostAnnounced = 64;
        if (_others.Count < MostAnnounced && _others.Add(processor))
        {
            log($"processor {processor} sends edges too, on lines named {processor}/TTL1 onwards. "
                + $"TTL1 onwards are those of processor {_main}, unless ttl-processor= gives another.");
        }
    }
}
