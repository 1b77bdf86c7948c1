using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>The controller that RHX has open, and the headstages on its ports.</summary>
/// <param name="Type">RHX's name for the model.</param>
/// <param name="RateHz">The amplifiers' sample rate.</param>
/// <param name="Amplifiers">The amplifier channels' names, in the order in which RHX sends them.</param>
internal sealed record RhxController(string Type, double RateHz, string[] Amplifiers)
{
    private const double MicrovoltsPerStep = 0.195;
    private const int MaxChannelsPerPort = 128;
    private const string Ports = "ABCDEFGH";

    public static int MaxChannels => Ports.Length * MaxChannelsPerPort;

    /// <summary>A model that is not known to be a plain recorder is taken to have stimulators.</summary>
    public bool MayStimulate => !Type.StartsWith("ControllerRecord", StringComparison.OrdinalIgnoreCase);

    public int FirstLineNumber => Type.Equals("ControllerRecordUSB2", StringComparison.OrdinalIgnoreCase) ? 0 : 1;

    public static RhxController Ask(RhxCommands commands, CancellationToken cancellation)
    {
        string rate = commands.Get("sampleratehertz", cancellation);
        if (!double.TryParse(rate, CultureInfo.InvariantCulture, out double rateHz)
            || !(rateHz >= StreamInfo.MinRateHz && rateHz <= StreamInfo.MaxRateHz))
        {
            throw new IOException($"RHX gave '{rate}' as its sample rate");
        }

        var names = new List<string>();
        foreach (char port in Ports)
        {
            // Smaller controllers lack the later ports.
            string reply = commands.TryGet($"{port}.numberamplifierchannels", cancellation) ?? "0";
            names.AddRange(int.TryParse(reply, NumberStyles.None, null, out int count) && count <= MaxChannelsPerPort
                ? Enumerable.Range(0, count).Select(channel => $"{port}-{channel:000}")
                : throw new IOException($"RHX gave '{reply}' as the channel count of port {port}"));
        }

        return new(commands.Get("type", cancellation), rateHz == 3333 ? 10_000 / 3.0 : rateHz, [.. names]);
    }

    /// <summary>The stream of the chosen channels, or by default of as many as RHX can send.</summary>
    public StreamInfo Describe(int[]? chosen)
    {
        if (Amplifiers.Length <= (chosen?[^1] ?? 0))
        {
            throw new InputException(
                $"RHX has {Amplifiers.Length} amplifier channels; plug in the headstage and rescan its ports, or change channels=");
        }

        var names = chosen?.Select(index => Amplifiers[index]) ?? Amplifiers.Take(RhxLoad.SafeChannels(RateHz));
        return new("amplifier", RateHz, [.. names.Select(name => new ChannelInfo(name, MicrovoltsPerStep))], SampleFormat.Integer16);
    }

    /// <summary>Every signal but the amplifiers that this model may have. RHX says which it lacks.</summary>
    public IEnumerable<string> OtherSignals()
    {
        var names = new List<string>();
        foreach (var (port, amplifiers) in Amplifiers.CountBy(name => name[0]))
        {
            // A recording chip has at least 16 amplifiers, three auxiliary inputs and a supply voltage.
            int mostChips = (amplifiers + 15) / 16;
            names.AddRange(Numbered($"{port}-AUX", 1, 3 * mostChips));
            names.AddRange(Numbered($"{port}-VDD", 1, mostChips));
        }

        string analogDigits = FirstLineNumber == 0 ? "00" : "0";
        names.AddRange(Numbered("ANALOG-IN-", FirstLineNumber, 8, analogDigits));
        names.AddRange(Numbered("ANALOG-OUT-", FirstLineNumber, 8, analogDigits));
        names.AddRange(Numbered("DIGITAL-IN-", FirstLineNumber, 16, "00"));
        names.AddRange(Numbered("DIGITAL-OUT-", FirstLineNumber, 16, "00"));
        return names;
    }

    private static IEnumerable<string> Numbered(string prefix, int first, int count, string digits = "0") =>
        Enumerable.Range(first, count).Select(number => prefix + number.ToString(digits, CultureInfo.InvariantCulture));
}
