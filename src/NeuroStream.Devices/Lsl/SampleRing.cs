using System.Runtime.InteropServices;
using System.Threading.Channels;

namespace NeuroStream.Devices.Lsl;

/// <summary>
/// An outlet's latest samples, ready to send, with a place in them for each inlet. Writing never waits or allocates.
/// An inlet that is overtaken loses what it had not taken, and goes on from the present.
/// </summary>
internal sealed class SampleRing(int valueBytes, int capacitySamples, Action<long> lost)
{
    private readonly List<Reader> _readers = [];
    private readonly int _sampleBytes = LslFormat.StampedHeaderBytes + valueBytes;
    private byte[] _ring = [];
    private long _written;

    public bool HasReaders => _readers.Count > 0;

    /// <summary>Starts with the next sample that is written.</summary>
    public Reader AddReader()
    {
        lock (_readers)
        {
            _ring = _ring.Length > 0 ? _ring : new byte[capacitySamples * _sampleBytes];
            _readers.Add(new(this) { Next = _written });
            return _readers[^1];
        }
    }

    /// <summary>Every sample carries its stamp, so that an inlet can see a loss wherever it falls.</summary>
    public void Write(ReadOnlySpan<double> stampsS, ReadOnlySpan<byte> values)
    {
        lock (_readers)
        {
            for (int i = 0; HasReaders && i < stampsS.Length; i++)
            {
                var sample = _ring.AsSpan((int)(_written++ % capacitySamples) * _sampleBytes, _sampleBytes);
                sample[0] = LslFormat.StampedTag;
                MemoryMarshal.Write(sample[1..], stampsS[i]);
                values.Slice(i * valueBytes, valueBytes).CopyTo(sample[LslFormat.StampedHeaderBytes..]);
            }

            foreach (var reader in _readers)
            {
                if (_written - reader.Next > capacitySamples)
                {
                    lost(_written - reader.Next);
                    reader.Next = _written;
                }

                reader.Doorbell.Writer.TryWrite(true);
            }
        }
    }

    internal sealed class Reader(SampleRing ring) : IDisposable
    {
        private readonly byte[] _taken = new byte[Math.Max(1, (1 << 16) / ring._sampleBytes) * ring._sampleBytes];

        internal long Next { get; set; }

        internal Channel<bool> Doorbell { get; } = Channel.CreateBounded<bool>(1);

        /// <summary>False once it has been disposed.</summary>
        public ValueTask<bool> WaitAsync() => Doorbell.Reader.WaitToReadAsync();

        /// <summary>Some whole samples, which are valid until the next call; none if there are no more.</summary>
        public ReadOnlyMemory<byte> Take()
        {
            Doorbell.Reader.TryRead(out _);
            lock (ring._readers)
            {
                int start = (int)(Next * ring._sampleBytes % ring._ring.Length);
                int length = (int)Math.Min((ring._written - Next) * ring._sampleBytes, Math.Min(_taken.Length, ring._ring.Length - start));
                ring._ring.AsSpan(start, length).CopyTo(_taken);
                Next += length / ring._sampleBytes;
                return _taken.AsMemory(0, length);
            }
        }

        public void Dispose()
        {
            lock (ring._readers)
            {
                ring._readers.Remove(this);
                Next = ring._written;
            }

            Doorbell.Writer.TryComplete();
        }
    }
}
