using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>
/// Starts trials at the exact sample of an edge. Trial markers from elsewhere then only describe them: each gives its name and
/// attributes to one triggered trial, or becomes a note if there is none. A trial is held back until it is described or its wait is over.
/// </summary>
internal sealed class TrialTrigger
{
    public const string UnusedName = "trial without a trigger";
    public const string UndescribedName = "trial";

    private const double DescriptionLifeS = 30;

    private readonly EdgeFinder _edges;
    private readonly long _attachFrames;
    private readonly long _lifeFrames;
    private readonly Lock _gate = new();
    private readonly List<Marker> _due = [];
    private readonly List<Marker> _descriptions = [];
    private long? _waitingTrial;
    private Marker? _waitingDescription;

    /// <exception cref="InputException">The settings do not suit the stream.</exception>
    public TrialTrigger(StreamInfo stream, TrialTriggerSettings settings)
    {
        _edges = new(stream, settings);
        _attachFrames = stream.FramesIn(settings.AttachMs);
        _lifeFrames = stream.FramesIn(DescriptionLifeS * 1000);
    }

    /// <summary>Why the trigger may be set wrongly, until it has fired.</summary>
    public string? Doubt => _edges.Doubt;

    /// <summary>The start of the trial that is held back for its attributes.</summary>
    public long? WaitingTrial
    {
        get
        {
            lock (_gate)
            {
                return _waitingTrial;
            }
        }
    }

    /// <summary>Replaces the block's trial markers with the triggered trials that are due.</summary>
    public void Apply(SignalBlock block)
    {
        var edges = _edges.Find(block);
        lock (_gate)
        {
            TakeDescriptions(block.Markers);
            int described = 0;
            foreach (long edge in edges)
            {
                for (; described < _descriptions.Count && _descriptions[described].Sample < edge; described++)
                {
                    Describe(_descriptions[described], AttachTo.Nearest);
                }

                Trigger(edge);
            }

            for (; described < _descriptions.Count; described++)
            {
                Describe(_descriptions[described], AttachTo.Nearest);
            }

            Expire(block.EndSample);
            foreach (var marker in _due)
            {
                block.Markers.Add(marker);
            }

            _due.Clear();
        }
    }

    /// <summary>Offers attributes that arrived at the description's sample. Any thread may call it.</summary>
    /// <returns>The start of the trial they joined, or null if they wait for the next.</returns>
    /// <exception cref="InputException">They are for the last trial, which no longer waits.</exception>
    public long? Describe(Marker description, AttachTo target)
    {
        lock (_gate)
        {
            Expire(description.Sample);
            if (target != AttachTo.Next && _waitingTrial is { } start)
            {
                _due.Add(description with { Sample = start });
                _waitingTrial = null;
                return start;
            }

            if (target == AttachTo.Last)
            {
                throw new InputException("No triggered trial is waiting for attributes; send them sooner, or raise --trial-attach-ms.");
            }

            ReleaseDescription();
            _waitingDescription = description;
            return null;
        }
    }

    /// <summary>What is still held back at the end of the source.</summary>
    public IReadOnlyList<Marker> Finish()
    {
        lock (_gate)
        {
            Expire(long.MaxValue);
            return TakeDue();
        }
    }

    /// <summary>What would otherwise wait for the next block, which a silent source never gives.</summary>
    public IReadOnlyList<Marker> TakeDue()
    {
        lock (_gate)
        {
            Marker[] due = [.. _due];
            _due.Clear();
            return due;
        }
    }

    private void TakeDescriptions(IList<Marker> markers)
    {
        _descriptions.Clear();
        for (int i = 0; i < markers.Count; i++)
        {
            if (markers[i].Kind == MarkerKind.Trial)
            {
                _descriptions.Add(markers[i]);
                markers.RemoveAt(i--);
            }
        }
    }

    private void Trigger(long sample)
    {
        Expire(sample);
        ReleaseTrial();
        if (_waitingDescription is null)
        {
            _waitingTrial = sample;
        }
        else
        {
            _due.Add(_waitingDescription with { Sample = sample });
            _waitingDescription = null;
        }
    }

    private void Expire(long now)
    {
        if (now - _waitingTrial > _attachFrames)
        {
            ReleaseTrial();
        }

        if (now - _waitingDescription?.Sample > _lifeFrames)
        {
            ReleaseDescription();
        }
    }

    private void ReleaseTrial()
    {
        if (_waitingTrial is { } start)
        {
            _due.Add(new(start, MarkerKind.Trial, UndescribedName));
            _waitingTrial = null;
        }
    }

    private void ReleaseDescription()
    {
        if (_waitingDescription is not null)
        {
            _due.Add(_waitingDescription with { Kind = MarkerKind.Note, Name = UnusedName });
            _waitingDescription = null;
        }
    }
}
