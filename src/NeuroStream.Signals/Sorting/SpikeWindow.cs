using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>The stretch around a trough that a template covers, in frames of one stream.</summary>
internal sealed class SpikeWindow
{
    public SpikeWindow(double rateHz)
    {
        RateHz = rateHz;
        Before = FramesIn(SortTuning.Window.BeforeMs);
        Frames = RowKernel.Padded(Before + FramesIn(SortTuning.Window.AfterMs));
        CoreBefore = FramesIn(SortTuning.Window.CoreBeforeMs);
        CoreFrames = CoreBefore + FramesIn(SortTuning.Window.CoreAfterMs);
        Phases = Math.Min(16, (int)Math.Ceiling(SortTuning.Match.GridHz / rateHz));
    }

    public double RateHz { get; }

    public int Before { get; }

    public int Frames { get; }

    public int CoreBefore { get; }

    public int CoreFrames { get; }

    /// <summary>Where in a template its core begins.</summary>
    public int CoreStart => Before - CoreBefore;

    /// <summary>The places between two frames at which a spike may lie.</summary>
    public int Phases { get; }

    /// <summary>At least one.</summary>
    public int FramesIn(double ms) => Math.Max(1, (int)Math.Round(ms * RateHz / 1000));
}
