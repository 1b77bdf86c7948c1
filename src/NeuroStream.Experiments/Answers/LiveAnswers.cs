using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>
/// Keeps <see cref="Answers"/> up to date for a running pipeline. The pipeline's threads only copy each trial;
/// a task of its own filters and fits, and falls behind rather than hold them up.
/// </summary>
internal sealed class LiveAnswers : Subscription
{
    /// <summary>Values in all the evoked averages together. It bounds memory to about 260 MB, and keeps a message under 2 MB.</summary>
    private const int MaxAverageValues = 1 << 17;
    private const int MaxStimuli = 1024;
    private const int MaxWaitingTrials = 256;

    /// <summary>Each takes up to 10 kB of memory and 50 bytes of a message.</summary>
    private const int MaxUnitStimuli = 20_000;

    /// <summary>With the rest that follows each fit, hundreds of units then take no more than a fifth of a core.</summary>
    private const int UnitFitMs = 50;

    private readonly LivePipeline _pipeline;
    private readonly Lock _gate = new();
    private readonly Channel<(Series Series, CollectedTrial? Trial)> _waiting =
        Channel.CreateBounded<(Series, CollectedTrial?)>(new BoundedChannelOptions(MaxWaitingTrials) { SingleReader = true });

    private volatile Edition _edition = new(new());
    private Series? _series;
    private TrialWindows? _fitted;
    private Exception? _failure;

    private LiveAnswers(LivePipeline pipeline, AnswerSettings settings) => (_pipeline, Settings) = (pipeline, settings);

    public AnswerSettings Settings { get; }

    /// <summary>Empty until the first trial.</summary>
    public Answers Latest => _edition.Answers;

    public override string Unit => "trials";

    /// <summary>Follows a pipeline from now until it ends or the result is disposed.</summary>
    public static LiveAnswers Follow(LivePipeline pipeline, AnswerSettings settings)
    {
        var live = pipeline.Subscribe(new LiveAnswers(pipeline, settings));
        _ = Task.Run(live.FitAsync);
        return live;
    }

    /// <exception cref="InputException">The settings do not suit the stream.</exception>
    public AnswerPlan Plan(StreamInfo stream)
    {
        var settings = _pipeline.Window is { Windows.Origin: WindowOrigin.Fitted } fitted && !Settings.NamesEvokedWindow
            ? Settings with { WindowMs = EvokedWindow.Within(fitted.Windows.Usual, fitted.IntervalS, Settings) }
            : Settings;
        var plan = new AnswerPlan(stream, _pipeline.Profile, settings);
        return plan.Filter.PreparedLength <= MaxAverageValues / 16 && plan.EndFrame - plan.FirstFrame <= MaxAverageValues
            ? plan
            : throw new InputException("The evoked window or the stimulus is too long to follow live; shorten it, or lower the band's upper corner.");
    }

    /// <summary>The present answers and then each newer one, until the source ends. A slow reader skips to the newest.</summary>
    /// <exception cref="PipelineStateException">The source failed, or the settings do not suit it.</exception>
    public async IAsyncEnumerable<Answers> WatchAsync([EnumeratorCancellation] CancellationToken cancellation = default)
    {
        for (var edition = _edition; ; edition = _edition)
        {
            yield return edition.Answers;
            if (!await edition.IsReplaced.Task.WaitAsync(cancellation))
            {
                break;
            }
        }

        if (_failure is not null)
        {
            throw _failure as PipelineStateException ?? new PipelineStateException($"There are no live answers: {_failure.Message}");
        }
    }

    /// <summary>Forgets every trial marked so far, and takes up the profile's present trial window.</summary>
    public void Reset()
    {
        if (_pipeline.Stream is not { } stream)
        {
            return;
        }

        var series = new Series(this, Plan(stream));
        lock (_gate)
        {
            _series = series;
            _waiting.Writer.TryWrite((series, null));
        }
    }

    public override void OnOpen(StreamInfo stream, bool isLive) => _series = new(this, Plan(stream));

    public override void OnClose(Exception? error)
    {
        _failure ??= error;
        _waiting.Writer.TryComplete();
    }

    public override void OnRaw(SignalBlock block)
    {
        lock (_gate)
        {
            FollowFittedWindow();
            _series?.Collector.OnRaw(block);
        }
    }

    public override void OnOutput(DenoiserOutput output)
    {
        lock (_gate)
        {
            _series?.Collector.OnOutput(output);
        }
    }

    public override void OnMarker(Marker marker)
    {
        lock (_gate)
        {
            _series?.Collector.OnMarker(marker);
        }
    }

    public override void OnEnd()
    {
        lock (_gate)
        {
            _series?.Collector.OnEnd();
        }
    }

    /// <summary>Answers from a window that could not be right are dropped, unless some of them did not depend on it.</summary>
    private void FollowFittedWindow()
    {
        if (_pipeline.Window?.Windows is { Origin: WindowOrigin.Fitted } fitted && !ReferenceEquals(fitted, _fitted))
        {
            _fitted = fitted;
            if (!Settings.NamesEvokedWindow && Settings.Ffr is null)
            {
                Reset();
                _series!.Note = $"{fitted.Note} These answers are from the trials since.";
            }
        }
    }

    private async Task FitAsync()
    {
        try
        {
            while (Latest.UnitsBehind > 0 || await _waiting.Reader.WaitToReadAsync())
            {
                long started = Stopwatch.GetTimestamp();
                for (int taken = 0; taken < MaxWaitingTrials && _waiting.Reader.TryRead(out var next); taken++)
                {
                    next.Series.Add(next.Trial);
                }

                var old = _edition;
                _edition = new(Volatile.Read(ref _series)!.Estimate(_pipeline.Profile.Trials));
                old.IsReplaced.SetResult(true);

                // Resting keeps fast trials from taking a whole core; those that come meanwhile share the next fit.
                await Task.Delay(TimeSpan.FromMilliseconds(Math.Min(250, 4 * Stopwatch.GetElapsedTime(started).TotalMilliseconds)));
            }
        }
        catch (Exception error)
        {
            _failure = error;
            Dispose();
        }

        _edition.IsReplaced.SetResult(false);
    }

    private sealed record Edition(Answers Answers)
    {
        public TaskCompletionSource<bool> IsReplaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    /// <summary>The trials since the last reset.</summary>
    private sealed class Series
    {
        private readonly AnswerBook _book;
        private readonly TrialSettings _window;
        private long _missed;

        public Series(LiveAnswers owner, AnswerPlan plan)
        {
            _window = plan.Trials;
            _book = new(plan)
            {
                MaxStimuli = Math.Min(MaxStimuli, MaxAverageValues / plan.Filter.PreparedLength),
                MaxUnitStimuli = MaxUnitStimuli,
                UnitTime = TimeSpan.FromMilliseconds(UnitFitMs),
            };
            Collector = new(plan, isDenoised: true, trial =>
            {
                if (!owner._waiting.Writer.TryWrite((this, trial)))
                {
                    Interlocked.Increment(ref _missed);
                    owner.CountDropped(1);
                }
            });
        }

        public TrialCollector Collector { get; }

        public string? Note { get; set; }

        public void Add(CollectedTrial? trial)
        {
            try
            {
                if (trial is not null)
                {
                    _book.Add(trial);
                }
            }
            catch (InputException error)
            {
                _book.LeaveOut(error.Message.TrimEnd('.'));
            }
        }

        public Answers Estimate(TrialSettings present)
        {
            if (Interlocked.Exchange(ref _missed, 0) is > 0 and long missed)
            {
                _book.LeaveOut("they came faster than they could be analysed", missed);
            }

            var answers = _book.Estimate();
            answers = Note is null ? answers : answers with { Notes = [Note, .. answers.Notes] };
            return present == _window
                ? answers
                : answers with { Notes = [.. answers.Notes, "The profile's trial settings have changed; reset the answers to use them."] };
        }
    }
}
