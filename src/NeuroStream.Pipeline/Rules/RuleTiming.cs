using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

internal static class RuleTiming
{
    /// <summary>Long before any sample, and safe to subtract from one.</summary>
    public const long Never = long.MinValue / 2;

    private const double TickMs = 0.5;

    /// <summary>Levels and phases are looked at once a tick. Ticks are counted from sample 0, so blocks cannot move them.</summary>
    public static int TickFrames(this StreamInfo stream) => Math.Max(1, stream.FramesIn(TickMs));

    /// <summary>The ticks nearest to a duration, and at least one.</summary>
    public static int TicksIn(this StreamInfo stream, double ms) => Math.Max(1, (int)Math.Round(ms * stream.SampleRateHz / 1000 / stream.TickFrames()));

    /// <summary>Rounded up, so that no wait is shorter than was asked for.</summary>
    public static long FramesCovering(this StreamInfo stream, double ms) => (long)Math.Ceiling((ms * stream.SampleRateHz / 1000) - 1e-6);
}
