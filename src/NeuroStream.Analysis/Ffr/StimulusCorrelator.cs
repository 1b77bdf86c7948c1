namespace NeuroStream.Analysis;

/// <summary>Finds a response's lag behind a stimulus, and their correlation in each of several equal windows. Lags are in frames.</summary>
internal sealed class StimulusCorrelator(double[] stimulus, int windows, int minLag, int maxLag)
{
    private int WindowFrames => stimulus.Length / windows;

    public double[] ProductsByLag(ReadOnlySpan<double> response)
    {
        var products = new double[maxLag + 1];
        for (int lag = 0; lag <= maxLag; lag++)
        {
            products[lag] = Waveforms.Dot(Waveforms.Head(response[lag..], stimulus.Length), stimulus);
        }

        return products;
    }

    /// <summary>A maximum on an end of the range is the flank of a peak outside it, so the range shrinks until it holds a true peak.</summary>
    public int BestLag(double[] products)
    {
        for (int first = minLag, last = maxLag; ;)
        {
            int best = Enumerable.Range(first, last - first + 1).MaxBy(lag => Math.Abs(products[lag]));
            if (first == last || (best != first && best != last))
            {
                return best;
            }

            (first, last) = best == first ? (first + 1, last) : (first, last - 1);
        }
    }

    public double[] Correlate(ReadOnlySpan<double> aligned)
    {
        var srcc = new double[windows];
        for (int window = 0; window < srcc.Length; window++)
        {
            var response = Waveforms.Head(aligned[(window * WindowFrames)..], WindowFrames);
            var piece = stimulus.AsSpan(window * WindowFrames, response.Length);
            double norm = Math.Sqrt(Waveforms.Energy(response) * Waveforms.Energy(piece));
            srcc[window] = norm > 0 ? Math.Min(1, Math.Abs(Waveforms.Dot(response, piece)) / norm) : 0;
        }

        return srcc;
    }

    public double[] CorrelateAtBestLag(ReadOnlySpan<double> filtered) => Correlate(filtered[BestLag(ProductsByLag(filtered))..]);
}
