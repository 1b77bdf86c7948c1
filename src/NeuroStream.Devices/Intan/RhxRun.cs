using System.Diagnostics;
using NeuroStream.Devices.Links;

namespace NeuroStream.Devices.Intan;

/// <summary>When a run may be started, and whether the present one is ours. The only run ever stopped is a plain one of our own.</summary>
internal sealed class RhxRun(DeviceAddress address, RhxCommands commands, Action<string> log)
{
    private const string Auto = "auto";
    private const string Never = "never";
    private const string ArmStimulators = "arm-stimulators";

    /// <summary>RHX may go on giving its old mode for a moment after a command.</summary>
    private static readonly TimeSpan ChangingTime = TimeSpan.FromSeconds(2);

    private readonly string _setting = address.Choice("start", Auto, Never, ArmStimulators);
    private bool _isNewConnection;
    private bool _hasDecidedBefore;
    private bool _arms;
    private bool _isOurs;
    private long? _startingSince;

    public bool IsDue { get; private set; }

    /// <summary>True from the command until the run shows.</summary>
    public bool IsStarting => _startingSince is { } since && Stopwatch.GetElapsedTime(since) < ChangingTime;

    /// <summary>Whatever runs now may have been started by the operator while we were away.</summary>
    public void BeginConnection()
    {
        _isNewConnection = true;
        Disown();
    }

    /// <summary>Once for each command connection: an operator who stops RHX later, to record or to measure impedance, is not overruled.</summary>
    public void Decide(RhxController controller)
    {
        bool wouldStart = _isNewConnection && commands.RunMode == RhxRunMode.Stop && _setting != Never;

        // Leave to arm is given for the moment of the command, not for whenever a broken network comes back.
        _arms = controller.MayStimulate;
        IsDue = wouldStart && (!_arms || (_setting == ArmStimulators && !_hasDecidedBefore));
        if (wouldStart && !IsDue)
        {
            log($"a run on this {controller.Type} arms its stimulators, so it is not started. Press Run or Record in RHX"
                + (_setting == ArmStimulators ? "." : $", or add start={ArmStimulators} to the address."));
        }

        _isNewConnection = false;
        _hasDecidedBefore = true;
    }

    /// <returns>False if the operator was quicker.</returns>
    public bool Start(CancellationToken cancellation)
    {
        IsDue = false;
        if (commands.AskRunMode(cancellation) != RhxRunMode.Stop)
        {
            return false;
        }

        if (_arms)
        {
            log($"starting a run, which arms the stimulators, as start={ArmStimulators} asks.");
        }

        _isOurs = true;
        _startingSince = Stopwatch.GetTimestamp();
        commands.BeginRun();
        commands.Finish(cancellation);
        if (commands.RunMode != RhxRunMode.Stop)
        {
            Disown();
        }

        // RHX's refusal, if it refused, would be taken for the answer to the next command.
        commands.AskRunMode(cancellation);
        Observe();
        return _isOurs;
    }

    /// <summary>Takes note of the mode that RHX gave last.</summary>
    public void Observe()
    {
        if (commands.RunMode == RhxRunMode.Run)
        {
            _startingSince = null;
        }
        else if (commands.RunMode != RhxRunMode.Stop || !IsStarting)
        {
            Disown();
        }
    }

    public void Disown()
    {
        _isOurs = false;
        _startingSince = null;
    }

    public void StopIfOurs(CancellationToken cancellation)
    {
        while (_isOurs && commands.AskRunMode(cancellation) == RhxRunMode.Stop && IsStarting)
        {
            BackOff.Sleep(TimeSpan.FromMilliseconds(20), cancellation);
        }

        if (!_isOurs || commands.RunMode != RhxRunMode.Run)
        {
            return;
        }

        commands.Do(["set runmode stop"], cancellation);
        for (long began = Stopwatch.GetTimestamp(); commands.RunMode == RhxRunMode.Run && Stopwatch.GetElapsedTime(began) < ChangingTime;)
        {
            BackOff.Sleep(TimeSpan.FromMilliseconds(20), cancellation);
            commands.AskRunMode(cancellation);
        }
    }
}
