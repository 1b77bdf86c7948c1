using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The rows of a session's spikes.csv. Amplitudes keep every bit, so that a replay can be compared exactly.</summary>
internal static class SpikeLog
{
    private const int MaxRowBytes = 96;

    private static readonly byte[][] s_verdicts = [.. Enum.GetValues<Verdict>().Select(verdict => Encoding.ASCII.GetBytes(verdict.Label()))];

    public static ReadOnlySpan<byte> Header => "sample,channel,amplitude_uv,verdict\n"u8;

    public static void Append(ArrayBufferWriter<byte> rows, in SpikeEvent spike)
    {
        ReadOnlySpan<byte> verdict = s_verdicts[(int)spike.Verdict];
        Utf8.TryWrite(
            rows.GetSpan(MaxRowBytes), CultureInfo.InvariantCulture, $"{spike.Sample},{spike.Channel},{spike.AmplitudeUv},{verdict}\n", out int length);
        rows.Advance(length);
    }

    /// <summary>Null for the header or a damaged row.</summary>
    public static SpikeEvent? Parse(ReadOnlySpan<byte> row)
    {
        var cells = row.Split((byte)',');
        if (cells.MoveNext() && long.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out long sample)
            && cells.MoveNext() && int.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out int channel)
            && cells.MoveNext() && float.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out float amplitudeUv) && cells.MoveNext())
        {
            for (int verdict = 0; verdict < s_verdicts.Length; verdict++)
            {
                if (row[cells.Current].SequenceEqual(s_verdicts[verdict]))
                {
                    return new(sample, channel, amplitudeUv, (Verdict)verdict);
                }
            }
        }

        return null;
    }
}
