namespace NeuroStream.HardwareSim;

/// <summary>The stimulation parameters of a stimulation controller's amplifiers, as RHX has them before anyone sets them.</summary>
internal sealed class RhxStimulators(IEnumerable<string> channels)
{
    private static readonly (string Name, string Value)[] Defaults =
    [
        ("StimEnabled", "False"), ("Source", "DigitalIn01"), ("TriggerEdgeOrLevel", "Edge"), ("TriggerHighOrLow", "High"),
        ("Shape", "Biphasic"), ("PulseOrTrain", "SinglePulse"), ("NumberOfStimPulses", "2"), ("PostTriggerDelayMicroseconds", "0"),
        ("FirstPhaseDurationMicroseconds", "100"), ("InterphaseDelayMicroseconds", "100"), ("SecondPhaseDurationMicroseconds", "100"),
        ("PulseTrainPeriodMicroseconds", "10000"), ("FirstPhaseAmplitudeMicroAmps", "0"), ("SecondPhaseAmplitudeMicroAmps", "0"),
    ];

    /// <summary>RHX takes a choice in any case, and gives it back in its own.</summary>
    private static readonly string[] Choices =
    [
        "True", "False", "Edge", "Level", "High", "Low", "Biphasic", "BiphasicWithInterphaseDelay", "Triphasic", "SinglePulse", "PulseTrain",
        .. Enumerable.Range(1, 8).Select(key => $"KeyPressF{key}"),
    ];

    private readonly Dictionary<string, (string Name, string Value)> _parameters = channels
        .SelectMany(channel => Defaults.Select(parameter => ($"{channel}.{parameter.Name}", parameter)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public string? Get(string name) => _parameters.TryGetValue(name, out var parameter) ? $"{parameter.Name} {parameter.Value}" : null;

    public bool TrySet(string name, string value)
    {
        if (!_parameters.TryGetValue(name, out var parameter))
        {
            return false;
        }

        string spelt = Array.Find(Choices, choice => choice.Equals(value, StringComparison.OrdinalIgnoreCase)) ?? value;
        _parameters[name] = (parameter.Name, spelt);
        return true;
    }

    public IEnumerable<string> FiredBy(string key) => channels.Where(channel =>
        _parameters[$"{channel}.StimEnabled"].Value == "True" && _parameters[$"{channel}.Source"].Value == $"KeyPress{key}");
}
