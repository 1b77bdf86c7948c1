using NeuroStream.Recordings.Probes;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

public sealed partial class Recording
{
    /// <summary>The option that sets the scale of an electrode stream; null for a stream whose scale is not judged.</summary>
    internal string? ScaleOption { get; init; }

    /// <summary>Applies the user's overruling scale, and warns if the scale that results is not plausible.</summary>
    private Recording SettleScale(string path, RecordingOptions options)
    {
        if (options.OverrulingMicrovoltsPerStep is { } stepUv)
        {
            if (!float.IsNormal((float)stepUv))
            {
                throw new InputException($"{path}: --overrule-uv-per-step is {stepUv}; give a finite scale other than 0.");
            }

            var open = _openSource;
            var info = new StreamInfo(
                Info.Name, Info.SampleRateHz, [.. Info.Channels.Select(channel => Rescaled(channel, stepUv))], Info.Format);
            Info = info;
            _openSource = () => new DescribedSource(open(), info);
        }

        if (ScaleOption is not null && options.JudgesScale && ScaleCheck.Doubt(this) is { } doubt)
        {
            Warnings = [.. Warnings, $"{doubt}; check the gain, and give the right one with {ScaleOption}."];
        }

        return this;
    }

    /// <summary>The same stored value stays 0 V, and an input that was stored inverted is still turned back.</summary>
    private static ChannelInfo Rescaled(ChannelInfo channel, double stepUv) => channel with
    {
        MicrovoltsPerStep = stepUv * Math.Sign(channel.MicrovoltsPerStep),
        OffsetUv = channel.OffsetUv * stepUv / Math.Abs(channel.MicrovoltsPerStep),
    };
}
