#if PRECOMPILED
using Options = System.Runtime.CompilerServices.MethodImplOptions;

namespace NeuroStream.Signals.Precompiled;

/// <summary>
/// Takes the place of the system's options in a precompiled build; see <c>src/Precompile.props</c>. The precompiler passes over a method
/// that asks for full optimisation, so here none does. The runtime optimises the hot ones again while they run.
/// </summary>
internal static class MethodImplOptions
{
    public const Options AggressiveOptimization = 0;
    public const Options AggressiveInlining = Options.AggressiveInlining;
    public const Options NoInlining = Options.NoInlining;
}
#endif
