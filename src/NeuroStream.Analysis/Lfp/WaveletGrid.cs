using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>Where a Morlet analysis has values: a row for each frequency, highest first, and a column for each time.</summary>
public sealed class WaveletGrid
{
    /// <summary>The number of radians that the wavelet turns through in one scale.</summary>
    internal const double Omega0 = 6;

    /// <summary>The period of the sine that excites a scale most, over that scale: 1.033.</summary>
    internal static readonly double PeriodPerScale = 4 * Math.PI / (Omega0 + Math.Sqrt(2 + (Omega0 * Omega0)));

    private const double DefaultHighHz = 100;
    private const int FewestSamples = 16;
    private const int MostVoices = 32;
    private const long MostCells = 16_000_000;

    internal WaveletGrid(ReadOnlySpan<double> times, WaveletSettings settings)
    {
        TimeAxis.CheckRising(times);
        if (times.Length < FewestSamples)
        {
            throw new InputException($"A signal of {times.Length} samples is too short for wavelets; give at least {FewestSamples}.");
        }

        SampleStep = TimeAxis.EvenStep(times)
            ?? throw new InputException("Wavelets need evenly spaced times; fill in the missing rows or resample the curves.");
        (SampleCount, Voices) = (times.Length, settings.Voices);
        var (lowHz, highHz) = Band(settings);
        int rows = (int)((Math.Log2(highHz / lowHz) * Voices) + 0.01) + 1;
        FrequenciesHz = [.. Enumerable.Range(0, rows).Select(row => highHz * Math.Pow(2, -(double)row / Voices))];
        Scales = [.. FrequenciesHz.Select(hz => 1 / (hz * PeriodPerScale))];

        // Power changes little within one scale, so columns any closer than the smallest would only cost time.
        Stride = 1 << (int)Math.Log2(Math.Clamp(Scales[0] / SampleStep, 1, Math.Max(1, SampleCount / 256)));
        int columns = ((SampleCount - 1) / Stride) + 1;
        if ((long)rows * columns > MostCells)
        {
            throw new InputException(
                $"{rows} frequencies by {columns} times is over the limit of {MostCells} values; narrow --band, lower --voices or shorten the signal.");
        }

        double start = times[0];
        Times = [.. Enumerable.Range(0, columns).Select(column => Math.Round(start + (column * ColumnStep), 12))];
    }

    public IReadOnlyList<double> FrequenciesHz { get; }

    public IReadOnlyList<double> Scales { get; }

    /// <summary>The signal's times, thinned to about one for each period of the highest frequency.</summary>
    public IReadOnlyList<double> Times { get; }

    internal int SampleCount { get; }

    internal double SampleStep { get; }

    /// <summary>Samples from one column to the next: a power of two.</summary>
    internal int Stride { get; }

    internal double ColumnStep => Stride * SampleStep;

    internal int Voices { get; }

    internal int Rows => Scales.Count;

    internal int Columns => Times.Count;

    /// <summary>Whether a value lies in the cone of influence, where the ends of the signal make it unreliable.</summary>
    public bool IsNearEdge(int row, int column) => FrequenciesHz[row] < EdgeHz(column);

    /// <summary>The lowest frequency clear of the edges at a time: that whose power has fallen by e² on reaching the nearer end.</summary>
    internal double EdgeHz(int column) => Math.Sqrt(2) / (PeriodPerScale * SampleStep * Math.Min(column * Stride, SampleCount - 1 - (column * Stride)));

    internal T[][] NewMap<T>() => [.. Scales.Select(_ => new T[Columns])];

    private (double LowHz, double HighHz) Band(WaveletSettings settings)
    {
        if (Voices is < 1 or > MostVoices)
        {
            throw new InputException($"{Voices} frequencies in an octave is not possible; give --voices 1 to {MostVoices}.");
        }

        double duration = (SampleCount - 1) * SampleStep, clearHz = 2 * Math.Sqrt(2) / (PeriodPerScale * duration);
        double highHz = settings.HighHz ?? Math.Min(Math.Max(DefaultHighHz, 8 * clearHz), 1 / (2 * SampleStep * PeriodPerScale));
        double lowHz = settings.LowHz ?? clearHz;
        return lowHz >= 0.1 / duration && lowHz <= highHz && highHz <= 1 / SampleStep
            ? (lowHz, highHz)
            : throw new InputException(
                $"{lowHz:G4} to {highHz:G4} Hz does not suit this signal; give --band within {clearHz:G3}-{0.5 / SampleStep:G4}.");
    }
}
