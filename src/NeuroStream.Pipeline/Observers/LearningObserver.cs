using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>Feeds a learner, from a replay or a live pipeline.</summary>
internal sealed class LearningObserver(UnitLearner learner) : IStreamObserver
{
    public DenoiserTaps Taps => UnitLearner.Taps;

    public void OnOutput(DenoiserOutput output) => learner.Add(output);
}
