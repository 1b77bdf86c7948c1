using NeuroStream.Analysis;
using NeuroStream.Experiments.Quality;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>How trials become thresholds, live and in replay alike.</summary>
internal sealed record AnswerSettings
{
    /// <summary>Each channel that is averaged costs seconds of memory, and a field potential differs little between them.</summary>
    private const int DefaultChannels = 16;

    /// <summary>By default 300-3000 Hz for a window of up to 30 ms, as for a brainstem response, and 3-100 Hz for a longer one.</summary>
    public (double Low, double High)? BandHz { get; init; }

    /// <summary>From the trial's start. By default the first 100 ms of the profile's trial window, or 0-10 ms for a band from 100 Hz up.</summary>
    public (double From, double To)? WindowMs { get; init; }

    public double? RejectUv { get; init; }

    /// <summary>The channels to use whatever their health; null for the good ones.</summary>
    public ChannelList? Channels { get; init; }

    /// <summary>A channel that carries the trial trigger and so is no electrode.</summary>
    public ChannelList? TriggerChannel { get; init; }

    /// <summary>Leave out trials whose artifact score is too high, or that are labelled contaminated.</summary>
    public bool DropContaminated { get; init; }

    public ThresholdSettings Threshold { get; init; } = new() { Method = ThresholdMethod.Waveform };

    /// <summary>Null for both.</summary>
    public ResponseMeasure? OnlyMeasure { get; init; }

    /// <summary>An interval this narrow lets the experiment stop.</summary>
    public double TargetWidthDb { get; init; } = 5;

    public FfrStimulus? Ffr { get; init; }

    /// <summary>Whether the evoked window is the user's, by name or by a brainstem band, and so does not follow the trial window.</summary>
    public bool NamesEvokedWindow => WindowMs is not null || BandHz?.Low >= 100;

    /// <summary>Whether sweeps are to be filtered, cut or rejected, which takes their sample rate.</summary>
    public bool NeedsRate => BandHz is not null || WindowMs is not null || RejectUv is not null;

    /// <exception cref="InputException">The band or window does not suit the stream.</exception>
    public SweepFilter Filter(StreamInfo stream, TrialSettings trials)
    {
        double onsetMs = Math.Clamp(1000 * trials.OffsetS, -4000, 4000);
        var window = WindowMs ?? (BandHz?.Low >= 100 ? (0, 10) : (onsetMs, onsetMs + 100));
        return new(stream.SampleRateHz, BandHz ?? UsualBand(window, stream.SampleRateHz), window, RejectUv);
    }

    public static (double Low, double High) UsualBand((double From, double To) windowMs, double rateHz)
    {
        var (low, high) = windowMs.To - windowMs.From <= 30 ? (300, 3000) : (3, 100);
        return (low, Math.Min(high, 0.4 * rateHz));
    }

    /// <summary>Those that were asked for, or up to 16 spread over the array.</summary>
    /// <exception cref="InputException">The stream has no such channel, or none is left.</exception>
    public int[] SweepChannels(StreamInfo stream, ChannelSettings overrules)
    {
        int[] all = Channels?.In(stream) ?? [.. Enumerable.Range(0, stream.ChannelCount).Except(overrules.Bad).Except(TriggerChannel?.In(stream) ?? [])];
        if (all.Length == 0)
        {
            throw new InputException($"No channel is left to average; {stream.Name} has channels 0 to {stream.ChannelCount - 1}.");
        }

        return Channels is null ? Array.ConvertAll(Figures.SpreadChannels(all.Length, DefaultChannels), index => all[index]) : all;
    }
}

/// <summary>The sound that a frequency-following response is compared with, and how long after a trial's start it begins.</summary>
internal sealed record FfrStimulus(double[] Waveform, double RateHz, FfrSettings Settings, double DelayMs = 0);
