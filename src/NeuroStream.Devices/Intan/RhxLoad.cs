using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>
/// How much may be asked of RHX. One thread of it sends every sample, and RHX stops its own recording when that thread is about
/// 15 s behind. In RHX 3.4.0, 64 channels at 30 kHz took 75 to 98 % of that thread's time, and more than all with one block a write.
/// </summary>
internal static class RhxLoad
{
    private const double SafeSamplesPerSecond = 32 * TopRateHz;
    private const double TopRateHz = 30_000;
    private const int ChannelsPerChip = 16;

    public static int SafeChannels(double rateHz) =>
        (int)(SafeSamplesPerSecond / Math.Min(rateHz, TopRateHz)) / ChannelsPerChip * ChannelsPerChip;

    /// <summary>The fewest blocks a write that are safe, or null to leave them. For each write RHX goes through all its channels.</summary>
    public static int? BlocksPerWrite(RhxController controller, StreamInfo info) => info.ChannelCount > SafeChannels(info.SampleRateHz)
        ? null
        : (int)Math.Ceiling(controller.Amplifiers.Length / (2.0 * SafeChannels(info.SampleRateHz)));

    /// <summary>What the user must know of the choice of channels, if anything.</summary>
    public static string? Warning(RhxController controller, StreamInfo info, bool wereChosen)
    {
        int safe = SafeChannels(info.SampleRateHz);
        string limit = $"RHX may not keep up with sending more than {safe} channels at {info.SampleRateHz:0} Hz";
        if (info.ChannelCount > safe)
        {
            return $"{limit}, and channels= asks for {info.ChannelCount}. If it falls behind, the link is let go and samples are lost.";
        }

        return wereChosen || info.ChannelCount == controller.Amplifiers.Length
            ? null
            : $"only {info.Channels[0].Name} to {info.Channels[^1].Name} are read, of {controller.Amplifiers.Length} channels, because {limit}. "
                + "Choose others, or more, with channels=.";
    }
}
