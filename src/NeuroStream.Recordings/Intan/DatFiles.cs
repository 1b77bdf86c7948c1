using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace NeuroStream.Recordings.Intan;

/// <summary>The .dat files beside a header, and what their lengths and RHX's settings.xml say that the header does not.</summary>
internal sealed class DatFiles(IntanHeader header)
{
    private const int ProbedFrames = 256;

    /// <summary>An auxiliary input is sampled at a quarter of the rate, and each value is saved so many times.</summary>
    private const int AuxiliaryRepeats = 4;

    private static readonly IntanSignal[] FullRateSignals =
        [IntanSignal.DigitalIn, IntanSignal.DigitalOut, IntanSignal.AnalogIn, IntanSignal.Highpass];

    private readonly Dictionary<string, string> _files = Folder.Files(Folder.Parent(header.Path), ".dat")
        .DistinctBy(file => Path.GetFileName(file), StringComparer.OrdinalIgnoreCase)
        .ToDictionary(file => Path.GetFileNameWithoutExtension(file), StringComparer.OrdinalIgnoreCase);

    public string? Time => _files.GetValueOrDefault("time");

    /// <summary>The recording's length by a file other than the amplifiers', and that file's name.</summary>
    public (long Frames, string Name)? StatedLength
    {
        get
        {
            if (Time is not null)
            {
                return (DataFile.LengthOf(Time) / sizeof(int), "time.dat");
            }

            foreach (var signal in FullRateSignals.Where(signal => header.RunsOf(signal) > 0))
            {
                if (Shared(signal) is { } file)
                {
                    return (DataFile.LengthOf(file) / (header.RunsOf(signal) * sizeof(short)), Path.GetFileName(file));
                }
            }

            return null;
        }
    }

    /// <summary>The file that holds all the channels of a signal.</summary>
    public string? Shared(IntanSignal signal) => _files.GetValueOrDefault(IntanFormat.NameOf(signal));

    public string? Own(IntanChannel channel) => _files.GetValueOrDefault(channel.Signal switch
    {
        IntanSignal.Amplifier => "amp-",
        IntanSignal.Highpass => "high-",
        IntanSignal.Lowpass => "low-",
        IntanSignal.DcAmplifier => "dc-",
        IntanSignal.Stim => "stim-",
        IntanSignal.Auxiliary => "aux-",
        IntanSignal.Supply => "vdd-",
        _ => "board-",
    } + channel.NativeName);

    /// <summary>Whether RHX was told to append the auxiliary inputs to each frame of amplifier.dat.</summary>
    public bool HasAuxiliaryWithAmplifiers()
    {
        int amplifiers = header.RunsOf(IntanSignal.Amplifier);
        int both = amplifiers + header.RunsOf(IntanSignal.Auxiliary);
        if (amplifiers == 0 || both == amplifiers || Shared(IntanSignal.Amplifier) is not { } file)
        {
            return false;
        }

        long samples = DataFile.LengthOf(file) / sizeof(short);
        if (StatedLength is ( > 0 and var frames, _) && (samples == frames * both || samples == frames * amplifiers))
        {
            return samples == frames * both;
        }

        if (Shared(IntanSignal.Auxiliary) is not null)
        {
            return false;
        }

        return Setting("SaveAuxInWithAmplifierWaveforms") is { } setting
            ? setting.Equals("True", StringComparison.OrdinalIgnoreCase)
            : EndsInRepeats(file, amplifiers, both) || (samples % both == 0 && samples % amplifiers != 0);
    }

    /// <summary>For how many frames of the recording the low-pass files hold one; null if nothing tells.</summary>
    public int? LowpassStep(long lowpassFrames, long wideFrames)
    {
        if (MarkerList.Number(Setting("LowpassWaveformDownsampleRate")) is >= 1 and <= 128 and var stated)
        {
            return (int)stated;
        }

        double power = Math.Round(Math.Log2((double)wideFrames / lowpassFrames));
        return power is >= 0 and <= 7 ? 1 << (int)power : null;
    }

    /// <summary>Whether the last columns change only as often as an auxiliary input does, while the first changes freely.</summary>
    private static bool EndsInRepeats(string file, int amplifiers, int columns)
    {
        short[] samples = MemoryMarshal.Cast<byte, short>(DataFile.Peek(file, ProbedFrames * columns * sizeof(short)))
            .ToArray();
        int frames = samples.Length / columns;
        int Changes(int column) => Enumerable.Range(1, frames - 1)
            .Count(frame => samples[(frame * columns) + column] != samples[((frame - 1) * columns) + column]);
        return frames >= 4 * AuxiliaryRepeats && Changes(0) > frames / 2
            && Enumerable.Range(amplifiers, columns - amplifiers)
                .All(column => Changes(column) <= (frames / AuxiliaryRepeats) + 1);
    }

    private string? Setting(string name) => Folder.Find(Folder.Parent(header.Path), "settings.xml") is { } settings
        && Regex.Match(DataFile.PeekText(settings), $"{name}=\"([^\"]*)\"") is { Success: true } found
            ? found.Groups[1].Value
            : null;
}
