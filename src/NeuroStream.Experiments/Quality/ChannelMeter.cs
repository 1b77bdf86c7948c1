using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using NeuroStream.Analysis.Quality;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Each channel's events, usable time, health and noise, in total and over time.</summary>
internal sealed class ChannelMeter
{
    // The detector needs some spikes before it can tell their direction, so the last reading counts too.
    private const double OtherWayShare = 0.25;

    private static readonly int s_healthKinds = Enum.GetValues<ChannelHealth>().Length;

    private readonly StreamInfo _stream;
    private readonly TimeGrid _grid;
    private readonly TimeGrid.Layer _spikes, _rejected, _unusableFrames, _health, _noiseSum, _noiseFrames;
    private readonly Totals[] _totals;
    private long _lastReading;
    private double _lostFrames, _warmUpFrames, _blankedFrames;

    public ChannelMeter(StreamInfo stream, IReadOnlyList<int> markedBad, TimeGrid grid)
    {
        (_stream, _grid) = (stream, grid);
        int count = stream.ChannelCount;
        (_spikes, _rejected, _unusableFrames) = (grid.AddLayer(count), grid.AddLayer(1), grid.AddLayer(count));
        (_health, _noiseSum, _noiseFrames) = (grid.AddLayer(count, keepsHighest: true), grid.AddLayer(count), grid.AddLayer(count));
        _totals = new Totals[count];
        for (int channel = 0; channel < count; channel++)
        {
            _totals[channel] = new() { Health = markedBad.Contains(channel) ? ChannelHealth.MarkedBad : ChannelHealth.Good };
        }
    }

    public long[] EventsByVerdict { get; } = new long[Enum.GetNames<Verdict>().Length];

    /// <summary>FNV-1a over each event's sample, channel and verdict, a word at a time.</summary>
    public ulong Checksum { get; private set; } = 14695981039346656037;

    /// <summary>Of the recorded time of the channels in use, the share that was saturated, flat or not finite.</summary>
    public double LostShare => _lostFrames / FramesInUse;

    public double BlankedShare => _blankedFrames / FramesInUse;

    /// <summary>Summed over the channels.</summary>
    public double UsableFrames => _totals.Sum(totals => (double)(_grid.EndSample - totals.UnusableFrames));

    private double FramesInUse => _lostFrames + _warmUpFrames + _blankedFrames + UsableFrames;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(DenoiserOutput output)
    {
        long binFrames = _grid.BinFrames, binEnd = 0;
        int bin = 0;
        foreach (ref readonly var spike in output.Events)
        {
            if (spike.Sample >= binEnd)
            {
                bin = (int)(spike.Sample / binFrames);
                binEnd = (bin + 1) * binFrames;
            }

            Checksum = (Checksum ^ (((ulong)spike.Sample << 18) + ((ulong)spike.Channel << 4) + (ulong)spike.Verdict)) * 1099511628211;
            EventsByVerdict[(int)spike.Verdict]++;
            var totals = _totals[spike.Channel];
            if (spike.Verdict == Verdict.Spike)
            {
                totals.Spikes++;
                totals.AmplitudeSum += Math.Abs(spike.AmplitudeUv);
                _spikes[spike.Channel, bin]++;
            }
            else if (spike.Verdict == Verdict.Copy)
            {
                totals.Copies++;
            }
            else
            {
                totals.Rejected++;
                _rejected[0, bin]++;
            }
        }

        AddStates(output);
    }

    /// <summary>A reading stands for the second before it.</summary>
    public void Read(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
        long from = Math.Max(_lastReading, sample - _stream.FramesIn(1000));
        _lastReading = sample;
        for (int channel = 0; channel < channels.Length; channel++)
        {
            var totals = _totals[channel];
            totals.Readings++;
            totals.PointsOtherWay = PolarityNote.Applies(channels[channel]);
            totals.OtherWayReadings += totals.PointsOtherWay ? 1 : 0;
            if (channels[channel].Health == ChannelHealth.Open && !_stream.Channels[channel].IsConnected && totals.HealthSince == 0)
            {
                // It was open from the start, so no change says so.
                totals.Health = ChannelHealth.Open;
            }

            if (channels[channel].NoiseUv is > 0 and < float.PositiveInfinity)
            {
                _noiseSum.Cover(channel, from, sample, channels[channel].NoiseUv);
                _noiseFrames.Cover(channel, from, sample, 1);
            }

            if (channels[channel] is { Health: ChannelHealth.Good, ThresholdUv: not 0 and var threshold })
            {
                totals.ThresholdSum += Math.Abs(threshold);
                totals.ThresholdCount++;
            }
        }
    }

    public void Finish()
    {
        for (int channel = 0; channel < _totals.Length; channel++)
        {
            ChangeHealth(channel, _grid.EndSample, _totals[channel].Health);
        }
    }

    public ChannelSummary Summarise(int channel)
    {
        var totals = _totals[channel];
        long good = totals.HealthFrames[0];
        int worst = 1;
        for (int kind = 2; kind < s_healthKinds; kind++)
        {
            worst = totals.HealthFrames[kind] >= totals.HealthFrames[worst] ? kind : worst;
        }

        double usableS = (_grid.EndSample - totals.UnusableFrames) / _stream.SampleRateHz;
        var noise = new List<double>();
        for (int bin = 0; bin < _grid.Count; bin++)
        {
            if (_noiseFrames[channel, bin] > 0)
            {
                noise.Add(NoiseUv(channel, bin));
            }
        }

        double[] series = [.. noise];
        int quarter = series.Length / 4;
        double drift = series[^quarter..].Median() / series[..quarter].Median();
        return new()
        {
            Channel = channel,
            Name = _stream.Channels[channel].Name,
            Site = _stream.Channels[channel].Site,
            SampleShift = _stream.Channels[channel].SampleShift,
            Health = 2 * good >= _grid.EndSample ? ChannelHealth.Good : (ChannelHealth)worst,
            ExcludedShare = Figures.Round((double)(_grid.EndSample - good) / _grid.EndSample),
            OpenShare = Figures.Round((double)totals.HealthFrames[(int)ChannelHealth.Open] / _grid.EndSample),
            UsableS = Math.Round(usableS, 4),
            NoiseUv = Figures.Round(series.Median()),
            NoiseDrift = Figures.Round(drift),
            ThresholdUv = Figures.Round(totals.ThresholdSum / totals.ThresholdCount),
            Spikes = totals.Spikes,
            Copies = totals.Copies,
            Rejected = totals.Rejected,
            SpikeRateHz = Figures.Round(totals.Spikes / usableS),
            AmplitudeUv = Figures.Round(totals.AmplitudeSum / totals.Spikes),
            PointsOtherWay = totals.PointsOtherWay || totals.OtherWayReadings > OtherWayShare * totals.Readings,
        };
    }

    public SessionTimeline Timeline(ArtifactMeter artifacts, TimeGrid.Layer gapFrames)
    {
        int bins = _grid.Count, channels = _totals.Length;
        var timeline = new SessionTimeline(
            _grid.BinFrames / _stream.SampleRateHz, new double[channels, bins], new double[channels, bins], new double[channels, bins])
        {
            MeanSpikeRateHz = new double[bins],
            MeanRejectedRateHz = new double[bins],
            ArtifactScore = [.. Enumerable.Range(0, bins).Select(bin => gapFrames[0, bin] < _grid.FramesIn(bin) ? artifacts.Scores[0, bin] : double.NaN)],
            ArtifactShare =
                [.. Enumerable.Range(0, bins).Select(bin => Math.Min(1, artifacts.DirtyFramesByBin[0, bin] / (_grid.FramesIn(bin) - gapFrames[0, bin])))],
            HasGap = [.. Enumerable.Range(0, bins).Select(bin => gapFrames[0, bin] > 0)],
        };
        for (int bin = 0; bin < bins; bin++)
        {
            double spikes = 0, usableS = 0;
            for (int channel = 0; channel < channels; channel++)
            {
                double seconds = (_grid.FramesIn(bin) - _unusableFrames[channel, bin]) / _stream.SampleRateHz;
                timeline.NoiseUv[channel, bin] = NoiseUv(channel, bin);
                timeline.SpikeRateHz[channel, bin] = RateHz(_spikes[channel, bin], seconds);
                timeline.Health[channel, bin] = _health[channel, bin];
                (spikes, usableS) = (spikes + _spikes[channel, bin], usableS + seconds);
            }

            (timeline.MeanSpikeRateHz[bin], timeline.MeanRejectedRateHz[bin]) = (RateHz(spikes, usableS), RateHz(_rejected[0, bin], usableS));
        }

        return timeline;

        // One spike in a sliver of a bin would plot as a huge rate.
        double RateHz(double count, double seconds) => seconds >= Math.Min(1, timeline.BinS / 4) ? count / seconds : double.NaN;
    }

    private double NoiseUv(int channel, int bin) => _noiseSum[channel, bin] / _noiseFrames[channel, bin];

    private void AddStates(DenoiserOutput output)
    {
        foreach (ref readonly var span in output.Unusable)
        {
            long frames = span.EndSample - span.StartSample;
            _totals[span.Channel].UnusableFrames += frames;
            _unusableFrames.Cover(span.Channel, span.StartSample, span.EndSample, 1);
            _warmUpFrames += span.Cause == UnusableCause.WarmUp ? frames : 0;
            _blankedFrames += span.Cause == UnusableCause.Blanked ? frames : 0;
            _lostFrames += span.Cause is UnusableCause.NotFinite or UnusableCause.Saturated or UnusableCause.Flat ? frames : 0;
        }

        foreach (ref readonly var change in output.HealthChanges)
        {
            ChangeHealth(change.Channel, change.Sample, change.Health);
        }
    }

    private void ChangeHealth(int channel, long sample, ChannelHealth health)
    {
        var totals = _totals[channel];
        sample = Math.Clamp(sample, totals.HealthSince, _grid.EndSample);
        totals.HealthFrames[(int)totals.Health] += sample - totals.HealthSince;
        _health.Cover(channel, totals.HealthSince, sample, (int)totals.Health);
        (totals.Health, totals.HealthSince) = (health, sample);
    }

    private sealed class Totals
    {
        public readonly long[] HealthFrames = new long[s_healthKinds];
        public long Spikes, Copies, Rejected, UnusableFrames, HealthSince, ThresholdCount, Readings, OtherWayReadings;
        public bool PointsOtherWay;
        public double AmplitudeSum, ThresholdSum;
        public ChannelHealth Health;
    }
}
