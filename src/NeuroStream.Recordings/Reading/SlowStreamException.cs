namespace NeuroStream.Recordings;

/// <summary>The cause of a refusal when a stream is sound, and too slow for what was asked.</summary>
internal sealed class SlowStreamException(string stream, double rateHz) : Exception($"{stream} is at {rateHz:0.###} Hz");
