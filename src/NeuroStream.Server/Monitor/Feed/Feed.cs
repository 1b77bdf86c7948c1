using NeuroStream.Experiments;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>
/// Everything that one page is told. It polls ordinary bounded subscriptions, so the pipeline's threads only copy, and wake nobody.
/// A frame holds just the parts that have news.
/// </summary>
internal sealed class Feed(LivePipeline pipeline, LiveAnswers answers, Guid run, Permission permission) : IDisposable
{
    private const int StatusIntervalMs = 250;

    private readonly StatusPart _status = new(pipeline);
    private readonly EventFeed _events = new(pipeline);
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
            frame.Add("hello", new { run, PageFiles.Build, CanControl = permission == Permission.Control, profiles });
        }

        if (_stream is null && pipeline.Stream is { } info)
        {
            _stream = new(pipeline, info);
            frame.Add("stream", new { info.Name, info.SampleRateHz, Channels = info.Channels.Select(channel => channel.Name), _stream.Traces.HistoryMs });
        }

        bool isStatusDue = Environment.TickCount64 >= _statusDueMs;
        if (isStatusDue)
        {
            _statusDueMs = Environment.TickCount64 + StatusIntervalMs;
            frame.Add("status", _status.Read());
        }

        _events.Write(frame);
        _stream?.Write(request, frame, isStatusDue);
        _answers.Write(request.Condition, frame);
    }

    public void Dispose()
    {
        _events.Dispose();
        _answers.Dispose();
        _stream?.Dispose();
    }

    /// <summary>The parts that need to know the stream.</summary>
    private sealed class StreamFeeds(LivePipeline pipeline, StreamInfo info) : IDisposable
    {
        private readonly SpikeSubscription _spikes = pipeline.Subscribe(new SpikeSubscription { Rejected = true });
        private readonly TrialSubscription _results = pipeline.Subscribe(new TrialSubscription());
        private readonly ChannelFeed _channels = new(pipeline, info);
        private readonly ChosenChannelFeed _chosen = new(pipeline);
        private readonly TrialFeed _trials = new(info);

        public TraceFeed Traces { get; } = new(pipeline, info);

        public void Write(FeedRequest request, FrameWriter frame, bool isStatusDue)
        {
            int channel = Math.Clamp(request.Channel, 0, info.ChannelCount - 1);

            // Results are taken first, so that the spikes of every trial among them have arrived.
            var results = _results.TryRead(out var trials) ? trials.Items : [];
            var spikes = _spikes.TryRead(out var batch) ? batch : null;
            _trials.Write(results, spikes, channel, frame);
            Traces.Write(request.Traces, spikes is null ? [] : spikes.Events, frame);
            _chosen.Write(channel, request.Traces is not null, request.Listen, frame);
            if (isStatusDue)
            {
                _channels.Write(frame);
            }
        }

        public void Dispose() => Array.ForEach<IDisposable>([_spikes, _results, _channels, _chosen, Traces], part => part.Dispose());
    }
}
