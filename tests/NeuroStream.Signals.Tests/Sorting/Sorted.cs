using NeuroStream.HardwareSim;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Signals.Tests;

/// <summary>Booths to sort, and one set of units that many tests share.</summary>
internal static class Sorted
{
    public static readonly BoothUnits Neurons = new(4) { RateHz = 15, IsDriven = false, SmallestUv = 90, LargestUv = 200 };

    public static readonly BoothOptions Probe = new()
    {
        Layout = BoothLayout.Linear(10, 25),
        UnitsPerChannel = 0,
        Units = [Neurons],
        Faults = new Dictionary<int, ElectrodeFault>(),
        Artifacts = ArtifactKinds.None,
        Trials = false,
        Overlaps = true,
        DurationS = 8,
    };

    private static readonly Lazy<UnitSet> s_units = new(() => Signal.Booth(Probe).Learn());

    /// <summary>Those of <see cref="Probe"/>.</summary>
    public static UnitSet Units => s_units.Value;

    public static UnitLearner Listen(this Signal signal, DenoiserProfile? profile = null, int blockFrames = 4096, long? mostBytes = null)
    {
        profile ??= DenoiserProfile.Default;
        var learner = new UnitLearner(signal.Info, profile, mostBytes);
        using var denoiser = new Denoiser(signal.Info, profile) { Taps = UnitLearner.Taps };
        for (int first = 0; first < signal.Frames; first += blockFrames)
        {
            learner.Add(denoiser.Process(signal.Block(first, Math.Min(blockFrames, signal.Frames - first))));
        }

        learner.Add(denoiser.Flush());
        return learner;
    }

    public static UnitSet Learn(this Signal signal, UnitSet? previous = null) => signal.Listen().Learn(previous);

    public static Run Sort(this Signal signal, UnitSet units, DenoiserProfile? profile = null)
    {
        using var denoiser = new Denoiser(signal.Info, profile ?? DenoiserProfile.Default);
        denoiser.SetUnits(units);
        return new Run(denoiser).Feed(signal, 0, signal.Frames).Flush();
    }

    public static UnitScore UnitScore(this Signal signal, Run run, double fromS = 0.25) =>
        HardwareSim.UnitScore.Of(run.Events, signal.Truth.Spikes, signal.Info, signal.Info.FramesIn(1000 * fromS));
}
