namespace NeuroStream.Recordings;

/// <summary>The time that a file gives for one of its frames.</summary>
internal readonly record struct Stamp(long Frame, double TimeS);
