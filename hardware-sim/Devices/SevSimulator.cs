using System.Runtime.InteropServices;
using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>
/// A Tucker-Davis rig that records float32 volts as SEV files into a tank, starting at once. Samples that are lost or damaged are left out and listed in
/// the store's log, as an RS4 does; in a disconnect the files do not grow until it ends; a restart begins a new block.
/// </summary>
internal sealed class SevSimulator : SimulatedDevice
{
    private const string Store = "Wav1";
    private const double PacketMs = 50;

    private readonly string _tank;
    private readonly (int Code, int Decimation) _rate;
    private readonly List<Packet> _heldBack = [];
    private FileStream[] _files = [];
    private string _block = "";
    private int _blockNumber;
    private int _hour;
    private long _blockStart;
    private long _nextSample;

    public SevSimulator(ISignalSource source, PlaybackOptions options, string tank)
        : base(source, options, Math.Max(1, source.Info.FramesIn(PacketMs)))
    {
        _tank = tank;
        _rate = (from decimation in Enumerable.Range(1, 255)
                 from code in Enumerable.Range(0, 13)
                 where Math.Abs((25e6 * Math.Pow(2, code - 12) / decimation / Info.SampleRateHz) - 1) < 1e-6
                 select (code, decimation)).FirstOrDefault();
        if (_rate.Decimation == 0)
        {
            throw new InputException(
                $"{Info.Name}: a SEV header cannot state {Info.SampleRateHz} Hz; "
                + "play a recording at a TDT rate such as 24414.0625 Hz, or simulate another device.");
        }

        SegmentFrames = (long)(3600 * Info.SampleRateHz);
        Directory.CreateDirectory(tank);
    }

    public override string Address => $"tdt-sev://{_tank.Replace("%", "%25", StringComparison.Ordinal).Replace("?", "%3F", StringComparison.Ordinal)}";

    /// <summary>How long a file is before the next begins.</summary>
    public long SegmentFrames { get; init; }

    private string HourTag => _hour == 0 ? "" : $"-{_hour}h";

    public override void Dispose()
    {
        Array.ForEach(_files, file => file.Dispose());
        _files = [];
    }

    protected override void WaitForStart(CancellationToken cancellation) => BeginBlock(0);

    protected override void EndFault(FaultKind kind, long nextSample)
    {
        Finish();
        if (kind == FaultKind.Restart)
        {
            BeginBlock(nextSample);
        }
    }

    protected override void Send(Packet packet, FaultKind? fault)
    {
        if (fault == FaultKind.Disconnect)
        {
            _heldBack.Add(packet);
        }
        else if (fault is null or FaultKind.Split)
        {
            Write(packet, inPieces: fault == FaultKind.Split);
        }
    }

    protected override void Finish()
    {
        _heldBack.ForEach(packet => Write(packet, inPieces: false));
        _heldBack.Clear();
    }

    private void BeginBlock(long firstSample)
    {
        do
        {
            _block = Path.Combine(_tank, $"Block-{++_blockNumber}");
        }
        while (Path.Exists(_block));

        Directory.CreateDirectory(_block);
        _blockStart = firstSample;
        _nextSample = firstSample;
        BeginSegment(hour: 0, firstSample);
    }

    private void BeginSegment(int hour, long firstSample)
    {
        Dispose();
        _hour = hour;
        AppendToLog($"recording started at sample: {firstSample - _blockStart + 1}");
        _files = [.. Enumerable.Range(1, Info.ChannelCount).Select(CreateFile)];
    }

    private FileStream CreateFile(int channel)
    {
        string path = Path.Combine(_block, $"Tank_Block-{_blockNumber}_{Store}_Ch{channel}{HourTag}.sev");
        var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        using var header = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        header.Write(40L);
        header.Write("SEV\u0003"u8);
        header.Write(Encoding.ASCII.GetBytes(Store));
        header.Write((ushort)channel);
        header.Write((ushort)Info.ChannelCount);
        header.Write(sizeof(float));
        header.Write([0, (byte)_rate.Decimation]);
        header.Write((ushort)_rate.Code);
        header.Write(new byte[12]);
        file.Flush();
        return file;
    }

    private void AppendToLog(string line) => File.AppendAllText(Path.Combine(_block, $"{Store}{HourTag}_log.txt"), line + "\n");

    private void Write(Packet packet, bool inPieces)
    {
        if (packet.FirstSample != _nextSample)
        {
            AppendToLog($"gap detected. last saved sample: {_nextSample - _blockStart}, new saved sample: {packet.FirstSample - _blockStart + 1}");
        }

        if ((packet.FirstSample - _blockStart) / SegmentFrames > _hour)
        {
            BeginSegment(_hour + 1, packet.FirstSample);
        }

        _nextSample = packet.FirstSample + packet.FrameCount;
        float[] volts = new float[packet.FrameCount];
        for (int channel = 0; channel < _files.Length; channel++)
        {
            for (int frame = 0; frame < volts.Length; frame++)
            {
                volts[frame] = (float)(packet.Microvolts[(frame * _files.Length) + channel] / 1e6);
            }

            var bytes = MemoryMarshal.AsBytes(volts.AsSpan());
            int cut = inPieces ? Random.Next(bytes.Length) : 0;
            _files[channel].Write(bytes[..cut]);
            _files[channel].Flush();
            if (inPieces && channel == _files.Length - 1)
            {
                Thread.Sleep(30);
            }

            _files[channel].Write(bytes[cut..]);
            _files[channel].Flush();
        }
    }
}
