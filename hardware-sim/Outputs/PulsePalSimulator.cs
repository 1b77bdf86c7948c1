using System.Diagnostics;

namespace NeuroStream.HardwareSim;

/// <summary>
/// A Pulse Pal 2 as a careless program left it: every output repeats a delayed train without end, from a resting level that is not 0 V,
/// and follows a trigger input. It tells of what each trigger plays by the parameters that the output then has.
/// </summary>
internal sealed class PulsePalSimulator(int port, Action<string> tell) : SerialSimulator(port)
{
    private const double StepMs = 0.05;

    private readonly Output[] _outputs = [new(), new(), new(), new()];

    public override string Address => $"pulse-pal://?simulator={Port}&output=1&volts=5";

    public byte Firmware { get; init; } = 21;

    protected override int Obey(ReadOnlySpan<byte> bytes)
    {
        switch (bytes)
        {
            case [0xD5, 0x48, ..]:
                Reply([0x4B, Firmware, 0, 0, 0]);
                return 2;
            case [0xD5, 0x4A, >= 1 and <= 17 and var parameter, >= 1 and <= 4 and var output, .. var value]:
                return Set(_outputs[output - 1], parameter, value);
            case [0xD5, 0x4D, var mask, ..]:
                foreach (int index in Enumerable.Range(0, 4).Where(index => (mask & (1 << index)) != 0))
                {
                    tell($"output {index + 1}: {_outputs[index].Play()}");
                }

                return 3;
            case [0xD5, 0x52, >= 1 and <= 4 and var output, var repeats, ..]:
                SetRepeating(output, repeats != 0);
                return 4;
            case [0xD5] or [0xD5, 0x4D] or [0xD5, 0x4A or 0x52] or [0xD5, 0x4A or 0x52, _]:
                return 0;
            case [0xD5, var unknown, ..]:
                tell($"the command {unknown:X2} was not understood");
                return 2;
            default:
                return 1;
        }
    }

    private int Set(Output output, byte parameter, ReadOnlySpan<byte> value)
    {
        int width = parameter switch { 2 or 3 or 17 => 2, >= 4 and <= 11 => 4, _ => 1 };
        if (value.Length < width)
        {
            return 0;
        }

        output.Values[parameter] = value[..width].ToArray().Select((part, index) => (long)part << (8 * index)).Sum();
        Reply([1]);
        return 4 + width;
    }

    private void SetRepeating(int number, bool repeats)
    {
        var output = _outputs[number - 1];
        output.Repeats = repeats;
        if (!repeats && output.Halt())
        {
            tell($"output {number}: cut short");
        }

        Reply([1]);
    }

    private sealed class Output
    {
        private long? _startedAt;

        /// <summary>By the firmware's numbers for them.</summary>
        public long[] Values { get; } = [0, 1, 65_535, 0, 2, 2, 2, 20, 400, 400, 20_000, 100, 1, 1, 1, 1, 0, 36_000];

        public bool Repeats { get; set; } = true;

        private bool IsPlaying =>
            _startedAt is { } start && (Repeats || Stopwatch.GetElapsedTime(start).TotalMilliseconds < (Values[11] + Values[10]) * StepMs);

        /// <returns>Whether a train was playing.</returns>
        public bool Halt()
        {
            bool wasPlaying = IsPlaying;
            _startedAt = null;
            return wasPlaying;
        }

        public string Play()
        {
            bool isBiphasic = Values[1] != 0;
            long pulseSteps = Values[4] + (isBiphasic ? Values[5] + Values[6] : 0);
            double pulses = Math.Ceiling((double)Values[10] / (pulseSteps + Values[7]));
            string?[] parts =
            [
                Phase(2, 4),
                isBiphasic ? $"then {Phase(3, 6)}" : null,
                isBiphasic && Values[5] > 0 ? "with a gap" : null,
                pulses == 1 ? null : $"{pulses} times",
                Values[10] < pulseSteps ? "cut by the train's end" : null,
                Values[11] > 0 ? "after a delay" : null,
                (Values[8] > 0 && Values[9] > 0) || Values[15] != 0 ? "in bursts" : null,
                Values[14] != 0 ? "as a custom train" : null,
                Repeats ? "WITHOUT END" : null,
                Volts(17) == 0 ? null : $"resting at {Volts(17)} V",
                Values[12] + Values[13] > 0 ? "and whenever a trigger input rises" : null,
            ];
            _startedAt = Stopwatch.GetTimestamp();
            return string.Join(", ", parts.OfType<string>());
        }

        private string Phase(int volts, int steps) => $"{Volts(volts)} V for {Values[steps] * StepMs:0.##} ms";

        private double Volts(int parameter) => Math.Round((Values[parameter] * 20.0 / 65_535) - 10, 2);
    }
}
