using NeuroStream.Experiments;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>What a page may do. Arming takes a control token, which an open service does not have.</summary>
internal readonly record struct PageRights(bool CanControl, bool CanArm);

/// <summary>
/// Everything that one page is told. It polls ordinary bounded subscriptions, so the pipeline's threads only copy, and wake nobody.
/// A frame holds just the parts that have news.
/// </summary>
internal sealed class Feed(LivePipeline pipeline, LiveAnswers answers, MonitorHistory history, Guid run, PageRights rights) : IDisposable
{
    private const int StatusIntervalMs = 250;

    private readonly StatusPart _status = new(pipeline);
    private readonly EventFeed _events = new();
    private readonly TrialFeed _trials = new();
    private readonly AnswerFeed _answers = new(answers);
    private StreamFeeds? _stream;
    private long _statusDueMs;
    private bool _hasGreeted;

    public void Write(FeedRequest request, FrameWriter frame)
    {
        if (!_hasGreeted)
        {
            _hasGreeted = true;
            var profiles = DenoiserProfile.BuiltIn.Select(profile => profile.Name).Append(Controls.AsStarted);
            frame.Add("hello", new { run, PageFiles.Build, rights.CanControl, rights.CanArm, profiles });
        }

        if (_stream is null && pipeline.Stream is { } info)
        {
            _stream = new(pipeline, info);
            frame.Add("stream", new
            {
                info.Name,
                info.SampleRateHz,
                Channels = info.Channels.Select(channel => channel.Name),
                Sites = info.Channels.Select(channel => channel.Site),
                _stream.Traces.Order,
                _stream.Traces.HistoryMs,
                StartedWith = StatusPart.Describe(pipeline.Settings.Profile),
            });
        }

        bool isStatusDue = Environment.TickCount64 >= _statusDueMs;
        if (isStatusDue)
        {
            _statusDueMs = Environment.TickCount64 + StatusIntervalMs;
            frame.Add("status", _status.Read());
        }

        int channel = Math.Clamp(request.Channel, 0, (pipeline.Stream?.ChannelCount ?? 1) - 1);
        history.Read((events, trials, units) =>
        {
            _events.Write(events, frame);
            if (_stream is not null)
            {
                _trials.Write(trials, channel, request.Units is [var unit, ..] ? unit : null, frame);
                _stream.Units.Write(request.Units, units, isStatusDue, frame);
            }
        });
        _stream?.Write(request, channel, frame, isStatusDue);
        _answers.Write(request.Condition, frame);
    }

    public void Dispose()
    {
        _answers.Dispose();
        _stream?.Dispose();
    }

    /// <summary>The parts that need to know the stream.</summary>
    private sealed class StreamFeeds(LivePipeline pipeline, StreamInfo info) : IDisposable
    {
        private readonly SpikeSubscription _spikes = pipeline.Subscribe(new SpikeSubscription { Rejected = true });
        private readonly ChannelFeed _channels = new(pipeline, info);
        private readonly ChosenChannelFeed _chosen = new(pipeline);

        public TraceFeed Traces { get; } = new(pipeline, info);

        public UnitFeed Units { get; } = new(pipeline, info);

        public void Write(FeedRequest request, int channel, FrameWriter frame, bool isStatusDue)
        {
            Traces.Write(request.Traces, _spikes.TryRead(out var spikes) ? spikes.Events : [], frame);
            _chosen.Write(channel, request.IsShown, request.Listen, frame);
            if (isStatusDue)
            {
                _channels.Write(frame);
            }
        }

        public void Dispose() => Array.ForEach<IDisposable>([_spikes, _channels, _chosen, Traces, Units], part => part.Dispose());
    }
}
