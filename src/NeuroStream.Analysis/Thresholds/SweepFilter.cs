using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Makes raw sweeps ready for a <see cref="ThresholdEstimator"/>: drops those with artifacts, filters, and cuts out the response window.</summary>
public sealed class SweepFilter
{
    private const double MaxWindowMs = 5000;

    private readonly ZeroPhaseButterworth? _filter;
    private readonly double _rateHz, _rejectUv;
    private readonly int _step = 1;

    /// <param name="rateHz">Of the sweeps.</param>
    /// <param name="bandHz">A first-order Butterworth band-pass, run both ways; null for none.</param>
    /// <param name="windowMs">From the sweep's time zero; null for all of it.</param>
    /// <param name="rejectUv">A sweep that strays this far is dropped; null keeps all.</param>
    /// <exception cref="InputException">A setting is out of range.</exception>
    public SweepFilter(double rateHz, (double Low, double High)? bandHz = null, (double From, double To)? windowMs = null, double? rejectUv = null)
    {
        StreamInfo.CheckLimits("sweeps", 1, rateHz);
        (_rateHz, BandHz, WindowMs, _rejectUv) = (rateHz, bandHz, windowMs, rejectUv ?? double.PositiveInfinity);
        if (windowMs is var (from, to))
        {
            (FirstFrame, Frames) = Math.Abs(from) <= MaxWindowMs && Math.Abs(to) <= MaxWindowMs && FramesIn(to) - FramesIn(from) >= 2
                ? (FramesIn(from), FramesIn(to) - FramesIn(from))
                : throw new InputException(
                    $"A window of {from}-{to} ms cannot be used; give rising times within {MaxWindowMs} ms that hold at least two samples.");
        }

        if (bandHz is var (low, high))
        {
            // Ten values to a cycle of the upper corner keep the waveform, and a slow band then takes little memory.
            _filter = new(low, high, rateHz, order: 1);
            _step = windowMs is null ? 1 : (int)Math.Clamp(rateHz / (10 * high), 1, Math.Max(1, Frames / 16));
            SettlingFrames = FramesIn(Math.Min(150, 1000 / low));
        }

        if (!(_rejectUv > 0))
        {
            throw new InputException($"A rejection limit of {rejectUv} µV would drop every sweep; give a limit above 0.");
        }
    }

    /// <summary>The time of a prepared sweep's first value.</summary>
    public double StartMs => (FirstFrame + ((_step - 1) / 2.0)) * 1000 / _rateHz;

    /// <summary>The time between a prepared sweep's values.</summary>
    public double StepMs => _step * 1000 / _rateHz;

    internal (double Low, double High)? BandHz { get; }

    internal (double From, double To)? WindowMs { get; }

    /// <summary>The time of the first value of the sweeps that <see cref="Prepare"/> is given.</summary>
    internal double SweepStartMs { get; init; }

    internal int FirstFrame { get; }

    internal int Frames { get; }

    internal int PreparedLength => Frames / _step;

    /// <summary>How much signal either side of the window lets the filter settle.</summary>
    internal int SettlingFrames { get; }

    /// <summary>Prepares a sweep that starts at time zero; null if, before filtering, any of it strays to the limit from its own mean.</summary>
    /// <exception cref="InputException">The window does not fit in the sweep.</exception>
    public double[]? Prepare(ReadOnlySpan<double> sweep)
    {
        // A window that is meant to end with the sweep may pass it by rounding.
        int first = WindowMs is null ? 0 : FirstFrame - FramesIn(SweepStartMs);
        int frames = WindowMs is null ? sweep.Length : Math.Min(Frames, sweep.Length - first);
        if (first < 0 || frames < Math.Max(1, Frames - 1))
        {
            throw new InputException($"The window of {WindowMs?.From}-{WindowMs?.To} ms is outside the sweeps, "
                + $"which run from {SweepStartMs:0.##} to {SweepStartMs + (sweep.Length * 1000 / _rateHz):0.##} ms; check it and the rate.");
        }

        double mean = 0;
        foreach (double value in sweep)
        {
            mean += value / sweep.Length;
        }

        return Strays(sweep, mean) ? null : Thin(Filter(sweep).Slice(first, frames));
    }

    /// <summary>
    /// Prepares the window of a piece of a continuous recording, which has <see cref="SettlingFrames"/> either side, or NaN where there are none.
    /// Such a piece holds offsets and slow waves, so the limit applies after filtering.
    /// </summary>
    internal double[]? PrepareFromRecording(ReadOnlySpan<double> piece)
    {
        int first = piece[..SettlingFrames].LastIndexOf(double.NaN) + 1, after = piece[(SettlingFrames + Frames)..].IndexOf(double.NaN);
        var window = Filter(piece[first..(after < 0 ? piece.Length : SettlingFrames + Frames + after)]).Slice(SettlingFrames - first, Frames);
        return Strays(window, 0) ? null : Thin(window);
    }

    private int FramesIn(double ms) => (int)Math.Round(ms * _rateHz / 1000);

    private ReadOnlySpan<double> Filter(ReadOnlySpan<double> sweep) => _filter is null ? sweep : _filter.Apply(sweep);

    private bool Strays(ReadOnlySpan<double> sweep, double centre)
    {
        bool strays = false;
        foreach (double value in sweep)
        {
            strays |= Math.Abs(value - centre) >= _rejectUv;
        }

        return strays;
    }

    private double[] Thin(ReadOnlySpan<double> window)
    {
        double[] thinned = new double[window.Length / _step];
        for (int i = 0; i < thinned.Length * _step; i++)
        {
            thinned[i / _step] += window[i] / _step;
        }

        return thinned;
    }
}
