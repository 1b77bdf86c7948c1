using NeuroStream.HardwareSim;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Bench;

/// <summary>A booth that plays into one denoiser, first to learn units and then to match them. Only the work on its signal is timed.</summary>
internal sealed class SortedBooth : IDisposable
{
    private readonly SyntheticBooth _booth;
    private readonly DenoiserProfile _profile;

    public SortedBooth(BoothOptions options, DenoiserProfile? profile = null)
    {
        _booth = new(options);
        _profile = profile ?? DenoiserProfile.Default;
        Denoiser = new(_booth.Info, _profile);
    }

    public Denoiser Denoiser { get; }

    public StreamInfo Info => _booth.Info;

    public BoothTruth Truth => _booth.Truth;

    /// <summary>The processor time that the last call took.</summary>
    public double BusyS { get; private set; }

    public UnitSet Learn(double seconds)
    {
        var learner = new UnitLearner(Info, _profile);
        Denoiser.Taps = UnitLearner.Taps;
        Play(seconds, blockMs: 100, learner.Add);
        Denoiser.Taps = DenoiserTaps.None;
        double before = ProcessorS();
        var units = learner.Learn();
        BusyS += ProcessorS() - before;
        return units;
    }

    /// <summary>The next seconds' spikes, in the 1 ms blocks of a live source.</summary>
    public List<SpikeEvent> Match(UnitSet? units, double seconds)
    {
        List<SpikeEvent> events = [];
        Denoiser.SetUnits(units);
        Play(seconds, blockMs: 1, output => events.AddRange(output.Events));
        return events.FindAll(spike => spike.Verdict == Verdict.Spike);
    }

    public void Dispose()
    {
        Denoiser.Dispose();
        _booth.Dispose();
    }

    private static double ProcessorS() => Environment.CpuUsage.TotalTime.TotalSeconds;

    private void Play(double seconds, double blockMs, Action<DenoiserOutput> take)
    {
        BusyS = 0;
        long end = Denoiser.NextSample + Info.FramesIn(1000 * seconds);
        for (var block = new SignalBlock(Info, Info.FramesIn(blockMs)); Denoiser.NextSample < end && _booth.Read(block, CancellationToken.None);)
        {
            double before = ProcessorS();
            take(Denoiser.Process(block));
            BusyS += ProcessorS() - before;
        }
    }
}
