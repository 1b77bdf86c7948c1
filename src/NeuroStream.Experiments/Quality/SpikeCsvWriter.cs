using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Writes <c>spikes.csv</c>. Rows are made with integer arithmetic, since formatting doubles would take as long as denoising.</summary>
internal sealed class SpikeCsvWriter : IStreamObserver
{
    public const string Header = "sample,time_s,channel,amplitude_uv,verdict";

    private const int LongestRow = 160;

    private readonly Stream _file;
    private readonly double _sampleRateHz;
    private readonly bool _withUnits;
    private readonly byte[][] _rowEnds = Array.ConvertAll(Enum.GetNames<Verdict>(), name => Encoding.ASCII.GetBytes($",{name.ToLowerInvariant()}"));
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _length;

    /// <param name="file">Stays the caller's to dispose.</param>
    /// <param name="sampleRateHz">Turns samples into seconds.</param>
    /// <param name="withUnits">Adds a last column, which is blank for an event with no unit.</param>
    public SpikeCsvWriter(Stream file, double sampleRateHz, bool withUnits = false)
    {
        (_file, _sampleRateHz, _withUnits) = (file, sampleRateHz, withUnits);
        _length = Encoding.ASCII.GetBytes(Header + (withUnits ? ",unit\n" : "\n"), _buffer);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void OnOutput(DenoiserOutput output)
    {
        foreach (ref readonly var spike in output.Events)
        {
            if (_length > _buffer.Length - LongestRow)
            {
                Drain();
            }

            var row = _buffer.AsSpan(_length, LongestRow);
            int at = Whole(row, 0, (ulong)spike.Sample);
            row[at] = (byte)',';
            at = Fixed(row, at + 1, spike.Sample / _sampleRateHz, 6, 1_000_000);
            row[at] = (byte)',';
            at = Whole(row, at + 1, (ulong)spike.Channel);
            row[at] = (byte)',';
            at = Fixed(row, at + 1, spike.AmplitudeUv, 2, 100);
            byte[] end = _rowEnds[(int)spike.Verdict];
            end.CopyTo(row[at..]);
            at += end.Length;
            if (_withUnits)
            {
                row[at++] = (byte)',';
                at = spike.Unit is { } unit ? Whole(row, at, (ulong)unit) : at;
            }

            row[at] = (byte)'\n';
            _length += at + 1;
        }
    }

    public void OnEnd() => Drain();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Fixed(Span<byte> row, int at, double value, int decimals, uint scale)
    {
        double scaled = (Math.Abs(value) * scale) + 0.5;
        if (!(scaled < 1e15))
        {
            return at + Unusual(row[at..], value);
        }

        ulong units = (ulong)(long)scaled;
        if (value < 0 && units > 0)
        {
            row[at++] = (byte)'-';
        }

        at = Whole(row, at, units / scale);
        row[at] = (byte)'.';
        Digits(row.Slice(at + 1, decimals), units % scale);
        return at + 1 + decimals;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Unusual(Span<byte> row, double value) => value.TryFormat(row, out int length, default, CultureInfo.InvariantCulture) ? length : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Whole(Span<byte> row, int at, ulong value)
    {
        int count = 1;
        for (ulong limit = 10; limit <= value && count < 19; limit *= 10)
        {
            count++;
        }

        Digits(row.Slice(at, count), value);
        return at + count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Digits(Span<byte> digits, ulong value)
    {
        for (int place = digits.Length - 1; place >= 0; place--)
        {
            ulong rest = value / 10;
            digits[place] = (byte)('0' + value - (rest * 10));
            value = rest;
        }
    }

    private void Drain()
    {
        _file.Write(_buffer, 0, _length);
        _length = 0;
    }
}
