using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Verification;

/// <summary>Walks a session's spike log beside a replay, and keeps account of the samples that were passed over.</summary>
internal sealed class SpikeComparison : IDisposable
{
    private readonly VerificationReport _report;
    private readonly IEnumerator<SpikeEvent> _log;
    private readonly StreamInfo _stream;
    private SpikeEvent? _logged;
    private long _accountedSample;

    public SpikeComparison(SessionReader session, VerificationReport report)
    {
        _report = report;
        _stream = session.Info;
        _log = SessionLog.Lines(session.PathOf(SessionLayout.Spikes)).Select(row => SpikeLog.Parse(row.Span)).Where(row => row.HasValue)
            .Select(row => row!.Value).GetEnumerator();
        _accountedSample = session.FirstSample;
        Advance();
    }

    /// <summary>Compares the events from the last sample accounted for up to <paramref name="endSample"/>.</summary>
    public void Compare(ReadOnlySpan<SpikeEvent> replayed, long endSample)
    {
        while (_logged?.Sample < _accountedSample)
        {
            Advance();
        }

        foreach (ref readonly var spike in replayed)
        {
            if (spike.Sample >= _accountedSample && spike.Sample < endSample)
            {
                ReportLoggedBefore(spike.Sample, spike.Channel);
                Match(spike);
            }
        }

        ReportLoggedBefore(endSample, 0);
        _accountedSample = Math.Max(_accountedSample, endSample);
    }

    /// <summary>Gives up on the samples before <paramref name="endSample"/>.</summary>
    public void PassOver(long endSample, string reason)
    {
        if (endSample > _accountedSample)
        {
            _report.NotReplayed.Add(new(_accountedSample, endSample, reason));
            _accountedSample = endSample;
        }
    }

    public void Dispose() => _log.Dispose();

    private static string Describe(in SpikeEvent spike) => FormattableString.Invariant($"{spike.Verdict.Label()} of {spike.AmplitudeUv} µV");

    private void Match(in SpikeEvent spike)
    {
        if (_logged is not { } logged || logged.Sample != spike.Sample || logged.Channel != spike.Channel)
        {
            Differ(spike, $"nothing was served, but the replay gives {Describe(spike)}");
            return;
        }

        if (logged.Verdict == spike.Verdict && logged.AmplitudeUv.Equals(spike.AmplitudeUv))
        {
            _report.MatchedEvents++;
            _report.MatchedSpikes += spike.Verdict == Verdict.Spike ? 1 : 0;
            _report.MatchedCopies += spike.Verdict == Verdict.Copy ? 1 : 0;
        }
        else
        {
            Differ(spike, $"{Describe(logged)} was served, but the replay gives {Describe(spike)}");
        }

        Advance();
    }

    private void ReportLoggedBefore(long sample, int channel)
    {
        for (; _logged is { } logged && (logged.Sample, logged.Channel).CompareTo((sample, channel)) < 0; Advance())
        {
            Differ(logged, $"{Describe(logged)} was served, but the replay gives nothing");
        }
    }

    private void Differ(in SpikeEvent spike, string message) =>
        _report.Add(new(SessionLayout.Spikes, message, spike.Sample, spike.Sample + 1, spike.Channel)
        {
            ChannelName = _stream.Channels.ElementAtOrDefault(spike.Channel)?.Name,
        });

    private void Advance() => _logged = _log.MoveNext() ? _log.Current : null;
}
