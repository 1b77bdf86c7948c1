using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Referencing;

/// <summary>
/// Takes from each electrode the noise that the whole group shares, and then what only a part of it does. A neuron is safe three
/// times over: its electrodes are out of the reference, nothing is fitted to it, and weak noise is left where removing it would
/// cost more of a faint spike than it gains.
/// </summary>
internal sealed class AdaptiveReference<T> : IReference
    where T : unmanaged, ILanes<T>
{
    private readonly GroupSignals<T> _group;
    private readonly CommonNoise<T> _common;
    private readonly GainFit<T> _fit;
    private readonly LocalCanceller<T> _canceller;
    private readonly LaneArray<T> _sharedWithOthers;
    private bool _wasStirring;

    public AdaptiveReference(GroupSignals<T> group, CommonNoise<T> common, SiteMap sites)
    {
        _group = group;
        _common = common;
        _fit = new(group, common.Sum);
        _canceller = new(group, common, sites);
        _sharedWithOthers = LaneArray<T>.ForChannels(group.ChannelCount);
        for (int channel = 0; channel < group.ChannelCount; channel++)
        {
            _sharedWithOthers.At(channel) = Tuning.Reference.FaintLeak * sites.SharedWithOthers(channel);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        var roster = _group.Roster;
        bool isEnough = roster.Contributors > Tuning.NeuronSites;
        T perOther = T.Of(1f / Math.Max(1, roster.Contributors - 1));
        for (int strip = 0; strip < _group.Filtered.Strips; strip++)
        {
            T free = _common.Spikes.Free[strip];
            T others = T.Max(T.Of(1), T.Of(_common.Members) - (roster.Weights[strip] * free));
            T share = isEnough ? T.Of(1) / others : default;
            T learns = _common.MayBeNeuron ? default : free;
            T gain = _common.IsWidespread ? T.Of(1) : _fit.QuietGain(strip, _sharedWithOthers[strip] * perOther);
            if (_common.IsStirring)
            {
                _fit.SubtractFast(strip, share, gain, learns, isFresh: !_wasStirring);
            }
            else
            {
                _fit.SubtractQuietly(strip, share, gain, learns * roster.Clean[strip]);
            }
        }

        _wasStirring = _common.IsStirring;
        if (isEnough)
        {
            _canceller.Run();
        }
    }
}
