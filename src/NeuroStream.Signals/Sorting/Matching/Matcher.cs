using System.Runtime.CompilerServices;

namespace NeuroStream.Signals.Sorting;

/// <summary>A spike that has been subtracted for good.</summary>
/// <param name="Template">Its index in the bank.</param>
/// <param name="Time">Of its trough, in frames from the first that the matcher was fed.</param>
/// <param name="Scale">Its size as a multiple of the template's.</param>
/// <param name="PowerLeft">In its core, as a multiple of the noise's.</param>
/// <param name="Misfit">What is left beyond the noise, as a share of its energy.</param>
/// <param name="Sd">How far it stands above what is left, or above the noise if that is more.</param>
/// <param name="Fits">Whether it is the unit's, and not just something that the template resembles.</param>
internal readonly record struct Match(int Template, double Time, float Scale, float PowerLeft, float Misfit, float Sd, bool Fits);

/// <summary>Finds the spikes of a bank of templates, hop by hop, for the denoiser and the learner alike.</summary>
internal sealed class Matcher
{
    private readonly TemplateBank _bank;
    private readonly Residual _residual;
    private readonly Pursuit _pursuit;
    private readonly SpanList<Match> _matches = new(SortTuning.Match.SavedWork);
    private readonly int _hop;
    private readonly int _due;
    private readonly int _workOfHop;
    private int _savedWork = SortTuning.Match.SavedWork;
    private long _clock;

    /// <param name="bank">The templates.</param>
    /// <param name="hopFrames">Frames fed at a time.</param>
    /// <param name="aheadFrames">A spike is final once this many frames have followed its trough.</param>
    public Matcher(TemplateBank bank, int hopFrames, int aheadFrames)
    {
        _bank = bank;
        _hop = hopFrames;

        // The search reaches back a little, since a spike that was not quite due may seem earlier once more of it is seen.
        int from = bank.Window.Before + Residual.Climb + 1;
        _due = from + Residual.Climb + hopFrames;
        int workPerMs = Math.Max(SortTuning.Match.MostWork, SortTuning.Match.MostWorkOfTemplate * bank.Templates.Length);
        _workOfHop = bank.Templates.Length + (int)Math.Ceiling(workPerMs * 1000.0 * hopFrames / bank.Window.RateHz);
        _residual = new(bank, hopFrames, _due, _due + aheadFrames);
        _pursuit = new(bank, _residual, from, _due);
    }

    /// <summary>The size at which each template is expected. It may be changed between hops.</summary>
    public float[] Scales => _residual.Scales;

    /// <summary>The work of the last hop.</summary>
    public int Work => _residual.Work;

    /// <summary>Takes a hop of interleaved microvolts, and gives the spikes that have become final, the clearest first as a rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Match> Run(ReadOnlySpan<float> hopUv, ReadOnlySpan<bool> isExcluded)
    {
        _clock += _hop;
        _residual.Advance(hopUv, isExcluded);
        foreach (ref int frame in _pursuit.LastFrames.AsSpan())
        {
            frame = Math.Max(0, frame - _hop);
        }

        _matches.Clear();
        foreach (ref readonly var spike in _pursuit.Run(_workOfHop + _savedWork))
        {
            if (spike.IsWorthwhile && spike.Frame < _due)
            {
                _residual.Settle(spike);
                ref int last = ref _pursuit.LastFrames[_bank.UnitOf[spike.Template]];
                last = Math.Max(last, spike.Frame);
                _matches.Add(Judge(spike));
            }
        }

        _savedWork = Math.Min(SortTuning.Match.SavedWork, _savedWork + _workOfHop - Work);
        return _matches.Span;
    }

    private Match Judge(in Placement spike)
    {
        var template = _bank.Templates[spike.Template];
        var (scale, energy) = _residual.SizeOf(spike);
        float power = _residual.PowerLeft(spike), usual = Scales[spike.Template];
        float sd = scale * MathF.Sqrt(energy / Math.Max(1, power));
        float beyondChance = Math.Max(0, power - SortTuning.Match.ChancePower) * template.CoreNoise;
        float misfit = beyondChance / ((spike.Scale * spike.Scale * energy) + SortTuning.Match.MisfitEnergy);

        float spread = template.Shape.Spread * usual;
        float scatter = MathF.Sqrt((spread * spread) + (Math.Max(1, power) / energy));
        bool isOfItsSize = Math.Abs(scale - usual) <= Math.Max(SortTuning.Match.ScaleShare * usual, SortTuning.Match.ScaleSds * scatter);
        bool fits = isOfItsSize && sd >= SortTuning.Match.LeastSd && misfit <= SortTuning.Match.MostMisfit;
        double time = _clock - _residual.End + spike.Frame + ((double)spike.Phase / _bank.Window.Phases);
        return new(spike.Template, time, scale, power, misfit, sd, fits);
    }
}
