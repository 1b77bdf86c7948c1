namespace NeuroStream.Devices.Intan;

/// <summary>
/// Where the source's thread, which alone may ask RHX anything, meets the outputs that share its command connection.
/// RHX takes only one.
/// </summary>
internal sealed class RhxStimulation(RhxCommands commands)
{
    private volatile IReadOnlyList<RhxStimulus>? _stimuli;
    private volatile bool _isWanted;
    private volatile bool _isRunning;
    private volatile bool _hasEnded;

    /// <summary>Until an output sets this, RHX is asked nothing about stimulation.</summary>
    public bool IsWanted { get => _isWanted; set => _isWanted = value; }

    /// <summary>True while samples flow. A command that reaches RHX as a run starts is held back until that run ends.</summary>
    public bool IsRunning { get => _isRunning; set => _isRunning = value; }

    /// <summary>True once the source is being closed, which is no fault.</summary>
    public bool HasEnded { get => _hasEnded; set => _hasEnded = value; }

    /// <summary>The same list for as long as RHX's settings are the same, or null while they are unknown.</summary>
    public IReadOnlyList<RhxStimulus>? Stimuli => _stimuli;

    public bool AnswersWithin(TimeSpan time) => commands.IsUsable && commands.Unanswered <= time;

    public void Press(int key)
    {
        if (!IsRunning)
        {
            throw new IOException("RHX is not running; press Run or Record there");
        }

        commands.Interject($"execute manualstimtriggerpulse f{key};");
    }

    /// <summary>For the source's thread, before the first samples of each run.</summary>
    public void Read(RhxController controller, CancellationToken cancellation)
    {
        if (IsWanted)
        {
            var present = RhxStimulus.AskAll(commands, controller, cancellation);
            _stimuli = _stimuli is { } known && known.SequenceEqual(present) ? known : present;
        }
    }

    public void Forget()
    {
        IsRunning = false;
        _stimuli = null;
    }
}
