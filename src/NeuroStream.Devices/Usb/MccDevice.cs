using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Usb;

/// <summary>A Measurement Computing USB-1608GX. It owns the bus.</summary>
internal sealed class MccDevice(DeviceAddress address, IUsbBus bus, Action<string> log) : IDevice
{
    private readonly MccSettings _settings = new(address);
    private string? _connectedSerial;
    private byte[]? _image;

    public MccDigitalPort DigitalPort { get; } = new();

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        var device = Find(_connectedSerial ?? _settings.Serial);
        var model = MccModel.Of(device);
        if (_settings.Inputs.Length * _settings.SampleRateHz > model.SamplesPerSecond)
        {
            throw new InputException($"a {model.Name} takes {model.SamplesPerSecond} samples a second in all, "
                + $"too few for {_settings.Inputs.Length} channels at {_settings.SampleRateHz:0.###} Hz; lower rate= or channels=");
        }

        var usb = bus.Open(device, Usb1608.SampleEndpoint);
        try
        {
            var board = new Usb1608(usb);
            Configure(board, model, cancellation);
            var (slope, offset, year) = board.Initialise(_settings.RangeCode);
            var info = Describe(model, slope, offset);
            if (_connectedSerial is null)
            {
                string gain = _settings.Gain is null ? " No gain= is given, so microvolts are those at its inputs." : "";
                log($"{model.Name} {device.Serial}, calibrated in {(year < 100 ? 2000 + year : year)}, samples at {info.SampleRateHz:0.####} Hz.{gain}");
            }

            _connectedSerial = device.Serial;
            DigitalPort.Attach(usb);
            return new MccLink(usb, board, DigitalPort, _settings, info);
        }
        catch
        {
            usb.Dispose();
            throw;
        }
    }

    public void Dispose() => bus.Dispose();

    private UsbDeviceInfo Find(string? serial)
    {
        var attached = MccModel.Attached(bus);
        var matches = attached.Where(device => serial is null || serial.Equals(device.Serial, StringComparison.OrdinalIgnoreCase)).ToList();
        if (matches.Count > 1)
        {
            throw new InputException($"{matches.Count} devices are attached; name one by its serial number, which `neurostream devices` lists");
        }

        if (matches is [{ Problem: null } only])
        {
            return only;
        }

        throw new IOException(attached.FirstOrDefault(device => device.Problem is not null) is { } closed
            ? $"the {MccModel.Of(closed).Name} cannot be opened: {closed.Problem}"
            : $"no USB-1608G{(serial is null ? "" : $" with the serial number {serial}")} is attached; plug it in, and check with `neurostream devices`");
    }

    private void Configure(Usb1608 board, MccModel model, CancellationToken cancellation)
    {
        // Read once, even when not needed now: trouble with the file should not first show when the cable is pulled in mid-session.
        _image ??= _settings.FpgaPath is null ? null : model.Fpga.Read(_settings.FpgaPath, log);
        if (board.ReadStatus().HasFlag(MccStatus.FpgaConfigured))
        {
            return;
        }

        if (_image is null || !board.LoadFpga(_image, cancellation))
        {
            string cause = _image is null ? "needs its image after each power-up" : $"did not take {_settings.FpgaPath}";
            throw new InputException($"the FPGA {cause}; {model.Fpga.Remedy}");
        }
    }

    /// <summary>The calibration goes into each channel's scale, so that the counts themselves are kept unaltered.</summary>
    private StreamInfo Describe(MccModel model, double slope, double offset)
    {
        if (!(slope is > 0.5 and < 2 && Math.Abs(offset) < 16_384))
        {
            throw new InputException($"the ±{_settings.RangeV} V range has a slope of {slope} and an offset of {offset}; have the device calibrated");
        }

        const int Zero = 32_768;
        double microvoltsPerCount = 1e6 * _settings.RangeV / Zero / (_settings.Gain ?? 1);
        var channels = _settings.Inputs.Select(input =>
            new ChannelInfo(MccSettings.NameOf(input), slope * microvoltsPerCount, ((Zero * (slope - 1)) + offset) * microvoltsPerCount));
        return new(model.Name, _settings.SampleRateHz, [.. channels], SampleFormat.Integer16);
    }
}
