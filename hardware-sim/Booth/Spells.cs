namespace NeuroStream.HardwareSim;

/// <summary>A time in which the whole signal, but for the electrodes' offsets, is <paramref name="Gain"/> times its size.</summary>
internal sealed record BoothSpell(double StartS, double EndS, double Gain)
{
    /// <summary>No unit fires in it.</summary>
    public bool IsHushed { get; init; }

    /// <summary>Null for all.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>Next to nothing until the amplifier wakes or the cable is plugged in.</summary>
    public static BoothSpell SilentStart(double seconds) => new(0, seconds, 0.02) { IsHushed = true };

    public static BoothSpell Lull(double startS, double seconds, double gain = 0.2) => new(startS, startS + seconds, gain) { IsHushed = true };

    public static BoothSpell GainChange(double atS, double gain) => new(atS, double.PositiveInfinity, gain);
}

/// <summary>Applies the booth's spells. Where they overlap, their gains multiply.</summary>
internal sealed class Spells(BoothOptions options, Canvas canvas)
{
    private readonly BoothSpell[] _spells = [.. options.Spells];

    public bool IsHushed(long sample, int channel)
    {
        foreach (var spell in _spells)
        {
            if (spell.IsHushed && Holds(spell, sample, channel))
            {
                return true;
            }
        }

        return false;
    }

    public float Gain(long sample, int channel)
    {
        float gain = 1;
        foreach (var spell in _spells)
        {
            gain *= Holds(spell, sample, channel) ? (float)spell.Gain : 1;
        }

        return gain;
    }

    public void Draw(float[] offsetsUv)
    {
        for (int frame = 0; frame < Canvas.Frames && _spells.Length > 0; frame++)
        {
            for (int channel = 0; channel < options.Channels; channel++)
            {
                if (Gain(canvas.Start + frame, channel) is not 1 and var gain)
                {
                    ref float value = ref canvas.Values[(frame * canvas.Stride) + channel];
                    value = offsetsUv[channel] + (gain * (value - offsetsUv[channel]));
                }
            }
        }
    }

    private bool Holds(BoothSpell spell, long sample, int channel) =>
        sample >= spell.StartS * options.SampleRateHz && sample < spell.EndS * options.SampleRateHz && (spell.Channels?.Contains(channel) ?? true);
}
