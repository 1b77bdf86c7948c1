using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>
/// Explains a stretch of the residual as a sum of spikes. It takes the best first, then fits overlapping spikes again in turn, and where
/// too much is still left, tries pairs: two spikes together can look most like a third unit.
/// </summary>
/// <param name="bank">The templates.</param>
/// <param name="residual">Is left with the spikes subtracted.</param>
/// <param name="from">The first frame at which a trough is looked for.</param>
/// <param name="due">Spikes before this frame become final in this hop, so they get the most care.</param>
internal sealed class Pursuit(TemplateBank bank, Residual residual, int from, int due)
{
    private const int Sweeps = 2;

    private readonly int _until = residual.End - (bank.Window.CoreBefore / 2);
    private readonly int _deadFrames = bank.Window.FramesIn(SortTuning.Match.DeadMs);
    private readonly int _pairFrames = bank.Window.FramesIn(SortTuning.Match.PairMs);
    private readonly Placement[] _candidates = new Placement[bank.Templates.Length];
    private readonly float[] _gains = new float[bank.Templates.Length];
    private readonly float[] _likenesses = new float[bank.Templates.Length];
    private readonly SpanList<Placement> _spikes = new(SortTuning.Match.SavedWork);
    private int _mostWork;

    /// <summary>The frame of each unit's last final spike.</summary>
    public int[] LastFrames { get; } = new int[bank.UnitCount];

    private bool MayGoOn => residual.Work < _mostWork;

    /// <param name="mostWork">When it is used up, the rest of the stretch stays unexplained.</param>
    /// <returns>The spikes, among which those that are not worthwhile are to be passed over.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Placement> Run(int mostWork)
    {
        _mostWork = mostWork;
        _spikes.Clear();
        for (int template = 0; template < _candidates.Length; template++)
        {
            Screen(template);
        }

        TakeBestFirst();
        for (int sweep = 0; sweep < Sweeps && RefitOverlaps(); sweep++)
        {
            TakeBestFirst();
        }

        for (int index = 0, count = _spikes.Count; index < count && MayGoOn; index++)
        {
            if (_spikes[index].IsWorthwhile && _spikes[index].Frame < due && MayBeTwo(_spikes[index]))
            {
                TryPairs(index);
            }
        }

        return _spikes.Span;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeBestFirst()
    {
        while (MayGoOn && RowKernel.Largest(_gains, 0) is >= 0 and int template)
        {
            var best = _candidates[template];
            if (best.IsGuess)
            {
                Propose(template, Fitted(best));
                continue;
            }

            // Spikes that were too faint to have it screened again may still have changed its fit a little.
            Propose(template, default);
            best = Allowed(best with { Gain = residual.GainOf(best) });
            if (best.IsWorthwhile)
            {
                _spikes.Add(default);
                Put(_spikes.Count - 1, best);
                ScreenAround(best);
            }
        }
    }

    private void Propose(int template, in Placement candidate)
    {
        _candidates[template] = candidate;
        _gains[template] = candidate.Gain;
    }

    private void Screen(int template) => Propose(template, Better(residual.Screen(template, from, _until), residual.ScreenAhead(template, _until)));

    /// <summary>Screens again the templates whose fit a spike changes.</summary>
    private void ScreenAround(in Placement spike)
    {
        float size = spike.Scale * MathF.Sqrt(bank.Templates[spike.Template].Energy);
        foreach (var neighbour in bank.Neighbours[spike.Template])
        {
            if (_gains[neighbour.Template] > 0 || neighbour.Likeness * size >= SortTuning.Match.ScreenSd)
            {
                Screen(neighbour.Template);
            }
        }
    }

    private Placement Fitted(in Placement guess) => guess.IsWorthwhile ? Allowed(residual.Fit(guess.Template, guess.Frame)) : default;

    /// <returns>Whether any spike changed its unit or its frame.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool RefitOverlaps()
    {
        bool hasChanged = false;
        for (int index = 0; index < _spikes.Count && MayGoOn; index++)
        {
            if (!_spikes[index].IsWorthwhile || _spikes[index].Frame >= due + _pairFrames || PartnerOf(index, bank.Window.Frames / 2) < 0)
            {
                continue;
            }

            var old = Lift(index);
            var best = BestRival(old);
            Put(index, best);
            if (best.Template != old.Template || best.Frame != old.Frame)
            {
                hasChanged = true;
                ScreenAround(old);
            }
        }

        return hasChanged;
    }

    private bool MayBeTwo(in Placement spike) =>
        spike.Scale > (1 + (2 * bank.Templates[spike.Template].Shape.Spread)) * residual.Scales[spike.Template]
        || residual.PowerLeft(spike) > SortTuning.Match.ChancePower;

    private Placement BestRival(in Placement spike)
    {
        Placement best = default;
        foreach (var rival in bank.Neighbours[spike.Template])
        {
            if (rival.Likeness < SortTuning.Match.RivalLikeness)
            {
                break;
            }

            best = Better(best, Allowed(residual.Fit(rival.Template, spike.Frame + (int)MathF.Round(rival.Lag))));
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TryPairs(int index)
    {
        int partner = PartnerOf(index, _pairFrames);
        if (partner < 0)
        {
            partner = _spikes.Count;
            _spikes.Add(default);
        }

        var bestSecond = Lift(partner);
        float bestGain = bestSecond.IsWorthwhile ? residual.GainOf(bestSecond) : 0;
        var bestFirst = Lift(index);
        bestGain += residual.GainOf(bestFirst);

        var around = bestFirst;
        Span<Placement> choices = stackalloc Placement[SortTuning.Match.FirstChoices];
        FindBest(around, choices);
        Span<Placement> next = stackalloc Placement[1];
        foreach (var choice in choices)
        {
            if (!choice.IsWorthwhile || !MayGoOn)
            {
                break;
            }

            // At its usual size, so that it does not take the other spike's share.
            Put(index, choice with { Scale = Math.Min(choice.Scale, residual.Scales[choice.Template]) });
            FindBest(around, next);
            Put(partner, next[0]);
            for (int step = 0; step < 2 * Sweeps; step++)
            {
                Refit(step % 2 == 0 ? index : partner);
            }

            var second = Lift(partner);
            var first = Lift(index);
            float gain = second.Gain + (first.IsWorthwhile ? residual.GainOf(first) : 0);
            if (gain > bestGain)
            {
                bestFirst = first;
                bestSecond = second;
                bestGain = gain;
            }
        }

        Put(index, bestFirst);
        Put(partner, bestSecond);
    }

    private void Refit(int index) => Put(index, Fitted(Lift(index)));

    /// <summary>Fills a list, the best first, with the templates that fit near a spike.</summary>
    private void FindBest(in Placement around, Span<Placement> best)
    {
        best.Clear();
        int start = Math.Max(from, around.Frame - _pairFrames), end = Math.Min(_until, around.Frame + _pairFrames);
        foreach (var neighbour in bank.Neighbours[around.Template])
        {
            var guess = residual.Screen(neighbour.Template, start, end);
            var found = guess.Gain > best[^1].Gain ? Fitted(guess) : default;
            foreach (ref var kept in best)
            {
                if (found.Gain > kept.Gain)
                {
                    (kept, found) = (found, kept);
                }
            }
        }
    }

    /// <summary>The spike within some frames of another that is most like it; -1 if none overlaps it.</summary>
    private int PartnerOf(int index, int frames)
    {
        var spike = _spikes[index];
        foreach (var neighbour in bank.Neighbours[spike.Template])
        {
            _likenesses[neighbour.Template] = neighbour.Likeness;
        }

        int partner = -1;
        float likeness = 0;
        for (int at = 0; at < _spikes.Count; at++)
        {
            ref readonly var other = ref _spikes[at];
            if (_likenesses[other.Template] > likeness && at != index && other.IsWorthwhile && Math.Abs(other.Frame - spike.Frame) <= frames)
            {
                likeness = _likenesses[other.Template];
                partner = at;
            }
        }

        Array.Clear(_likenesses);
        return partner;
    }

    /// <summary>The spike, unless it gains nothing or its unit has only just fired.</summary>
    private Placement Allowed(in Placement spike)
    {
        if (!spike.IsWorthwhile || spike.Frame - LastFrames[bank.UnitOf[spike.Template]] < _deadFrames)
        {
            return default;
        }

        foreach (ref readonly var other in _spikes.Span)
        {
            if (other.IsWorthwhile && Math.Abs(other.Frame - spike.Frame) < _deadFrames && bank.UnitOf[other.Template] == bank.UnitOf[spike.Template])
            {
                return default;
            }
        }

        return spike;
    }

    private static Placement Better(in Placement a, in Placement b) => b.Gain > a.Gain ? b : a;

    private void Put(int index, in Placement spike)
    {
        _spikes[index] = spike;
        if (spike.IsWorthwhile)
        {
            residual.Subtract(spike);
        }
    }

    private Placement Lift(int index)
    {
        var spike = _spikes[index];
        _spikes[index] = default;
        if (spike.IsWorthwhile)
        {
            residual.PutBack(spike);
        }

        return spike;
    }
}
