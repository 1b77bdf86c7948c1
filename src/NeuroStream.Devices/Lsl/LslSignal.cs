using System.Runtime.InteropServices;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>Which of a stream's channels are electrodes, at what scale, and how its samples become our frames.</summary>
internal sealed class LslSignal
{
    private static readonly string[] OtherTypes = ["trigger", "trig", "trg", "stim", "marker", "markers", "sync", "aux", "misc", "counter"];

    private readonly LslFormat _format;
    private readonly int[] _chosen;
    private readonly float[]? _converted;
    private readonly int _storedBytes;

    /// <param name="stream">With its whole description.</param>
    /// <param name="listed">The channels asked for, if any were.</param>
    /// <param name="givenStepUv">Overrules the description's units.</param>
    public LslSignal(LslStream stream, ChannelList? listed, double? givenStepUv)
    {
        if (stream.Format.IsText || stream.RateHz == 0)
        {
            throw new InputException($"{stream} is no signal at a fixed rate; give a stream of markers to --lsl-markers");
        }

        // A list of another length cannot be matched to the values.
        var described = stream.Channels.Count == stream.ChannelCount ? stream.Channels : [];
        LslChannel[] channels = [.. Enumerable.Range(0, stream.ChannelCount).Select(index => Named(described.ElementAtOrDefault(index), index))];
        _chosen = listed?.In([.. channels.Select(channel => channel.Label)]) ?? Electrodes(channels);
        _format = stream.Format;
        _converted = _format == LslFormat.Int16 || _format == LslFormat.Float32 ? null : new float[stream.ChannelCount];
        _storedBytes = _format == LslFormat.Int16 ? sizeof(short) : sizeof(float);
        LslChannel[] chosen = [.. _chosen.Select(index => channels[index])];
        Info = new(
            stream.Name,
            stream.RateHz,
            [.. chosen.Select(channel => new ChannelInfo(channel.Label, givenStepUv ?? StepUv(channel)))],
            _format == LslFormat.Int16 ? SampleFormat.Integer16 : SampleFormat.FloatingPoint32);
        if (listed is null && chosen.Length < channels.Length)
        {
            Warnings.Add($"left out as no electrodes: {Wording.List(channels.Except(chosen).Select(channel => channel.Label))}. channels= can list them.");
        }

        if (givenStepUv is null && Array.Exists(chosen, channel => channel.Unit == ""))
        {
            Warnings.Add($"{stream} states no unit, so its values are taken as microvolts; if they are not, give uv-per-step.");
        }

        if (_converted is not null && _format != LslFormat.Int8)
        {
            Warnings.Add($"the {_format.Name} values of {stream} are stored as float32, which keeps 24 bits of each.");
        }
    }

    public StreamInfo Info { get; }

    public List<string> Warnings { get; } = [];

    public void Copy(ReadOnlySpan<byte> values, Span<byte> frame)
    {
        if (_converted is not null)
        {
            _format.ToFloats(values, _converted);
            values = MemoryMarshal.AsBytes(_converted.AsSpan());
        }

        if (values.Length == frame.Length)
        {
            values.CopyTo(frame);
            return;
        }

        for (int i = 0; i < _chosen.Length; i++)
        {
            values.Slice(_chosen[i] * _storedBytes, _storedBytes).CopyTo(frame[(i * _storedBytes)..]);
        }
    }

    private static LslChannel Named(LslChannel? channel, int index) =>
        channel is { Label.Length: > 0 } ? channel : (channel ?? new("")) with { Label = $"CH{index + 1}" };

    /// <summary>A trigger or an accelerometer would spoil the reference. Where nothing looks like an electrode, everything is one.</summary>
    private static int[] Electrodes(LslChannel[] channels)
    {
        bool hasVolts = Array.Exists(channels, channel => Units.Microvolts(channel.Unit) is not null);
        bool IsElectrode(LslChannel channel) =>
            !OtherTypes.Contains(channel.Type, StringComparer.OrdinalIgnoreCase) && (!hasVolts || Units.Microvolts(channel.Unit) is not null);
        int[] all = [.. Enumerable.Range(0, channels.Length)];
        return Array.Exists(channels, IsElectrode) ? Array.FindAll(all, index => IsElectrode(channels[index])) : all;
    }

    /// <summary>LSL's custom is microvolts, but whole numbers with no unit are more likely a converter's counts.</summary>
    private double StepUv(LslChannel channel)
    {
        string unit = channel.Unit == "" ? $"{_format.Name} values with no unit" : $"the unit \"{channel.Unit}\"";
        return Units.Microvolts(channel.Unit == "" && _format.IsFloat ? "uV" : channel.Unit)
            ?? throw new InputException($"channel {channel.Label} has {unit}; give the microvolts of a value of 1 with uv-per-step");
    }
}
