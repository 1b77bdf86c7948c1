using System.Runtime.CompilerServices;
using NeuroStream.Signals.Geometry;
using NeuroStream.Signals.Kernels;
using static NeuroStream.Signals.Tuning.Spread;

namespace NeuroStream.Signals.Detection;

/// <summary>
/// Weighs a site together with its neighbours, as is best for a compact footprint and for a broad one, given how their noise is
/// correlated. Neighbours add to a faint spike that they share, and take away noise that they share.
/// </summary>
internal sealed class SpreadFilter<T>
    where T : unmanaged, ILanes<T>
{
    private const int Footprints = 2;

    private readonly GroupSignals<T> _group;
    private readonly Neighbourhood[] _neighbourhoods;
    private readonly PairProducts _products;
    private readonly int _memoryWindows;
    private readonly int _refitWindows;
    private readonly LaneArray<T> _frameSd;
    private readonly LaneArray<T> _inverses;
    private readonly LaneArray<T> _weights;
    private int _windows;

    public SpreadFilter(GroupSignals<T> group, SiteMap sites)
    {
        _group = group;
        _products = new(group.ChannelCount, group.Timing.NoiseWindowHops);
        _neighbourhoods = [.. Enumerable.Range(0, group.ChannelCount).Select(channel => new Neighbourhood(sites, channel, _products))];
        _memoryWindows = group.Timing.NoiseWindows(MemoryS);
        _refitWindows = group.Timing.NoiseWindows(RefitS);
        _inverses = group.Noise.Detected.Inverse;
        _weights = group.Roster.Weights;
        _frameSd = LaneArray<T>.ForChannels(group.ChannelCount);
    }

    /// <summary>Whether a peak is to be weighed with its neighbours. The site where a spike is largest speaks for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool SpeaksFor(int channel, int lag, float peakUv)
    {
        var neighbours = _neighbourhoods[channel].Channels[1..];
        float sign = float.CopySign(1, peakUv);
        float limitSd = NearlyLargest * Math.Abs(peakUv) * ToSd(channel);
        var frame = _group.Detected.Frame(lag);
        foreach (int other in neighbours)
        {
            if (frame.At(other) * sign * ToSd(other) > limitSd)
            {
                return false;
            }
        }

        return !neighbours.IsEmpty && _windows >= Thresholds<T>.WarmUpWindows;
    }

    /// <summary>The size that a peak would need on its own site to stand out as far.</summary>
    /// <param name="channel">Its site.</param>
    /// <param name="lag">Its frame.</param>
    /// <param name="sign">Its direction.</param>
    /// <param name="through">The filter to look through; null for the matched one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float SizeUv(int channel, int lag, float sign, ShapeFilter<T>? through)
    {
        var around = _neighbourhoods[channel];
        var frame = _group.Detected.Frame(lag);
        var channels = around.Channels;
        Span<float> compactWeights = around.Weights(0), broadWeights = around.Weights(1);
        float compact = 0, broad = 0;
        for (int index = 0; index < channels.Length; index++)
        {
            int other = channels[index];
            float uv = through?.Uv(other, lag) ?? frame.At(other);

            // A neighbour's own spike of the other sign is no shared noise.
            float sd = float.MaxNative(sign * uv * ToSd(other), -ClipSd);
            compact += compactWeights[index] * sd;
            broad += broadWeights[index] * sd;
        }

        return Math.Max(compact, broad) * _group.Noise.Detected.SigmaUv.At(channel);
    }

    /// <summary>Takes one frame into the window, in the lanes where <paramref name="counts"/> is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(int row, int lag, LaneArray<T> counts)
    {
        var frame = _group.Detected.Frame(lag);
        for (int strip = 0; strip < _frameSd.Length; strip++)
        {
            T sd = frame[strip] * _inverses[strip] * counts[strip] * _weights[strip];
            _frameSd[strip] = T.Max(T.Of(-ClipSd), T.Min(T.Of(ClipSd), sd));
        }

        _products.SetRow(row, _frameSd.Floats);
    }

    /// <summary>Takes the window into the correlations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn()
    {
        _windows = _windows < _memoryWindows + _refitWindows ? _windows + 1 : _memoryWindows + 1;
        _products.Learn(share: 1f / Math.Min(_windows, _memoryWindows));
        if (_windows <= Tuning.Noise.EarlyWindows || _windows % _refitWindows == 0)
        {
            foreach (var around in _neighbourhoods)
            {
                around.Solve(_products);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float ToSd(int channel) => _inverses.At(channel) * _weights.At(channel);

    /// <summary>A site and then its neighbours, and the weights that follow from the products of their noise.</summary>
    private sealed class Neighbourhood
    {
        private readonly float[][] _shapes;

        /// <summary>Which of the products is that of each two sites.</summary>
        private readonly int[] _pairs;
        private readonly int _count;

        // What an event reads lies in the object itself, since it is seldom still in the cache.
        private InlineArray8<int> _channels;
        private InlineArray2<InlineArray8<float>> _weights;

        public Neighbourhood(SiteMap sites, int channel, PairProducts products)
        {
            Neighbour[] near = [new(channel, 0), .. sites.NeighboursOf(channel).TakeWhile(other => other.DistanceUm <= ReachUm).Take(MostNeighbours)];
            foreach (var site in near)
            {
                _channels[_count++] = site.Channel;
            }

            _shapes =
            [
                [.. near.Select(site => SiteMap.UsualShare(site.DistanceUm / CompactWidth))],
                [.. near.Select(site => SiteMap.UsualShare(site.DistanceUm / BroadWidth))],
            ];
            _pairs = new int[_count * _count];
            for (int index = 0; index < _pairs.Length; index++)
            {
                _pairs[index] = products.Follow(_channels[index / _count], _channels[index % _count]);
            }
        }

        public ReadOnlySpan<int> Channels => _channels[.._count];

        /// <summary>For each footprint, scaled so that noise comes out with an SD of 1.</summary>
        public Span<float> Weights(int footprint) => _weights[footprint];

        // With the correlations R = L Lᵀ, the best weights are R⁻¹f, and their noise is the length of L⁻¹f.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Solve(PairProducts products)
        {
            int count = Channels.Length;
            Span<float> lower = stackalloc float[count * count];
            Factorize(products, lower);
            for (int footprint = 0; footprint < Footprints; footprint++)
            {
                var weights = Weights(footprint);
                float power = 0;
                for (int row = 0; row < count; row++)
                {
                    float rest = _shapes[footprint][row];
                    for (int column = 0; column < row; column++)
                    {
                        rest -= lower[(row * count) + column] * weights[column];
                    }

                    weights[row] = rest / lower[(row * count) + row];
                    power += weights[row] * weights[row];
                }

                for (int row = count - 1; row >= 0; row--)
                {
                    float rest = weights[row] / MathF.Sqrt(power);
                    for (int later = row + 1; later < count; later++)
                    {
                        rest -= lower[(later * count) + row] * weights[later];
                    }

                    weights[row] = rest / lower[(row * count) + row];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Factorize(PairProducts products, Span<float> lower)
        {
            int count = Channels.Length;
            for (int row = 0; row < count; row++)
            {
                for (int column = 0; column <= row; column++)
                {
                    // The faint evidence of a channel that is left out gives it no correlation.
                    float scale = MathF.Sqrt((products[_pairs[(row * count) + row]] + 1) * (products[_pairs[(column * count) + column]] + 1));
                    float rest = row == column ? 1 : Trust * products[_pairs[(row * count) + column]] / scale;
                    for (int earlier = 0; earlier < column; earlier++)
                    {
                        rest -= lower[(row * count) + earlier] * lower[(column * count) + earlier];
                    }

                    lower[(row * count) + column] = row == column ? MathF.Sqrt(rest) : rest / lower[(column * count) + column];
                }
            }
        }
    }
}
