using NeuroStream.Pipeline;

namespace NeuroStream.Experiments.Quality;

/// <summary>Others who follow a run of <see cref="SessionQuality"/>, as an export does.</summary>
/// <param name="Observers">Follow the stream.</param>
/// <param name="OnTrial">Hears each trial once it is graded.</param>
/// <param name="OnArtifact">Hears the first sample and the end of each slice that counts toward the share of artifacts.</param>
internal sealed record RunListeners(IReadOnlyList<IStreamObserver> Observers, Action<GradedTrial> OnTrial, Action<long, long>? OnArtifact = null);
