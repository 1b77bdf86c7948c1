using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The rows of a session's spikes.csv and sorted_spikes.csv. Amplitudes keep every bit, so that a replay can be compared exactly.</summary>
internal static class SpikeLog
{
    private const int MaxRowBytes = 96;

    private static readonly byte[][] s_verdicts = [.. Enum.GetValues<Verdict>().Select(verdict => Encoding.ASCII.GetBytes(verdict.Label()))];

    public static ReadOnlySpan<byte> Header => "sample,channel,amplitude_uv,verdict\n"u8;

    public static ReadOnlySpan<byte> SortedHeader => "sample,channel,amplitude_uv,unit\n"u8;

    public static void Append(ArrayBufferWriter<byte> rows, in SpikeEvent spike)
    {
        ReadOnlySpan<byte> verdict = s_verdicts[(int)spike.Verdict];
        Utf8.TryWrite(
            rows.GetSpan(MaxRowBytes), CultureInfo.InvariantCulture, $"{spike.Sample},{spike.Channel},{spike.AmplitudeUv},{verdict}\n", out int length);
        rows.Advance(length);
    }

    public static void AppendSorted(ArrayBufferWriter<byte> rows, in SpikeEvent spike)
    {
        int unit = spike.Unit!.Value;
        Utf8.TryWrite(
            rows.GetSpan(MaxRowBytes), CultureInfo.InvariantCulture, $"{spike.Sample},{spike.Channel},{spike.AmplitudeUv},{unit}\n", out int length);
        rows.Advance(length);
    }

    /// <summary>Null for the header or a damaged row.</summary>
    public static SpikeEvent? Parse(ReadOnlySpan<byte> row)
    {
        var spike = ParseStart(row, out var last);
        for (int verdict = 0; spike is not null && verdict < s_verdicts.Length; verdict++)
        {
            if (last.SequenceEqual(s_verdicts[verdict]))
            {
                return spike.Value with { Verdict = (Verdict)verdict };
            }
        }

        return null;
    }

    /// <summary>Null for the header or a damaged row.</summary>
    public static SpikeEvent? ParseSorted(ReadOnlySpan<byte> row) =>
        ParseStart(row, out var last) is { } spike && int.TryParse(last, CultureInfo.InvariantCulture, out int unit)
            ? spike with { Unit = unit }
            : null;

    /// <summary>Reads the three cells that both files share, and finds the fourth.</summary>
    private static SpikeEvent? ParseStart(ReadOnlySpan<byte> row, out ReadOnlySpan<byte> last)
    {
        var cells = row.Split((byte)',');
        if (cells.MoveNext() && long.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out long sample)
            && cells.MoveNext() && int.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out int channel)
            && cells.MoveNext() && float.TryParse(row[cells.Current], CultureInfo.InvariantCulture, out float amplitudeUv) && cells.MoveNext())
        {
            last = row[cells.Current];
            return new(sample, channel, amplitudeUv, Verdict.Spike);
        }

        last = [];
        return null;
    }
}
