using NeuroStream.Signals;

namespace NeuroStream.Recordings.Neuralynx;

/// <summary>Reads channels whose records are in step, and refuses the first record that is not.</summary>
internal sealed class NcsReader(IReadOnlyList<NcsChannel> channels, NcsRecords records)
    : PlanarReader(StoredType.Int16, channels.Count, records.FrameCount, NcsFile.RecordFrames)
{
    private const int BatchRecords = 64;

    private readonly byte[] _batch = new byte[BatchRecords * NcsFile.RecordBytes];
    private readonly List<long> _timesUs = [];

    protected override void ReadChannel(int channel, long firstFrame, Span<byte> stored)
    {
        long first = records.RecordOf(firstFrame);
        long end = records.RecordOf(firstFrame + (stored.Length / sizeof(short)) - 1) + 1;
        int skipped = (int)(firstFrame - records.FirstFrameOf(first));
        if (channel == 0)
        {
            _timesUs.Clear();
        }

        for (long record = first; record < end;)
        {
            var (file, within) = channels[channel].Locate(record);
            int count = (int)Math.Min(Math.Min(BatchRecords, end - record), file.RecordCount - within);
            File(file.Path).Read(NcsFile.PositionOf(within), _batch.AsSpan(0, count * NcsFile.RecordBytes));
            for (int i = 0; i < count; i++, record++)
            {
                ReadOnlySpan<byte> bytes = _batch.AsSpan(i * NcsFile.RecordBytes, NcsFile.RecordBytes);
                int valid = (int)(records.FirstFrameOf(record + 1) - records.FirstFrameOf(record));
                if (channel == 0)
                {
                    _timesUs.Add(NcsFile.TimeUs(bytes));
                }

                // The last record that all channels share may be fuller on those that went on for longer.
                uint held = NcsFile.ValidFrames(bytes);
                bool hasFrames = held == valid || (record == records.Count - 1 && held > valid);
                if (!hasFrames || !channels[0].IsSameTime(NcsFile.TimeUs(bytes), _timesUs[(int)(record - first)]))
                {
                    throw new InputException($"{file.Path}: record {within + i} is out of step with the other channels; "
                        + "restore the file, or move it aside to read the others.");
                }

                int length = Math.Min((valid - skipped) * sizeof(short), stored.Length);
                bytes.Slice(NcsFile.SamplesOffset + (skipped * sizeof(short)), length).CopyTo(stored);
                stored = stored[length..];
                skipped = 0;
            }
        }
    }
}
