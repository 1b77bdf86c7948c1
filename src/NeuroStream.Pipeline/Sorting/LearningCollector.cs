using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>Feeds a learner from a live pipeline until it has had enough signal, all of it denoised alike.</summary>
/// <param name="stream">What the source holds.</param>
/// <param name="profile">Gives the pipeline's present profile.</param>
/// <param name="wantedS">How much signal is enough.</param>
internal sealed class LearningCollector(StreamInfo stream, Func<DenoiserProfile> profile, double wantedS) : IStreamObserver
{
    private readonly TaskCompletionSource _collected = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private DenoiserProfile? _checked;

    public UnitLearner Learner { get; } = new(stream, profile());

    /// <summary>Fails if the source ends first, or the filter or the reference changes.</summary>
    public Task Collected => _collected.Task;

    public DenoiserTaps Taps => UnitLearner.Taps;

    public void OnOutput(DenoiserOutput output)
    {
        if (Collected.IsCompleted)
        {
            return;
        }

        if (!ReferenceEquals(profile(), _checked))
        {
            _checked = profile();
            if (Learner.Origin.Mismatch(stream, _checked) is { } reason)
            {
                _collected.TrySetException(new PipelineStateException($"It began {reason}; learn again."));
                return;
            }
        }

        Learner.Add(output);
        if (Learner.SeenS >= wantedS)
        {
            _collected.TrySetResult();
        }
    }

    public void OnClose(Exception? error) => _collected.TrySetException(error ?? new PipelineStateException("The source ended first."));
}
