namespace NeuroStream.Recordings.Neuralynx;

/// <summary>The files of one channel in order. Cheetah goes on in CSC1_0001.ncs when CSC1.ncs is full.</summary>
internal sealed class NcsChannel(NcsFile first)
{
    private readonly List<NcsFile> _files = [first];

    public NcsFile First => first;

    public IReadOnlyList<NcsFile> Files => _files;

    public long RecordCount => _files.Sum(file => file.RecordCount);

    /// <summary>Takes the file if it carries on with this channel, at the same rate and scale.</summary>
    public bool TryAppend(NcsFile file)
    {
        bool continues = file.ChannelName == first.ChannelName && file.FirstUs > _files[^1].LastUs
            && file.RateHz == first.RateHz && file.MicrovoltsPerStep == first.MicrovoltsPerStep;
        if (continues)
        {
            _files.Add(file);
        }

        return continues;
    }

    /// <summary>The file that holds a record of the channel, and the record's number in that file.</summary>
    public (NcsFile File, long Record) Locate(long record)
    {
        int index = 0;
        for (; index < _files.Count - 1 && record >= _files[index].RecordCount; index++)
        {
            record -= _files[index].RecordCount;
        }

        return (_files[index], record);
    }

    /// <summary>Whether two channels' records begin and end at the same times, as far as both go.</summary>
    public bool IsInStepWith(NcsChannel other)
    {
        long last = Math.Min(RecordCount, other.RecordCount) - 1;
        return first.RateHz == other.First.RateHz && IsSameTime(first.FirstUs, other.First.FirstUs)
            && IsSameTime(TimeUs(last), other.TimeUs(last));
    }

    public bool IsSameTime(long leftUs, long rightUs) => Math.Abs((double)unchecked(leftUs - rightUs)) * first.RateHz <= 0.5e6;

    private long TimeUs(long record)
    {
        var (file, within) = Locate(record);
        using var data = new DataFile(file.Path);
        return data.Read<long>(NcsFile.PositionOf(within));
    }
}
