using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Compares a session's spikes and their units with a replay's, and keeps account of the samples that were passed over.</summary>
internal sealed class SpikeComparison(SessionReader session, VerificationReport report) : IDisposable
{
    private readonly SpikeLogWalk _events = new(session, SessionLayout.Spikes, SpikeLog.Parse, report);
    private readonly SpikeLogWalk _sorted = new(session, SessionLayout.SortedSpikes, SpikeLog.ParseSorted, report);
    private long _accountedSample = session.FirstSample;

    /// <summary>Compares the events from the last sample accounted for up to <paramref name="endSample"/>.</summary>
    public void Compare(ReadOnlySpan<SpikeEvent> replayed, long endSample)
    {
        _events.SkipBefore(_accountedSample);
        _sorted.SkipBefore(_accountedSample);
        foreach (ref readonly var spike in replayed)
        {
            if (spike.Sample >= _accountedSample && spike.Sample < endSample)
            {
                Match(spike);
            }
        }

        _events.ReportLoggedBefore(endSample);
        _sorted.ReportLoggedBefore(endSample);
        _accountedSample = Math.Max(_accountedSample, endSample);
    }

    /// <summary>Gives up on the samples before <paramref name="endSample"/>.</summary>
    public void PassOver(long endSample, string reason)
    {
        if (endSample > _accountedSample)
        {
            report.NotReplayed.Add(new(_accountedSample, endSample, reason));
            _accountedSample = endSample;
        }
    }

    public void Dispose()
    {
        _events.Dispose();
        _sorted.Dispose();
    }

    private void Match(in SpikeEvent spike)
    {
        if (_events.Match(spike with { Unit = null }))
        {
            report.MatchedEvents++;
            report.MatchedSpikes += spike.Verdict == Verdict.Spike ? 1 : 0;
            report.MatchedCopies += spike.Verdict == Verdict.Copy ? 1 : 0;
        }

        if (spike.Unit is not null && _sorted.Match(spike))
        {
            report.MatchedSortedSpikes++;
        }
    }
}
