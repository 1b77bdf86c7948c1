using NeuroStream.Recordings.Hdf5;
using NeuroStream.Recordings.OpenEphys;
using NeuroStream.Signals;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>
/// The scale of an ElectricalSeries: volts = value × conversion × channel_conversion + offset, but for the ways in which known
/// writers depart from that.
/// </summary>
internal sealed class SeriesScale
{
    private readonly Hdf5File _file;
    private readonly int _columns;
    private readonly double _unitUv;
    private readonly double _conversion;
    private readonly double _offset;
    private readonly long? _factorCount;
    private readonly double[]? _factors;
    private readonly bool _isStoredTwice;
    private readonly string[]? _guiTypes;

    public SeriesScale(Hdf5File file, IH5Group series, Hdf5Array data)
    {
        _file = file;
        _columns = (int)data.Columns;
        _unitUv = Units.Microvolts(file.Text(data.Dataset, "unit") ?? "volts") ?? double.NaN;
        _conversion = file.Number(data.Dataset, "conversion") ?? 1;
        _offset = file.Number(data.Dataset, "offset") ?? 0;
        using var factors = file.Array(series, "channel_conversion");
        _factorCount = factors?.WholeRows;
        _factors = _factorCount == _columns
            ? [.. Enumerable.Range(0, _columns).Select(column => factors!.Number(column))]
            : null;

        // The Open Ephys GUI puts each step in channel_conversion, and the first in conversion too. Their product is no one's step.
        _isStoredTwice = _factors is [var first, ..] && (float)first == (float)_conversion
            && Math.Abs(_unitUv * first * first) < ScaleCheck.LeastStepUv && !data.Element.IsFloat;
        _guiTypes = _isStoredTwice ? Hdf5Table.ReadColumn(file, series, "channel_type") : null;
    }

    /// <summary>The GUI saves its other inputs in the same series, and shows them only by their steps.</summary>
    public bool IsElectrode(int column)
    {
        if (!_isStoredTwice)
        {
            return true;
        }

        if (_guiTypes?.Length == _columns)
        {
            return _guiTypes[column] == "0";
        }

        bool isSyncWord = column == _columns - 1 && InputScale.IsWord(BitVolts(column)) && !InputScale.IsWord(BitVolts(0));
        return Math.Abs(BitVolts(column)) >= ScaleCheck.LeastStepUv && !isSyncWord;
    }

    /// <summary>Of each wanted column.</summary>
    public ChannelInfo[] Describe(int[] wanted, StoredType type, ElectrodeRows electrodes, StreamCatalog catalog)
    {
        if (_factorCount is { } count && count != _columns)
        {
            throw new InputException(
                $"{_file.Path}: channel_conversion has {count} values for {_columns} channels; correct the file.");
        }

        double stepUv = _unitUv * _conversion;

        // PyNWB writes a conversion of 1 when it is given none.
        bool isUnscaled = !type.IsFloat && stepUv == 1e6 && _factors is null;
        double[]? gainsUv = isUnscaled ? electrodes.Numbers("gain_to_uV") ?? electrodes.Numbers("gain") : null;
        if (gainsUv is not null
            && gainsUv.All(gain => Math.Abs(gain) is >= ScaleCheck.LeastStepUv and <= ScaleCheck.MostStepUv))
        {
            catalog.Warnings.Add("The series has no conversion; using the gains in the table of electrodes, as µV a step.");
        }
        else if (isUnscaled)
        {
            gainsUv = null;
            stepUv = catalog.AssumeScale(1e6, "1 V a step, as the default conversion of 1 says");
        }

        double[]? offsets = _offset == 0 && !type.IsFloat
            ? electrodes.Numbers("offset_to_uV") ?? electrodes.Numbers("offset")
            : null;
        return [.. wanted.Select(column =>
        {
            string name = electrodes.NameOf(column);
            double? storedUv = _isStoredTwice
                ? GuiStepUv(column, name, catalog)
                : gainsUv?[column] ?? stepUv * (_factors?[column] ?? 1);
            double scale = catalog.StoredScale(storedUv, name);
            double offsetUv = offsets is null ? _unitUv * _offset : TabledOffsetUv(offsets[column], scale, catalog);
            return new ChannelInfo(name, scale, (double.IsNaN(offsetUv) ? 0 : offsetUv) + (scale * type.Zero));
        })];
    }

    /// <summary>
    /// Before NWB had an offset, converters kept it with the electrodes, some in µV and some in volts. One that is far under a step
    /// would mean nothing in µV.
    /// </summary>
    private static double TabledOffsetUv(double offset, double stepUv, StreamCatalog catalog)
    {
        bool isVolts = Math.Abs(offset) < Math.Abs(stepUv) / 4;
        if (offset != 0)
        {
            catalog.Warnings.Add(
                $"The series has no offset; using the one in the table of electrodes, as {(isVolts ? "volts" : "µV")}.");
        }

        return isVolts ? offset * 1e6 : offset;
    }

    private double BitVolts(int column) => _factors![column] * _unitUv;

    private double? GuiStepUv(int column, string name, StreamCatalog catalog) =>
        IsElectrode(column) ? BitVolts(column) : InputScale.MicrovoltsPerStep(name, BitVolts(column), null, catalog.Warnings);
}
