using NeuroStream.Analysis;
using NeuroStream.Experiments;
using NeuroStream.Pipeline;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>The PSTHs, evoked averages and thresholds of the condition that the page shows, and the frequency-following response.</summary>
internal sealed class AnswerFeed : IDisposable
{
    /// <summary>Brainstem trials come forty a second, which is faster than anybody reads.</summary>
    private const int IntervalMs = 500;
    private const int CurvePoints = 100;

    private readonly CancellationTokenSource _leaving = new();
    private readonly LiveAnswers _live;
    private volatile string? _failure;
    private (Answers? Answers, int Condition, string? Failure) _sent;
    private long _dueMs;

    public AnswerFeed(LiveAnswers live)
    {
        _live = live;
        _ = WatchForFailureAsync(_leaving.Token);
    }

    public void Write(int condition, FrameWriter frame)
    {
        var (answers, failure) = (_live.Latest, _failure);
        bool hasNews = !ReferenceEquals(answers, _sent.Answers) || failure != _sent.Failure;
        if (condition == _sent.Condition && !(hasNews && Environment.TickCount64 >= _dueMs))
        {
            return;
        }

        _sent = (answers, condition, failure);
        _dueMs = Environment.TickCount64 + IntervalMs;
        var shown = answers.Conditions.ElementAtOrDefault(condition);
        frame.Add("answers", new
        {
            Conditions = answers.Conditions.Select(one => one.Condition.Name),
            Notes = failure is null ? answers.Notes : [failure],
            Psths = (shown?.Psths ?? []).Select(psth => Curve(psth.LevelDb, 1000 * answers.PsthStartS, 1000 * answers.PsthBinS, psth.RatesHz, frame)).ToArray(),
            Averages = (shown?.Evoked?.Levels ?? [])
                .Select(level => Curve(level.LevelDb, answers.EvokedStartMs, answers.EvokedStepMs, level.Average, frame)).ToArray(),
            Spikes = Describe(shown?.Spikes, frame),
            Evoked = Describe(shown?.Evoked, frame),
            Ffr = answers.Ffr is { } ffr ? Describe(ffr, frame) : null,
        });
    }

    public void Dispose()
    {
        _leaving.Cancel();
        _leaving.Dispose();
    }

    private static object Curve(double? levelDb, double startMs, double stepMs, IEnumerable<double> values, FrameWriter frame) =>
        new { levelDb, startMs, stepMs, Values = frame.Floats(values) };

    private static object Describe(FfrAnswer ffr, FrameWriter frame) => new
    {
        ffr.Summary,
        Trials = ffr.PositiveTrials + ffr.NegativeTrials,
        Result = ffr.Result is not { } result ? null : new
        {
            result.IsPresent,
            result.MeanSrcc,
            result.LagMs,
            result.SnrDb,
            result.WindowMs,
            result.Warnings,
            Windows = result.Windows.Select(window => new { window.StartMs, window.Srcc, window.IsPresent }),
            Average = Curve(null, ffr.StartMs, 1000 / ffr.RateHz, ffr.AverageUv, frame),
        },
    };

    private object? Describe(ThresholdResult? result, FrameWriter frame)
    {
        if (result is not { Levels: [var lowest, ..] levels })
        {
            return null;
        }

        double stepDb = (levels[^1].LevelDb - lowest.LevelDb) / (CurvePoints - 1);
        return new
        {
            result.Outcome,
            result.Summary,
            result.ThresholdDb,
            result.CiLowDb,
            result.CiHighDb,
            IsNarrowEnough = Answers.IsNarrowEnough(result, _live.Settings.TargetWidthDb),
            Levels = levels.Select(level => new { level.LevelDb, level.Response, level.StandardError }),
            Fitted = frame.Floats(Enumerable.Range(0, result.Fit is null ? 0 : CurvePoints).Select(i => result.Expected(lowest.LevelDb + (i * stepDb)))),
        };
    }

    private async Task WatchForFailureAsync(CancellationToken cancellation)
    {
        try
        {
            await _live.WatchAsync(cancellation).CountAsync(cancellation);
        }
        catch (Exception error) when (error is PipelineStateException or OperationCanceledException)
        {
            _failure = error.Message;
        }
    }
}
