using System.Diagnostics.CodeAnalysis;
using NeuroStream.Recordings;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Pipeline;

/// <summary>
/// What clients can do to the units of a running pipeline. Any thread may call it. Each method throws <see cref="InputException"/>
/// for a bad request, and <see cref="PipelineStateException"/> for one that does not fit the present state; then nothing has changed.
/// </summary>
/// <param name="broadcast">Where learners listen, and changes are told.</param>
/// <param name="running">Gives the stream and its denoiser, or throws if the source is not running.</param>
internal sealed class LiveSorting(Broadcast broadcast, Func<(StreamInfo Stream, DenoiserStage Denoiser)> running)
{
    public const double DefaultLearningS = 60;
    private const double LeastLearningS = 5;
    private const double MostLearningS = 3600;

    private readonly Lock _gate = new();
    private volatile Run? _run;

    /// <summary>The units that were in use when sorting last stopped, whose numbers learning must not give to other neurons.</summary>
    private UnitSet? _stopped;

    /// <summary>The latest; null if there has been none.</summary>
    public LearningStatus? Learning => _run?.Status;

    /// <summary>Begins to learn from the signal that comes next. The units in use go on until the new ones take over.</summary>
    public LearningStatus Learn(double seconds)
    {
        if (seconds is not (>= LeastLearningS and <= MostLearningS))
        {
            throw new InputException($"Units cannot be learnt from {seconds} s of signal; use {LeastLearningS} to {MostLearningS} s.");
        }

        lock (_gate)
        {
            var (stream, denoiser) = running();
            if (Learning is { IsUnderWay: true })
            {
                throw new PipelineStateException("Units are being learnt already; wait for that to end, or cancel it.");
            }

            var run = new Run(new(stream, () => denoiser.Profile, seconds), seconds);
            var attachment = broadcast.Audience.Attach(run.Collector!);
            Enter(run, LearningStage.Collecting, $"Learning units from the next {seconds:0.#} s of signal.");
            _run = run;
            _ = Task.Run(() => LearnAsync(run, attachment));
            return run.Status;
        }
    }

    public void CancelLearning()
    {
        lock (_gate)
        {
            if (_run is { Status.IsUnderWay: true } run)
            {
                Enter(run, LearningStage.Failed, "Learning was cancelled; the units are as they were.");
                run.Cancellation.Cancel();
            }
        }
    }

    public UnitsEvent Merge(IReadOnlyCollection<int> numbers) =>
        Change(present => (Require(present).Merge(numbers), $"{Named(numbers)} merged into unit {numbers.Min()}."));

    public UnitsEvent Drop(IReadOnlyCollection<int> numbers) => numbers.Count == 0
        ? throw new InputException("No unit is named; name at least one.")
        : Change(present => (Require(present).Drop(numbers), $"{Named(numbers)} dropped."));

    public UnitsEvent Load(UnitSet units) => Change(_ => (units, $"Sorting into {Wording.Count(units.Units.Count, "unit")} from a file."));

    public UnitsEvent Stop() => Change(present =>
    {
        _stopped = Require(present);
        return (null, "Sorting was stopped.");
    });

    /// <exception cref="PipelineStateException">There are none.</exception>
    public static UnitSet Require(UnitSet? units) =>
        units ?? throw new PipelineStateException("No units are in use; learn some, or load a units file.");

    private static string Named(IReadOnlyCollection<int> numbers)
    {
        string[] names = [.. numbers.Distinct().Order().Select(number => $"{number}")];
        return names.Length == 1 ? $"Unit {names[0]} was" : $"Units {Wording.List(names)} were";
    }

    private static string Describe(UnitSet learnt, UnitSet? previous)
    {
        string found = $"Learnt {Wording.Count(learnt.Units.Count, "unit")} ({learnt.Units.Count(unit => unit.IsSingle)} single)";
        if (previous is not { Units.Count: > 0 })
        {
            return $"{found}.";
        }

        string[] gone = [.. previous.Units.Where(unit => learnt.Find(unit.Number) is null).Select(unit => $"{unit.Number}")];
        return $"{found}, of which {previous.Units.Count - gone.Length} as before."
            + (gone.Length == 0 ? "" : $" Not found again: {Wording.List(gone)}.");
    }

    private UnitsEvent Change(Func<UnitSet?, (UnitSet? Units, string Message)> change)
    {
        lock (_gate)
        {
            // The learner is numbering its units by those in use, and would undo the change.
            if (Learning?.Stage == LearningStage.Computing)
            {
                throw new PipelineStateException("New units are about to take over; wait for them, or cancel the learning.");
            }

            var denoiser = running().Denoiser;
            var (units, message) = change(denoiser.UnitBoard.Present());
            return denoiser.ChangeUnits(units, message);
        }
    }

    private async Task LearnAsync(Run run, Attachment attachment)
    {
        var cancellation = run.Cancellation.Token;
        try
        {
            using (attachment)
            {
                await run.Collector!.Collected.WaitAsync(cancellation);
            }

            await DedicatedThread.Run("learn", () => Compute(run, cancellation), ThreadPriority.BelowNormal);
        }
        catch (Exception error)
        {
            // Whatever went wrong in learning, the service goes on with the units that it has.
            lock (_gate)
            {
                if (!cancellation.IsCancellationRequested)
                {
                    Enter(run, LearningStage.Failed, $"Learning failed, and the units are as they were. {error.Message}");
                }
            }
        }
        finally
        {
            run.Release();
        }
    }

    private void Compute(Run run, CancellationToken cancellation)
    {
        UnitSet? previous;
        lock (_gate)
        {
            cancellation.ThrowIfCancellationRequested();
            previous = Previous();
            Enter(run, LearningStage.Computing, $"Finding the units in {run.Status.CollectedS:0.#} s of signal.");
        }

        var learnt = run.Collector!.Learner.Learn(previous, cancellation);
        if (learnt.Units.Count == 0)
        {
            throw new PipelineStateException("No unit was found; check that there are spikes, or learn from more signal.");
        }

        lock (_gate)
        {
            cancellation.ThrowIfCancellationRequested();
            Enter(run, LearningStage.Done, running().Denoiser.ChangeUnits(learnt, Describe(learnt, previous)).Message);
        }
    }

    /// <summary>Waveforms from another filter say nothing about the new ones, so of such units only the spent numbers are kept.</summary>
    private UnitSet? Previous()
    {
        var (stream, denoiser) = running();
        var previous = denoiser.UnitBoard.Present() ?? _stopped;
        return previous?.Mismatch(stream, denoiser.Profile) is null ? previous : previous.Drop([.. previous.Units.Select(unit => unit.Number)]);
    }

    private void Enter(Run run, LearningStage stage, string message)
    {
        run.Status = run.Status with { Stage = stage, Message = message };
        broadcast.Publish(new LearningEvent(broadcast.Now, run.Status));
    }

    [SuppressMessage("Design", "CA1001", Justification = "Its source of cancellation has no timer or handle to free.")]
    private sealed class Run(LearningCollector collector, double wantedS)
    {
        private volatile LearningCollector? _collector = collector;
        private volatile LearningStatus _status = new(LearningStage.Collecting, 0, wantedS, "");

        /// <summary>Null once the run is over.</summary>
        public LearningCollector? Collector => _collector;

        public CancellationTokenSource Cancellation { get; } = new();

        public LearningStatus Status
        {
            get => _collector is { } collecting ? _status with { CollectedS = collecting.Learner.SeenS } : _status;
            set => _status = value;
        }

        /// <summary>Lets go of the collected signal, which can be large.</summary>
        public void Release() => _collector = null;
    }
}
