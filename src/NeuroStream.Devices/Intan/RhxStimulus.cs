using System.Globalization;

namespace NeuroStream.Devices.Intan;

/// <summary>What one channel of a stimulation controller does when a key is pressed.</summary>
/// <param name="Channel">As RHX names it.</param>
/// <param name="Key">1 for F1.</param>
/// <param name="LengthMs">From the trigger to the end of the last pulse.</param>
/// <param name="FiresAtRest">True if it is triggered by the key's low level, and so all the time.</param>
/// <param name="Settings">All that was read, so that any change shows.</param>
internal sealed record RhxStimulus(string Channel, int Key, double LengthMs, bool FiresAtRest, string Settings)
{
    private const string KeyPrefix = "KeyPressF";

    /// <summary>A digital output has no shape or second phase, and only an amplifier has currents.</summary>
    private static readonly string[] Parameters =
    [
        "Source", "TriggerEdgeOrLevel", "TriggerHighOrLow", "Shape", "Polarity", "PulseOrTrain", "NumberOfStimPulses",
        "PostTriggerDelayMicroseconds", "FirstPhaseDurationMicroseconds", "InterphaseDelayMicroseconds",
        "SecondPhaseDurationMicroseconds", "PulseTrainPeriodMicroseconds", "FirstPhaseAmplitudeMicroAmps",
        "SecondPhaseAmplitudeMicroAmps", "FirstPhaseAmplitudeVolts", "SecondPhaseAmplitudeVolts",
    ];

    public static List<RhxStimulus> AskAll(RhxCommands commands, RhxController controller, CancellationToken cancellation)
    {
        var outputs = controller.OtherSignals().Where(name => name.Contains("-OUT-", StringComparison.Ordinal));
        string[] channels = controller.MayStimulate ? [.. controller.Amplifiers, .. outputs] : [];
        string[] enabled = commands.TrueAmong(channels.Select(channel => $"{channel}.StimEnabled"), cancellation);
        var stimuli = new List<RhxStimulus>();
        foreach (string channel in enabled.Select(name => name.Split('.')[0]))
        {
            string?[] values = commands.GetEach(Parameters.Select(name => $"{channel}.{name}"), cancellation);
            if (Describe(channel, Parameters.Zip(values).ToDictionary()) is { } stimulus)
            {
                stimuli.Add(stimulus);
            }
        }

        return stimuli;
    }

    private static RhxStimulus? Describe(string channel, Dictionary<string, string?> values)
    {
        if (values["Source"] is not { } source || !source.StartsWith(KeyPrefix, StringComparison.Ordinal)
            || !int.TryParse(source.AsSpan(KeyPrefix.Length), NumberStyles.None, null, out int key))
        {
            return null;
        }

        // A length that cannot be read is longer than any rule allows.
        double Number(string name) =>
            double.TryParse(values[name], CultureInfo.InvariantCulture, out double value) && value >= 0 ? value : double.PositiveInfinity;

        double firstUs = Number("FirstPhaseDurationMicroseconds");
        double secondUs = Number("SecondPhaseDurationMicroseconds");
        double pulseUs = values["Shape"] switch
        {
            null or "Monophasic" => firstUs,
            "Biphasic" => firstUs + secondUs,
            "BiphasicWithInterphaseDelay" => firstUs + Number("InterphaseDelayMicroseconds") + secondUs,
            "Triphasic" => firstUs + secondUs + firstUs,
            _ => double.PositiveInfinity,
        };
        double repeats = values["PulseOrTrain"] == "SinglePulse" ? 0 : Math.Max(0, Number("NumberOfStimPulses") - 1);
        double repeatsUs = repeats > 0 ? repeats * Math.Max(pulseUs, Number("PulseTrainPeriodMicroseconds")) : 0;
        double lengthMs = (Number("PostTriggerDelayMicroseconds") + repeatsUs + pulseUs) / 1000;
        bool firesAtRest = values["TriggerEdgeOrLevel"] == "Level" && values["TriggerHighOrLow"] == "Low";
        return new(channel, key, lengthMs, firesAtRest, string.Join(' ', values.Values));
    }
}
