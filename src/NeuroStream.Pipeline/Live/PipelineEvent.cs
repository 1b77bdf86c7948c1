using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Something that happened to a running service, other than a spike.</summary>
internal abstract record PipelineEvent(long Sample);

internal sealed record MarkerEvent(Marker Marker) : PipelineEvent(Marker.Sample);

internal sealed record GapEvent(Gap Gap) : PipelineEvent(Gap.StartSample);

internal sealed record HealthEvent(HealthChange Change) : PipelineEvent(Change.Sample);

/// <summary>These channels could not detect spikes from <paramref name="Sample"/> up to <paramref name="EndSample"/>.</summary>
internal sealed record UnusableEvent(long Sample, long EndSample, UnusableCause Cause, IReadOnlyList<int> Channels) : PipelineEvent(Sample);

/// <summary>The profile that decides from <paramref name="Sample"/> on.</summary>
internal sealed record ProfileEvent(long Sample, DenoiserProfile Profile) : PipelineEvent(Sample);

/// <summary>The service chose another trial window, or found that the user's overlaps the next trials.</summary>
internal sealed record WindowEvent(long Sample, string Message, bool IsWarning) : PipelineEvent(Sample);

internal sealed record StateEvent(long Sample, PipelineState State) : PipelineEvent(Sample);

internal sealed record RecordingEvent(long Sample, string Folder, bool IsRecording) : PipelineEvent(Sample);

/// <summary>A fault began, or with <paramref name="IsActive"/> false, is over.</summary>
internal sealed record FaultEvent(long Sample, Fault Fault, bool IsActive) : PipelineEvent(Sample);
