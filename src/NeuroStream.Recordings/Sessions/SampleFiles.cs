using System.Runtime.InteropServices;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Sessions;

/// <summary>The raw samples and, for 16-bit ones, the two arrays in which Open Ephys numbers and times each frame.</summary>
internal sealed class SampleFiles
{
    private readonly SessionFolder _folder;
    private readonly StreamInfo _info;
    private readonly AppendFile _samples;
    private readonly (AppendFile Numbers, AppendFile Times)? _clock;
    private readonly long[] _numbers;
    private readonly double[] _times;
    private long _publishedFrames = -1;

    public SampleFiles(SessionFolder folder, StreamInfo info)
    {
        _folder = folder;
        _info = info;
        bool isOpenEphys = info.Format == SampleFormat.Integer16;
        _samples = folder.Create(SessionLayout.Samples(info.Format), isOpenEphys ? info.BytesPerFrame : 1);
        _clock = isOpenEphys ? (folder.Create(SessionLayout.SampleNumbers), folder.Create(SessionLayout.Timestamps)) : null;
        _numbers = new long[Math.Min(8192, WholeFrameFile.MaxWriteBytes / info.BytesPerFrame)];
        _times = new double[_numbers.Length];
        PublishLength();
    }

    public long Frames { get; private set; }

    /// <summary>The sample after the last one stored.</summary>
    public long NextSample { get; private set; }

    public void Append(SignalBlock block)
    {
        for (int done = 0; done < block.FrameCount;)
        {
            int frames = Math.Min(_numbers.Length, block.FrameCount - done);
            AppendPiece(block.Bytes.Slice(done * _info.BytesPerFrame, frames * _info.BytesPerFrame), block.FirstSample + done, frames);
            done += frames;
        }
    }

    /// <summary>Call this after a sync: NumPy refuses an array whose header promises more than the file holds.</summary>
    public void PublishLength(bool sync = false) => PublishLength(Frames, sync);

    /// <summary>For the end of a recording. The last few frames may wait in memory, and if the disk refuses them they no longer count.</summary>
    public void SyncOrCutBack()
    {
        try
        {
            _samples.Sync();
        }
        catch (IOException) when (_samples.File is WholeFrameFile file && file.WrittenLength < _samples.Length)
        {
            CutTo(file.WrittenLength / _info.BytesPerFrame);
            throw;
        }
    }

    private void CutTo(long frames)
    {
        var (numbers, times) = _clock!.Value;
        long arrayLength = NpyHeaderBlock.Length + (frames * sizeof(long)), nextSample = 0;
        if (frames > 0)
        {
            numbers.File.Disk.Read(arrayLength - sizeof(long), arrayLength, last => nextSample = BitConverter.ToInt64(last) + 1);
        }

        _samples.CutTo(frames * _info.BytesPerFrame);
        numbers.CutTo(arrayLength);
        times.CutTo(arrayLength);
        Frames = frames;
        NextSample = nextSample;
    }

    private void PublishLength(long frames, bool sync)
    {
        if (_clock is not var (numbers, times))
        {
            return;
        }

        if (_publishedFrames != frames)
        {
            _publishedFrames = -1;
            numbers.WriteHeader(NpyHeaderBlock.Of(NpyHeaderBlock.Int64, frames));
            times.WriteHeader(NpyHeaderBlock.Of(NpyHeaderBlock.Float64, frames));
            _publishedFrames = frames;
        }

        if (sync)
        {
            numbers.File.Sync();
            times.File.Sync();
        }
    }

    private void AppendPiece(ReadOnlySpan<byte> bytes, long firstSample, int frames)
    {
        for (int frame = 0; frame < frames; frame++)
        {
            _numbers[frame] = firstSample + frame;
            _times[frame] = (firstSample + frame) / _info.SampleRateHz;
        }

        var numbers = MemoryMarshal.AsBytes(_numbers.AsSpan(0, frames));
        var times = MemoryMarshal.AsBytes(_times.AsSpan(0, frames));
        try
        {
            _clock?.Numbers.Offer(numbers);
            _clock?.Times.Offer(times);
            if (_clock is not null && !_folder.Whole.ContainsKey(SessionLayout.Structure))
            {
                // All else that Neo needs comes first, so that it opens any folder that holds a sample.
                PublishLength(1, sync: true);
                OpenEphysView.Begin(_folder, _info, firstSample);
            }

            _samples.Offer(bytes);
        }
        catch
        {
            _samples.TakeBack();
            _clock?.Numbers.TakeBack();
            _clock?.Times.TakeBack();
            throw;
        }

        _samples.Accept(bytes);
        _clock?.Numbers.Accept(numbers);
        _clock?.Times.Accept(times);
        Frames += frames;
        NextSample = firstSample + frames;
    }
}
