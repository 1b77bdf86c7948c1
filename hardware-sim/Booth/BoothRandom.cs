namespace NeuroStream.HardwareSim;

/// <summary>SplitMix64. Each part of the booth draws from its own named sequence, so that changing one part leaves the others as they were.</summary>
internal sealed class BoothRandom
{
    private ulong _state;

    public BoothRandom(int seed, string part)
    {
        _state = (ulong)seed;
        foreach (char letter in part)
        {
            _state = NextBits() + letter;
        }
    }

    public ulong NextBits()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    public double Uniform(double low = 0, double high = 1) => low + ((high - low) * ((NextBits() >> 11) / (double)(1UL << 53)));

    public double LogUniform(double low, double high) => low * Math.Pow(high / low, Uniform());

    public int Next(int count) => (int)Uniform(0, count);

    public bool Chance(double probability) => Uniform() < probability;

    public int Sign() => Chance(0.5) ? 1 : -1;

    public double Exponential() => -Math.Log(1 - Uniform());

    public double Normal(double mean = 0, double sd = 1) => mean + (sd * Math.Sqrt(2 * Exponential()) * Math.Cos(Math.Tau * Uniform()));

    /// <summary>Unit variance and bell-shaped, but bounded: a cheap input for a filter.</summary>
    public float Rough()
    {
        ulong bits = NextBits();
        return ((short)bits + (short)(bits >> 16) + (short)(bits >> 32) + (short)(bits >> 48) + 2) / 37837.2f;
    }

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int other = Next(i + 1);
            (items[i], items[other]) = (items[other], items[i]);
        }
    }
}
