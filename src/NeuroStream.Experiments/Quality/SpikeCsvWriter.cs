using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
    private readonly (Vector128<byte> Text, int Length)[] _verdicts = Array.ConvertAll(Enum.GetNames<Verdict>(), PackedColumn);
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly Digits _digits = new();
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
            int at = _digits.Write(row, 0, (ulong)spike.Sample);
            row[at] = (byte)',';
            at = Fixed(row, at + 1, spike.Sample / _sampleRateHz, 6, 1_000_000);
            row[at] = (byte)',';
            at = _digits.Write(row, at + 1, (ulong)spike.Channel);
            row[at] = (byte)',';
            at = Fixed(row, at + 1, spike.AmplitudeUv, 2, 100);
            var verdict = _verdicts[(int)spike.Verdict];
            verdict.Text.CopyTo(row[at..]);
            at += verdict.Length;
            if (_withUnits)
            {
                row[at++] = (byte)',';
                at = spike.Unit is { } unit ? _digits.Write(row, at, (ulong)unit) : at;
            }

            row[at] = (byte)'\n';
            _length += at + 1;
        }
    }

    public void OnEnd() => Drain();

    // Copying a whole vector takes no branch on the length.
    private static (Vector128<byte> Text, int Length) PackedColumn(string name)
    {
        byte[] text = new byte[Vector128<byte>.Count];
        int length = Encoding.ASCII.GetBytes($",{name.ToLowerInvariant()}", text);
        return (Vector128.Create(text), length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Fixed(Span<byte> row, int at, double value, int decimals, uint scale)
    {
        double scaled = (Math.Abs(value) * scale) + 0.5;
        if (!(scaled < 1e15))
        {
            return at + Unusual(row[at..], value);
        }

        ulong units = (ulong)double.ConvertToIntegerNative<long>(scaled);
        if (value < 0 && units > 0)
        {
            row[at++] = (byte)'-';
        }

        at = _digits.Write(row, at, units / scale);
        row[at] = (byte)'.';
        uint fraction = (uint)(units % scale);
        at = decimals > 3 ? _digits.WriteLast(row, at + 1, fraction / 1000, decimals - 3) : at + 1;
        return _digits.WriteLast(row, at, fraction % 1000, Math.Min(decimals, 3));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Unusual(Span<byte> row, double value) => value.TryFormat(row, out int length, default, CultureInfo.InvariantCulture) ? length : 0;

    private void Drain()
    {
        _file.Write(_buffer, 0, _length);
        _length = 0;
    }
}
