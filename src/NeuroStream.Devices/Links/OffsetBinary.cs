namespace NeuroStream.Devices.Links;

/// <summary>Converters send unsigned counts with zero at 32768.</summary>
internal static class OffsetBinary
{
    public static void ToSigned(ReadOnlySpan<ushort> counts, Span<short> signed)
    {
        for (int i = 0; i < counts.Length; i++)
        {
            signed[i] = (short)(counts[i] ^ 0x8000);
        }
    }
}
