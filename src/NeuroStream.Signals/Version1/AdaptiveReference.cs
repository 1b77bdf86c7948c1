using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;
using NeuroStream.Signals.Referencing;

namespace NeuroStream.Signals.Version1;

/// <summary>Subtracts the whole fit to the mean of the other electrodes, and while that is loud, further sources too.</summary>
internal sealed class AdaptiveReference<T>(GroupSignals<T> group, CommonMode<T> common) : IReference
    where T : unmanaged, ILanes<T>
{
    private readonly GainFit<T> _fit = new(group, common.Sum);
    private readonly ResidualCanceller<T> _canceller = new(group);
    private bool _wasStirring;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        var roster = group.Roster;
        bool isEnough = roster.Contributors > Tuning.NeuronSites;
        for (int strip = 0; strip < group.Filtered.Strips; strip++)
        {
            T share = isEnough ? T.Of(1) / (T.Of(roster.Contributors) - roster.Weights[strip]) : default;
            T gain = common.IsWidespread ? T.Of(1) : _fit.QuietGain(strip);
            if (common.IsStirring)
            {
                _fit.SubtractFast(strip, share, gain, learns: T.Of(1), isFresh: !_wasStirring);
            }
            else
            {
                _fit.SubtractQuietly(strip, share, gain, roster.Clean[strip]);
            }
        }

        _wasStirring = common.IsStirring;
        if (common.IsLoud && isEnough)
        {
            _canceller.Run();
        }
    }
}
