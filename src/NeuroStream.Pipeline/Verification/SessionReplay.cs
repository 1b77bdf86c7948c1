using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;
using NeuroStream.Signals.Kernels;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Does to a new denoiser all that was done to the live one, at the same samples, wherever the recording allows.</summary>
internal sealed class SessionReplay : IDisposable
{
    private readonly SessionReader _session;
    private readonly VerificationReport _report;
    private readonly VectorWidth _width;
    private readonly SpikeComparison _comparison;
    private readonly DecisionCheck _decisions;
    private readonly Queue<DenoiserEntry> _steps;
    private readonly SignalBlock _piece;
    private Denoiser? _denoiser;
    private string _whyIdle = "no denoiser was running";
    private long _liveSettledSample;
    private long _skipUntil;
    private long _lostUntil;

    public SessionReplay(SessionReader session, VerificationReport report, VectorWidth width)
    {
        _session = session;
        _report = report;
        _width = width;
        _steps = new(SessionLog.Read(session.Folder, SessionLayout.Settings, report.Notes.Add).OfType<DenoiserEntry>());
        _comparison = new(session, report);
        _decisions = new(session, report);
        _piece = new(session.Info, Math.Clamp((1 << 20) / session.Info.BytesPerFrame, 256, 4096));
    }

    public void Run(CancellationToken cancellation)
    {
        using var source = _session.OpenSource(origin: 0, markers: []);
        var block = new SignalBlock(_session.Info, _piece.CapacityFrames);
        var losses = new Queue<GapEntry>(_session.Gaps.Where(gap => gap.LostByRecorder));
        while (source.Read(block, cancellation))
        {
            if (losses.TryPeek(out var loss) && loss.EndSample == block.FirstSample)
            {
                Stop("the recorder lost samples that the live denoiser had seen");
                _lostUntil = losses.Dequeue().EndSample;
            }

            Feed(block);
        }

        TakeSteps(_session.EndSample);
        _comparison.PassOver(_session.EndSample, _denoiser is null ? _whyIdle : "the recording ended before the last verdicts were logged");
        _decisions.Finish();
    }

    public void Dispose()
    {
        _denoiser?.Dispose();
        _comparison.Dispose();
        _decisions.Dispose();
    }

    private void Feed(SignalBlock block)
    {
        for (long from = block.FirstSample, to; from < block.EndSample; from = to)
        {
            TakeSteps(from);
            to = Math.Min(block.EndSample, _steps.TryPeek(out var next) ? next.Sample : long.MaxValue);
            if (from < _skipUntil)
            {
                to = Math.Min(to, _skipUntil);
            }
            else if (_denoiser is not null)
            {
                _piece.BeginWith(block, from, to);
                _decisions.OnRaw(_piece);
                Guard(from, () => Compare(_denoiser.Process(_piece)));
            }
        }
    }

    private void TakeSteps(long upToSample)
    {
        while (_steps.TryPeek(out var step) && step.Sample <= upToSample)
        {
            _steps.Dequeue();
            Guard(step.Sample, () => Take(step));
        }
    }

    private void Take(DenoiserEntry step)
    {
        switch (step.Step)
        {
            case DenoiserStep.Start:
            case DenoiserStep.Restart when _denoiser is null:
                Begin(step);
                break;
            case DenoiserStep.Skip:
                _skipUntil = step.AppliesFromSample;
                _report.Notes.Add(
                    $"Samples {step.Sample} to {step.AppliesFromSample} were recorded, but the live denoiser skipped them; process finds their spikes.");
                break;
            case DenoiserStep.Flush when _denoiser is not null:
                Compare(_denoiser.Flush());
                break;
            case var _ when _denoiser is not null:
                DenoiserAction.Of(step).ApplyTo(_denoiser);
                break;
        }
    }

    private void Begin(DenoiserEntry step)
    {
        if (_denoiser is not null)
        {
            Stop("the live denoiser failed and was replaced");
        }

        if (step.Sample < _lostUntil)
        {
            return;
        }

        _comparison.PassOver(Math.Min(step.Sample, _session.EndSample), _whyIdle);
        _comparison.PassOver(Math.Min(step.AppliesFromSample, _session.EndSample), "these verdicts depend on signal that is not in the recording");
        var action = DenoiserAction.Of(step);
        _denoiser = new(_session.Info, action.Profile!, _width, step.Sample, Environment.ProcessorCount);
        _denoiser.SetUnits(action.Units);
        _decisions.Begin(step.AppliesFromSample);

        // A denoiser that failed never gave the verdicts on its last samples.
        long lastSettled = _session.Last?.SettledSample ?? 0;
        _liveSettledSample = Math.Min(lastSettled, _steps.FirstOrDefault(later => later.Step == DenoiserStep.Start)?.SettledSample ?? lastSettled);
    }

    private void Compare(DenoiserOutput output)
    {
        long endSample = Math.Min(output.SettledSample, _liveSettledSample);
        _comparison.Compare(output.Events, endSample);
        _decisions.Compare(output, endSample);
    }

    private void Stop(string reason)
    {
        _denoiser?.Dispose();
        _denoiser = null;
        _whyIdle = reason;
    }

    // Whatever made the live denoiser fail may make this one fail too, and the rest of the session must still be checked.
    private void Guard(long sample, Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is not (IOException or OperationCanceledException))
        {
            if (error is InputException || sample + _piece.CapacityFrames < _liveSettledSample)
            {
                _report.Add(new(SessionLayout.Settings, $"cannot be replayed: {error.Message.TrimEnd('.')}", sample));
            }

            Stop($"the replay failed: {error.Message.TrimEnd('.')}");
        }
    }
}
