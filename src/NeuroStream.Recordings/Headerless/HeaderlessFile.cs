using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.OpenEphys;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Headerless;

/// <summary>Bare samples, frame after frame, described by the user or by a file beside them. The user's word comes first.</summary>
internal sealed class HeaderlessFile
{
    private readonly string[] _paths;
    private readonly FlatLayout? _layout;
    private readonly RecordingOptions _options;
    private readonly StreamCatalog _catalog;
    private readonly string _typeName;
    private readonly StoredType _type;
    private readonly int _channels;
    private readonly double _rateHz;
    private readonly long _headerBytes;

    private HeaderlessFile(string[] paths, FlatLayout? layout, RecordingOptions options)
    {
        _paths = paths;
        _layout = layout;
        _options = options;
        string usualType = Folder.HasEnding(First, ".f32") ? "float32" : "int16";
        if ((options.Channels ?? layout?.Channels) is not { } channels
            || (options.SampleRateHz ?? layout?.SampleRateHz) is not { } rateHz)
        {
            if (layout is null
                && FlatLayout.In(Folder.Parent(First)).FirstOrDefault(other => other.Fault is not null) is { } faulty)
            {
                throw new InputException($"{faulty.Path}: {faulty.Fault}; correct it, or give --channels and --rate.");
            }

            throw new InputException(layout is null
                ? $"{First} is of no known format; if it is headerless {usualType}, give --channels, --rate and --uv-per-step."
                : $"{layout.Path} lacks the channel count or the rate; give --channels and --rate.");
        }

        StreamCatalog.CheckLimits(First, Path.GetFileName(First), channels, rateHz);
        _channels = channels;
        _rateHz = rateHz;
        _headerBytes = options.HeaderBytes ?? layout?.HeaderBytes ?? 0;
        string typeName = options.SampleType ?? layout?.SampleType ?? usualType;
        (_typeName, _type) = SampleTypes.Parse(typeName) ?? throw new InputException(
            $"{First}: the sample type \"{typeName}\" is not read; give --sample-type one of {SampleTypes.Names}.");
        _catalog = new($"Headerless {_typeName}", First, options) { TakesLayout = true };
    }

    /// <summary>What such files are usually called. Any other name opens too.</summary>
    public static string[] Endings { get; } = [".dat", ".bin", ".raw", ".i16"];

    private string First => _paths[0];

    /// <summary>Opens files that follow one another.</summary>
    public static Recording Open(string[] paths, FlatLayout? layout, RecordingOptions options)
    {
        Array.ForEach(paths, path => CheckIsFlat(path, options));
        return new HeaderlessFile(paths, layout, options).Open();
    }

    private static void CheckIsFlat(string path, RecordingOptions options)
    {
        if (DataFile.LengthOf(path) == 0)
        {
            throw new InputException($"{path} is empty; check that the recording was copied in full.");
        }

        // A file that cannot be opened looks like one of no known format, so let it say why first.
        new DataFile(path).Dispose();
        if (options.HeaderBytes is null && ForeignFormats.Of(path) is { } foreign
            && (foreign.IsCertain || options.Channels is null))
        {
            throw new InputException(foreign.Refusal(path));
        }

        if (Hdf5File.HasSignature(path))
        {
            throw new InputException($"{path} is HDF5, but neither NWB 2 nor NeuroBehavior; convert it to NWB or to headerless int16.");
        }
    }

    private Recording Open()
    {
        StreamPart[] parts = [.. _paths.Select(PartOf)];
        long frames = parts.Sum(part => part.FrameCount);
        CompareWithLayout();
        CompareWithNeighbours(frames);
        StreamContent Load() => new(Describe(), _type.Format, Timeline.Unbroken(frames), () => new JoinedReader(parts));
        _catalog.Streams.Add(new(Path.GetFileNameWithoutExtension(First), _channels, frames, _rateHz, Load));
        return _catalog.Open();
    }

    private StreamPart PartOf(string path)
    {
        long length = DataFile.LengthOf(path);
        if (_headerBytes < 0 || _headerBytes >= length)
        {
            throw new InputException(
                $"{path}: a header of {_headerBytes} bytes does not fit its {length}; check --header-bytes.");
        }

        long frames = Math.DivRem(length - _headerBytes, _channels * _type.Size, out long spare);
        if (spare != 0)
        {
            // With no header to confirm the channel count, reading on could scramble the channels unnoticed.
            throw new InputException($"{path}: {length - _headerBytes} bytes is no whole number of frames of {_channels} "
                + $"{_typeName} channels; check --channels and --sample-type. If it begins with a header, give --header-bytes "
                + $"({_headerBytes + spare} would fit); if a crash cut it short, trim a copy to {length - spare} bytes.");
        }

        (long, long) Locate(int channel, long frame) =>
            (_headerBytes + (((channel * frames) + frame) * _type.Size), frames - frame);
        return _layout is { IsChannelByChannel: true }
            ? new(frames, () => new RunsReader(path, _type, _channels, frames, Locate))
            : new(frames, () => new InterleavedReader(path, _headerBytes, _type, _channels));
    }

    private void CompareWithLayout()
    {
        if (_layout is null)
        {
            return;
        }

        if (_layout.Fault is not null)
        {
            _catalog.Warnings.Add($"Part of {_layout.Name} is not used: {_layout.Fault}.");
        }

        Compare("--channels", _channels, _layout.Channels);
        Compare("--rate", _rateHz, _layout.SampleRateHz);
        Compare("--header-bytes", _headerBytes, _layout.HeaderBytes);
        Compare("--sample-type", _typeName, _layout.SampleType is { } type ? SampleTypes.Parse(type)?.Name ?? type : null);
        if (!_layout.IsOneSignal && _layout.Files.Length > 1)
        {
            _catalog.Warnings.Add(
                $"Reading {Path.GetFileName(First)} only, of the {_layout.Files.Length} segments in {_layout.Name}.");
        }

        void Compare(string option, object used, object? stated)
        {
            if (stated is not null && !stated.Equals(used))
            {
                _catalog.Warnings.Add($"Using {option} {used}, although {_layout.Name} says {stated}.");
            }
        }
    }

    /// <summary>Whatever else may show the layout to be wrong: the samples themselves, and files that lie beside them.</summary>
    private void CompareWithNeighbours(long frames)
    {
        if (_options.SampleType is null && _type == StoredType.Int16 && SampleTypes.Suspect(First, _headerBytes) is { } suspect)
        {
            _catalog.Warnings.Add(
                $"The samples look like {suspect} and are read as int16; give --sample-type to say which they are.");
        }

        string folder = Folder.Parent(First);
        foreach (var other in (_layout is null ? FlatLayout.In(folder) : []).Where(MayBeOurs))
        {
            _catalog.Warnings.Add(other.Fault is not null
                ? $"The {other.Name} beside it is not used: {other.Fault}."
                : $"The {other.Name} beside it is not used, since it names {Wording.List(other.Files, 2)}; it says "
                    + $"{other.Channels} channels of {other.SampleType} at {other.SampleRateHz} Hz.");
        }

        if (CountedFrames(folder) is var (counted, counter) && counted != frames)
        {
            _catalog.Warnings.Add($"{counter} counts {counted} frames and this layout gives {frames}; check --channels.");
        }
    }

    /// <summary>A layout whose own files are gone may describe this one under an earlier name.</summary>
    private bool MayBeOurs(FlatLayout other) => other.Files.All(file => other.Locate(file) is null)
        && (other.Fault is not null || other.Channels != _channels || other.SampleRateHz != _rateHz
            || (other.HeaderBytes ?? 0) != _headerBytes || SampleTypes.Parse(other.SampleType ?? "int16")?.Type != _type);

    /// <summary>Intan's and Open Ephys's files keep their sample numbers beside them, even when their header is lost.</summary>
    private (long Frames, string File)? CountedFrames(string folder)
    {
        string name = Path.GetFileName(First).ToLowerInvariant();
        if (name == "amplifier.dat" && Folder.Find(folder, "time.dat") is { } time)
        {
            return (DataFile.LengthOf(time) / sizeof(int), "time.dat");
        }

        using var counters = name == "continuous.dat" ? BinaryStream.OpenCounters(folder, []) : null;
        return counters is null ? null : (counters.Count, "Its file of sample numbers");
    }

    private ChannelInfo[] Describe()
    {
        double[] steps = ForEachChannel(_layout?.StepsUv, "gains");
        double[] offsets = ForEachChannel(_layout?.OffsetsUv, "offsets");
        bool isStated = steps.Length > 0 && _options.MicrovoltsPerStep is null;
        if (steps.Length > 0 && _options.MicrovoltsPerStep is { } given && (float)given != (float)steps[0])
        {
            _catalog.Warnings.Add($"Using --uv-per-step {given}, although {_layout!.Name} says {steps[0]}.");
        }

        // With a stated gain, a stored 0 is the stated offset. Without one, unsigned samples rest at the middle of their range.
        int middle = _type == StoredType.UInt8 ? 128 : _type.Zero;
        return [.. Enumerable.Range(0, _channels).Select(channel =>
        {
            string name = _layout?.ChannelNames.Length == _channels ? _layout.ChannelNames[channel] : $"CH{channel + 1}";
            double step = isStated ? _catalog.StoredScale(steps[channel], name) : _catalog.AssumeScale(1, "1 µV a step");
            double zero = steps.Length > 0 && steps[channel] != 0
                ? -offsets.ElementAtOrDefault(channel) / steps[channel]
                : middle;
            return new ChannelInfo(name, step, step * (_type.Zero - zero));
        })];
    }

    private double[] ForEachChannel(double[]? values, string what) => values switch
    {
        null or [] => [],
        [var all] => [.. Enumerable.Repeat(all, _channels)],
        _ when values.Length == _channels => values,
        _ => throw new InputException($"{_layout!.Path} has {values.Length} {what} for {_channels} channels; correct it."),
    };
}
