using System.Runtime.CompilerServices;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Signals.Sorting;

/// <summary>A template at a frame and phase of a <see cref="Residual"/>, at a scale. The gain is the energy that it explains, less its cost.</summary>
internal readonly record struct Placement(int Template, int Frame, int Phase, float Scale, float Gain)
{
    public bool IsWorthwhile => Gain > 0;

    /// <summary>It has only been screened, and has yet to be fitted.</summary>
    public bool IsGuess => Scale == 0;
}

/// <summary>
/// The last few milliseconds of the whitened signal, less the spikes found in it. Frames are counted from its start, which moves on with
/// each hop. A spike that has not all arrived is fitted on as much as has.
/// </summary>
internal sealed class Residual
{
    /// <summary>A fit may move this many frames from where it starts.</summary>
    public const int Climb = 3;

    /// <summary>A fit takes about as long as this many screenings.</summary>
    private const int FitWork = 3;

    private readonly TemplateBank _bank;
    private readonly SpikeWindow _window;
    private readonly int _hop;
    private readonly int _stride;
    private readonly int _settledFrames;
    private readonly Whitener _whitener;
    private readonly int[][] _starts;
    private readonly int[][] _screenStarts;
    private readonly int[] _tapStarts;
    private readonly bool[] _isExcluded;
    private readonly float[] _mixed;
    private readonly float[] _screened;

    /// <summary>Less the spikes that are final, whose tails reach beyond <see cref="End"/>.</summary>
    private readonly float[] _settled;

    /// <summary>Less those that are being tried too, and 0 from <see cref="End"/> on.</summary>
    private readonly float[] _trial;
    private int _excludedCount;

    public Residual(TemplateBank bank, int hopFrames, int dueFrame, int endFrame)
    {
        _bank = bank;
        _window = bank.Window;
        _hop = hopFrames;
        End = endFrame;
        _stride = RowKernel.Padded(End + _window.Before + _window.Frames + Climb + 2);
        _settledFrames = Math.Max(End, dueFrame - _window.Before + _window.Frames);
        _whitener = new(bank.Noise, bank.Channels, hopFrames);
        _starts = Array.ConvertAll(bank.Templates, template =>
            Array.ConvertAll(template.Channels, channel => Array.BinarySearch(bank.Channels, channel) * _stride));
        _screenStarts = [.. bank.Templates.Select((template, index) => Array.ConvertAll(template.ScreenRows, row => _starts[index][row]))];
        _tapStarts = [.. Enumerable.Range(0, _window.Frames)];
        _isExcluded = new bool[bank.Noise.Mixes.Count];
        _mixed = new float[_stride];
        _screened = new float[_stride];
        _settled = new float[bank.Channels.Length * _stride];
        _trial = new float[_settled.Length];
        Scales = Array.ConvertAll(bank.Templates, _ => 1f);
    }

    /// <summary>The frame after the newest.</summary>
    public int End { get; }

    /// <summary>The size at which each template is expected.</summary>
    public float[] Scales { get; }

    /// <summary>What has been done in this hop, counted in screenings.</summary>
    public int Work { get; private set; }

    /// <summary>Takes a hop of interleaved microvolts, and forgets what was only tried. Excluded channels count for nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(ReadOnlySpan<float> hopUv, ReadOnlySpan<bool> isExcluded)
    {
        Work = 0;
        isExcluded.CopyTo(_isExcluded);
        _excludedCount = isExcluded.Count(true);
        for (int source = 0; source < _whitener.Sources.Length; source++)
        {
            var input = _whitener.Input(source);
            input[_hop..].CopyTo(input);
            var newest = input[_whitener.Lead..];
            int channel = _whitener.Sources[source];
            for (int frame = 0, at = channel; frame < newest.Length; frame++, at += isExcluded.Length)
            {
                newest[frame] = hopUv[at];
            }

            if (isExcluded[channel])
            {
                input.Clear();
            }
        }

        var whitened = _mixed.AsSpan(0, _hop);
        for (int row = 0; row < _bank.Channels.Length; row++)
        {
            var settled = _settled.AsSpan(row * _stride, _settledFrames);
            settled[_hop..].CopyTo(settled);
            settled[^_hop..].Clear();
            _whitener.Whiten(row, whitened);
            RowKernel.AddScaled(settled.Slice(End - _hop, _hop), whitened, 1);
            if (isExcluded[_bank.Channels[row]])
            {
                settled.Clear();
            }

            settled[..End].CopyTo(_trial.AsSpan(row * _stride));
        }
    }

    /// <summary>A guess at a template's best fit with its trough in a stretch, from its cheap filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Placement Screen(int index, int from, int until)
    {
        var template = _bank.Templates[index];
        if (until <= from || _isExcluded[template.Channels[0]])
        {
            return default;
        }

        Work++;
        var screened = _screened.AsSpan(0, until - from);
        var mixed = _mixed.AsSpan(0, screened.Length + _window.CoreFrames - 1);
        RowKernel.Mix(mixed, _trial.AsSpan(from - _window.CoreBefore), _screenStarts[index], template.ScreenWeights);
        RowKernel.Mix(screened, mixed, _tapStarts.AsSpan(0, _window.CoreFrames), template.ScreenTaps);
        float floor = Math.Max(SortTuning.Match.ScreenSd, SortTuning.Match.ScreenShare * template.ScreenSize * Scales[index]);
        int peak = RowKernel.Largest(screened, floor);
        float scale = peak < 0 ? 0 : screened[peak] / template.ScreenSize;
        return Guess(index, from + peak, scale * Math.Max(scale, Scales[index]) * template.Energy);
    }

    /// <summary>The same for a large template whose trough is at a frame or later, by the lobes that come before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Placement ScreenAhead(int index, int from)
    {
        var template = _bank.Templates[index];
        if (!template.HasLead)
        {
            return default;
        }

        float[] taps = template.LeadTaps;
        var gains = _screened.AsSpan(0, End + taps.Length - from);
        var mixed = _mixed.AsSpan(0, gains.Length + taps.Length - 1);
        mixed[gains.Length..].Clear();
        RowKernel.Mix(mixed[..gains.Length], _trial.AsSpan(from - taps.Length), _screenStarts[index], template.ScreenWeights);
        if (RowKernel.Dot(mixed, mixed) < SortTuning.Match.LeadEnergy)
        {
            return default;
        }

        RowKernel.Mix(gains, mixed, _tapStarts.AsSpan(0, taps.Length), taps);
        float usual = Scales[index], energy = 0;
        for (int seen = 1; seen <= gains.Length; seen++)
        {
            energy += seen <= taps.Length ? taps[seen - 1] * taps[seen - 1] : 0;
            gains[^seen] = usual * ((2 * gains[^seen]) - (usual * energy));
        }

        int peak = RowKernel.Largest(gains, _bank.Costs[index] / 2);
        return Guess(index, from + peak, peak < 0 ? 0 : gains[peak]);
    }

    /// <summary>The best fit of a template near a frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Placement Fit(int index, int frame)
    {
        if (_isExcluded[_bank.Templates[index].Channels[0]])
        {
            return default;
        }

        Work += FitWork;
        frame = Math.Clamp(frame, _window.Before + Climb + 1, End + _window.Before);
        float before = Merit(index, frame - 1), at = Merit(index, frame), after = Merit(index, frame + 1);
        for (int step = 0; step < Climb && (before > at || after > at); step++)
        {
            if (after > before)
            {
                frame++;
                (before, at, after) = (at, after, Merit(index, frame + 1));
            }
            else
            {
                frame--;
                (before, at, after) = (Merit(index, frame - 1), before, at);
            }
        }

        int place = (frame * _window.Phases) + (int)MathF.Round(Interpolation.Peak(before, at, after) * _window.Phases);
        (frame, int phase) = Math.DivRem(place, _window.Phases);
        float dot = Dot(index, frame, phase), energy = Energy(index, frame, phase);
        float usual = Scales[index], pull = Pull(index);
        float scale = Math.Clamp(
            (dot + (pull * usual)) / (energy + pull), SortTuning.Match.LeastScale * usual, SortTuning.Match.MostScale * usual);
        return new(index, frame, phase, scale, Gain(index, scale, dot, energy));
    }

    /// <summary>What subtracting it would gain now.</summary>
    public float GainOf(in Placement spike) =>
        Gain(spike.Template, spike.Scale, Dot(spike.Template, spike.Frame, spike.Phase), Energy(spike.Template, spike.Frame, spike.Phase));

    public void Subtract(in Placement spike) => Add(_trial, spike, -spike.Scale, Seen(spike.Frame));

    public void PutBack(in Placement spike) => Add(_trial, spike, spike.Scale, Seen(spike.Frame));

    /// <summary>Takes a spike out for good, with its tail that is still to come.</summary>
    public void Settle(in Placement spike) => Add(_settled, spike, -spike.Scale, _window.Frames);

    /// <summary>For a spike that has been subtracted: the scale that fits best, whatever was expected, and the energy at scale 1.</summary>
    public (float Scale, float Energy) SizeOf(in Placement spike)
    {
        float energy = Energy(spike.Template, spike.Frame, spike.Phase);
        return (spike.Scale + (Dot(spike.Template, spike.Frame, spike.Phase) / energy), energy);
    }

    /// <summary>The power that is left in the core of a spike that has been subtracted, as a multiple of the noise's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float PowerLeft(in Placement spike)
    {
        float[] weights = _bank.Templates[spike.Template].PowerWeights;
        int from = spike.Frame - _window.CoreBefore, frames = Math.Min(_window.CoreFrames, End - from);
        float sum = 0;
        for (int row = 0; row < weights.Length; row++)
        {
            var core = _trial.AsSpan(_starts[spike.Template][row] + from, frames);
            sum += weights[row] * RowKernel.Dot(core, core);
        }

        return sum / Math.Max(1, frames);
    }

    private static Placement Guess(int index, int frame, float gain) => new(index, frame, 0, 0, SortTuning.Match.Optimism * gain);

    private int Seen(int frame) => Math.Clamp(End - frame + _window.Before, 0, _window.Frames);

    /// <summary>How firmly a scale is held at the expected one.</summary>
    private float Pull(int index)
    {
        float spread = _bank.Templates[index].Shape.Spread * Scales[index];
        return 1 / (spread * spread);
    }

    private float Gain(int index, float scale, float dot, float energy)
    {
        float off = scale - Scales[index];
        return (scale * ((2 * dot) - (scale * energy))) - (Pull(index) * off * off) - _bank.Costs[index];
    }

    /// <summary>Rises and falls with the gain at the expected size, even where only part of the spike has arrived.</summary>
    private float Merit(int index, int frame) => Dot(index, frame, 0) - (Scales[index] * Energy(index, frame, 0) / 2);

    private float Dot(int index, int frame, int phase) =>
        RowKernel.Dot(_bank.Templates[index].Rows(phase), _window.Frames, _trial.AsSpan(frame - _window.Before), _starts[index]);

    private float Energy(int index, int frame, int phase)
    {
        var template = _bank.Templates[index];
        int seen = Seen(frame);
        float energy = template.EnergyOf(phase, seen);
        for (int row = 0; _excludedCount > 0 && row < template.Channels.Length; row++)
        {
            if (_isExcluded[template.Channels[row]])
            {
                energy -= RowKernel.Dot(template.Row(phase, row)[..seen], template.Row(phase, row));
            }
        }

        return Math.Max(energy, 1e-3f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(float[] signal, in Placement spike, float scale, int frames)
    {
        var template = _bank.Templates[spike.Template];
        for (int row = 0; row < template.Channels.Length; row++)
        {
            if (!_isExcluded[template.Channels[row]])
            {
                int start = _starts[spike.Template][row] + spike.Frame - _window.Before;
                RowKernel.AddScaled(signal.AsSpan(start, frames), template.Row(spike.Phase, row), scale);
            }
        }
    }
}
