using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>Notices a scale that no electrode has. The bounds are wide, since a wrong unit is wrong by a thousand or more.</summary>
internal static class ScaleCheck
{
    /// <summary>With less, 16 bits would not span a spike.</summary>
    public const double LeastStepUv = 0.002;

    /// <summary>With more, a spike would be a step or two.</summary>
    public const double MostStepUv = 50;

    private const double LeastSdUv = 0.2;
    private const double MostSdUv = 8000;
    private const int MostFrames = 8192;
    private const int MostSamples = 1 << 18;

    /// <summary>What is implausible about the chosen stream; null if nothing is.</summary>
    public static string? Doubt(Recording recording)
    {
        var info = recording.Info;
        double stepUv = Middle.Of(info.Channels.Select(channel => Math.Abs(channel.MicrovoltsPerStep)));
        if (info.Format == SampleFormat.Integer16 && stepUv is < LeastStepUv or > MostStepUv)
        {
            return $"A step of {stepUv:G4} µV is not plausible for an electrode";
        }

        double sdUv = TypicalSdUv(recording);
        return sdUv is < LeastSdUv or > MostSdUv
            ? $"The signal's standard deviation of {sdUv:G3} µV is not plausible for an electrode"
            : null;
    }

    /// <summary>Of the first frames, over the channels that are not flat; NaN if there are none.</summary>
    private static double TypicalSdUv(Recording recording)
    {
        int channels = recording.Info.ChannelCount;
        var block = new SignalBlock(recording.Info, Math.Min(MostFrames, MostSamples / channels));
        try
        {
            using var source = recording.OpenSource();
            source.Read(block, default);
        }
        catch (InputException)
        {
            // Damage is reported to whoever reads the signal.
            return double.NaN;
        }

        float[] microvolts = new float[block.FrameCount * channels];
        block.CopyMicrovoltsTo(microvolts);
        List<double> sds = [];
        for (int channel = 0; channel < channels; channel++)
        {
            if (SdOf(channel) is > 0 and var sd)
            {
                sds.Add(sd);
            }
        }

        return Middle.Of(sds);

        double SdOf(int channel)
        {
            double sum = 0, squares = 0;
            for (int at = channel; at < microvolts.Length; at += channels)
            {
                double value = (double)microvolts[at] - microvolts[channel];
                sum += value;
                squares += value * value;
            }

            return Math.Sqrt((squares - (sum * sum / block.FrameCount)) / block.FrameCount);
        }
    }
}
