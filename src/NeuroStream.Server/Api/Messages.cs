using NeuroStream.Pipeline;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Server;

/// <summary>The pipeline's types as the API's. Each enum of the API lists the same members in the same order, after UNSPECIFIED.</summary>
internal static class Messages
{
    public static V1.GetStatusResponse Of(PipelineStatus status, int clients)
    {
        var response = Of(status);
        response.Clients = clients;
        if (double.IsFinite(status.ClockDriftPpm))
        {
            response.ClockDriftPpm = status.ClockDriftPpm;
        }

        return response;
    }

    private static V1.GetStatusResponse Of(PipelineStatus status) => new()
    {
        Version = Product.Version,
        State = (V1.State)(status.State + 1),
        Healthy = status.Trouble is null,
        Faults = { status.Faults.Select(Of) },
        Source = status.Stream?.Name ?? "",
        Channels = status.Stream?.ChannelCount ?? 0,
        SampleRateHz = status.Stream?.SampleRateHz ?? 0,
        Frames = status.Frames,
        NextSample = status.NextSample,
        SettledSample = status.SettledSample,
        Gaps = status.Gaps,
        GapFrames = status.GapFrames,
        SkippedFrames = status.SkippedFrames,
        BacklogFrames = status.BacklogFrames,
        Spikes = status.Spikes,
        Copies = status.Copies,
        RejectedEvents = status.RejectedEvents,
        Units = status.Sorting.Units.Count,
        UnitsBeingLost = { status.Sorting.NumbersIn(UnitState.BeingLost) },
        SortedSpikes = status.Sorting.SortedSpikes,
        Learning = UnitMessages.Of(status.Sorting.Learning),
        Trials = status.Trials,
        VerdictDelayMs = status.VerdictDelayMs,
        ProcessingDelayMs = status.ProcessingDelayMs,
        Profile = status.Profile.Name,
        ThresholdsFrozen = status.Profile.Detection.Frozen,
        Notes = { status.Notes },
        SecondClock = status.SecondClock is null ? null : ClockReports.Message(status.SecondClock),
        Recording = status.Recording is null ? null : Of(status.Recording),
    };

    public static V1.Recording Of(RecordingStatus status)
    {
        var recording = new V1.Recording
        {
            Folder = status.Folder,
            FirstSample = status.FirstSample,
            Frames = status.Frames,
            LostFrames = status.LostFrames,
            QueuedBytes = status.QueuedBytes,
        };
        if (status is { FreeBytes: { } bytes, MinutesLeft: { } minutes })
        {
            recording.DiskFreeBytes = bytes;
            recording.DiskMinutesLeft = minutes;
        }

        return recording;
    }

    public static V1.DescribeStreamResponse Of(ISignalSource source, ChannelStatus[] channels, ChannelSettings overrules)
    {
        HashSet<int> bad = [.. overrules.Bad], good = [.. overrules.Good];
        V1.Overrule OverruleOf(int channel) => channel switch
        {
            _ when bad.Contains(channel) => V1.Overrule.Bad,
            _ when good.Contains(channel) => V1.Overrule.Good,
            _ => V1.Overrule.Automatic,
        };
        return new()
        {
            Name = source.Info.Name,
            SampleRateHz = source.Info.SampleRateHz,
            Live = source.IsLive,
            Channels =
            {
                channels.Select((channel, index) => new V1.Channel
                {
                    Index = index,
                    Name = source.Info.Channels[index].Name,
                    Health = (V1.ChannelHealth)(channel.Health + 1),
                    Overrule = OverruleOf(index),
                    NoiseUv = channel.NoiseUv,
                    ThresholdUv = channel.ThresholdUv,
                    Site = source.Info.Channels[index].Site is { } site ? new() { XUm = site.XUm, YUm = site.YUm, Shank = site.Shank } : null,
                    Connected = source.Info.Channels[index].IsConnected,
                    SampleShift = source.Info.Channels[index].SampleShift,
                    PointsOtherWay = channel.PointsOtherWay,
                }),
            },
        };
    }

    public static V1.StreamSpikesResponse Of(SpikeBatch batch)
    {
        var response = new V1.StreamSpikesResponse { SettledSample = batch.SettledSample, Missed = batch.Missed, Spikes = { Capacity = batch.Count } };
        foreach (ref readonly var spike in batch.Events)
        {
            var message =
                new V1.Spike { Sample = spike.Sample, Channel = spike.Channel, AmplitudeUv = spike.AmplitudeUv, Verdict = (V1.Verdict)(spike.Verdict + 1) };
            if (spike.Unit is { } unit)
            {
                message.Unit = unit;
            }

            if (batch.Waveform(spike) is { IsEmpty: false } waveform)
            {
                message.TroughIndex = spike.TroughIndex;
                message.WaveformUv.Capacity = waveform.Length;
                foreach (float uv in waveform)
                {
                    message.WaveformUv.Add(uv);
                }
            }

            response.Spikes.Add(message);
        }

        return response;
    }

    public static V1.StreamRatesResponse Of(RateBatch batch, int bin, double sampleRateHz)
    {
        var (start, end) = batch.Bins[bin];
        var response = new V1.StreamRatesResponse { StartSample = start, EndSample = end, Rates = new(), Missed = bin == 0 ? batch.Missed : 0 };
        foreach (var count in batch.Counts(bin))
        {
            Add(response.Rates, count, sampleRateHz);
        }

        foreach (var (unit, count) in batch.UnitCounts(bin))
        {
            response.Units.Add(unit);
            Add(response.UnitRates ??= new(), count, sampleRateHz);
        }

        return response;
    }

    public static V1.Trial Of(TrialResult result)
    {
        var trial = ByChannel(result);
        if (result.Units.Count > 0)
        {
            trial.Units.AddRange(result.Units.Select(count => count.Unit.Number));
            trial.UnsortedSpikes = result.UnsortedSpikes;
            trial.UnitRates = new()
            {
                RateHz = { result.Units.Select(count => count.RateHz) },
                Spikes = { result.Units.Select(count => count.Spikes) },
                UsableS = { result.Units.Select(count => count.UsableS) },
            };
        }

        return trial;
    }

    private static V1.Trial ByChannel(TrialResult result) => new()
    {
        Index = result.Index,
        Sample = result.Trial.Sample,
        Name = result.Trial.Name,
        Attributes = { result.Trial.Attributes.ToDictionary() },
        WindowStartSample = result.WindowStartSample,
        WindowEndSample = result.WindowEndSample,
        Rates = new()
        {
            RateHz = { Enumerable.Range(0, result.SpikeCounts.Count).Select(result.RateHz) },
            Spikes = { result.SpikeCounts },
            UsableS = { result.UsableS },
        },
        ArtifactScore = result.ArtifactScore,
        Contaminated = result.IsContaminated,
        Complete = result.IsComplete,
    };

    public static V1.Event Of(PipelineEvent happened)
    {
        V1.Event message = happened switch
        {
            MarkerEvent(var marker) => new()
            {
                Marker = new() { Kind = (V1.MarkerKind)(marker.Kind + 1), Name = marker.Name, Attributes = { marker.Attributes.ToDictionary() } },
            },
            GapEvent(var gap) => new() { Gap = new() { EndSample = gap.EndSample, Cause = gap.Cause, Estimated = gap.IsEstimate } },
            HealthEvent(var change) => new() { Health = new() { Channel = change.Channel, Health = (V1.ChannelHealth)(change.Health + 1) } },
            UnusableEvent span => new()
            {
                Unusable = new() { EndSample = span.EndSample, Cause = (V1.UnusableCause)(span.Cause + 1), Channels = { span.Channels } },
            },
            WindowEvent window => new() { Marker = new() { Kind = V1.MarkerKind.Note, Name = window.Message } },
            ProfileEvent changed => new() { Profile = new() { ProfileJson = changed.Profile.ToJson() } },
            UnitsEvent changed => new() { Units = new() { Units = { changed.Units.Select(unit => unit.Number) }, Message = changed.Message } },
            UnitStateEvent changed => new() { UnitState = new() { Unit = changed.Unit, State = (V1.UnitState)(changed.State + 1) } },
            LearningEvent learning => new() { Learning = UnitMessages.Of(learning.Status) },
            StateEvent changed => new() { State = new() { State = (V1.State)(changed.State + 1) } },
            RecordingEvent changed => new() { Recording = new() { Folder = changed.Folder, Recording = changed.IsRecording } },
            FaultEvent changed => new() { Fault = new() { Fault = Of(changed.Fault), Active = changed.IsActive } },
            _ => throw new ArgumentException($"{happened.GetType().Name} has no message.", nameof(happened)),
        };
        message.Sample = happened.Sample;
        return message;
    }

    private static void Add(V1.Rates rates, BinCount count, double sampleRateHz)
    {
        rates.RateHz.Add(count.RateHz(sampleRateHz));
        rates.Spikes.Add(count.Spikes);
        rates.UsableS.Add(count.UsableFrames / sampleRateHz);
    }

    private static V1.Fault Of(Fault fault) => new() { Kind = (V1.FaultKind)(fault.Kind + 1), Message = fault.Message, Severe = fault.IsSevere };
}
