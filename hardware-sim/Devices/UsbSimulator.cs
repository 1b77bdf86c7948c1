using NeuroStream.Signals;

namespace NeuroStream.HardwareSim;

/// <summary>The emulated USB-1608GX at the end of a <see cref="UsbCable"/>, for another process to use.</summary>
internal sealed class UsbSimulator : Usb1608Emulator
{
    private const int Inputs = 16;

    private readonly CancellationTokenSource _closing = new();
    private readonly UsbCable _cable;
    private readonly Thread _thread;

    public UsbSimulator(ISignalSource source, PlaybackOptions options, int port)
        : base(source, options)
    {
        if (Info.ChannelCount > Inputs || Info.Scales.Any(scale => scale != Info.Scales[0]))
        {
            throw new InputException($"{Info.Name}: a USB-1608G has at most {Inputs} channels, all of one gain; simulate another device.");
        }

        _cable = new(this, port);
        _thread = new Thread(() => _cable.Run(_closing.Token)) { IsBackground = true, Name = "usb-cable" };
        _thread.Start();
    }

    /// <summary>The gain makes one count of the ±1 V range one stored step.</summary>
    public override string Address =>
        $"mcc-usb://?simulator={_cable.Port}&channels=0-{Info.ChannelCount - 1}&clock=external&rate={Info.SampleRateHz}"
        + $"&gain={1e6 / 32_768 / Info.Scales[0]:0.#####}";

    public override string OutputAddress => _cable.Address;

    public override void Dispose()
    {
        _closing.Cancel();
        _thread.Join();
        _cable.Dispose();
        _closing.Dispose();
        base.Dispose();
    }
}
