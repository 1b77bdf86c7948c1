namespace NeuroStream.Recordings.OpenEphys;

/// <summary>The GUI's bitVolts for an input that is no electrode. It is in volts, whatever unit stands beside it, with exceptions.</summary>
internal static class InputScale
{
    private const double ElectrodeStepUv = 0.195;
    private const double AuxiliaryStepUv = 37.4;

    /// <summary>No converter has a step of so many volts.</summary>
    private const double MostVolts = 0.01;

    /// <summary>Whether a column is a digital word, which keeps its stored value.</summary>
    public static bool IsWord(double? bitVolts) => bitVolts is { } step && Math.Abs(step - 1) < 1e-5;

    public static double? MicrovoltsPerStep(string name, double? bitVolts, string? unit, ICollection<string> warnings)
    {
        if (IsWord(bitVolts))
        {
            return 1;
        }

        if (bitVolts is not { } step || Math.Abs(step) <= MostVolts)
        {
            return bitVolts * 1e6;
        }

        if (Math.Abs(step - ElectrodeStepUv) < 1e-4 && name.Contains("AUX", StringComparison.OrdinalIgnoreCase))
        {
            warnings.Add($"Early versions of the GUI gave auxiliary inputs the electrodes' step; using their true {AuxiliaryStepUv} µV.");
            return AuxiliaryStepUv;
        }

        if (unit != "mV" && (unit != "uV" || Math.Abs(step - ElectrodeStepUv) < 1e-4))
        {
            warnings.Add($"A step of {step:G4} V is not plausible for an input; taking it as µV. --overrule-uv-per-step gives another.");
        }

        return unit == "mV" ? step * 1e3 : step;
    }
}
