namespace NeuroStream.Signals.Referencing;

/// <summary>Writes the next hop of a group's denoised signal from its filtered one. Every channel is referenced, good or not.</summary>
internal interface IReference
{
    void Run();
}
