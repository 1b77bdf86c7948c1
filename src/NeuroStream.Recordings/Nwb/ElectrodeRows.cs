using NeuroStream.Recordings.Hdf5;
using PureHDF;

namespace NeuroStream.Recordings.Nwb;

/// <summary>What the file's table of electrodes says of each column of a series. Damage to it costs a warning.</summary>
internal sealed class ElectrodeRows
{
    private const string Table = "general/extracellular_ephys/electrodes";

    private readonly Hdf5File _file;
    private readonly StreamCatalog _catalog;
    private readonly string[]? _names;
    private string[]? _rows;

    public ElectrodeRows(Hdf5File file, IH5Group series, int columns, StreamCatalog catalog)
    {
        _file = file;
        _catalog = catalog;
        catalog.Optional(() => _rows = Hdf5Table.ReadColumn(file, series, "electrodes"));
        if (_rows is not null && _rows.Length != columns)
        {
            catalog.Warnings.Add(
                $"The series names {Wording.Count(_rows.Length, "electrode")} and has {Wording.Count(columns, "column")}; reading the columns.");
            _rows = null;
        }

        string[]? names = Cells("channel_name") ?? Cells("label") ?? Cells("id");
        _names = names?.Where(name => name.Length > 0).Distinct().Count() == columns ? names : null;
    }

    public string NameOf(int column) => _names?[column] ?? $"CH{column + 1}";

    /// <summary>The table's row for each of some columns of the series; null if the series does not say.</summary>
    public string[]? RowsOf(int[] columns) => _rows is null ? null : [.. columns.Select(column => _rows[column])];

    /// <summary>All the rows of one of the table's columns; null if there is none.</summary>
    public string[]? Column(string name) => Hdf5Table.ReadColumn(_file, _file.Root, $"{Table}/{name}");

    /// <summary>A value for each column of the series; null unless all have one.</summary>
    public double[]? Numbers(string name) =>
        Cells(name)?.Select(cell => MarkerList.Number(cell) ?? double.NaN).ToArray() is { } values
            && values.All(double.IsFinite) ? values : null;

    private string[]? Cells(string name)
    {
        string[]? cells = null;
        _catalog.Optional(() => cells = _rows is null ? null : Column(name));
        return cells is null
            ? null
            : [.. _rows!.Select(row => int.TryParse(row, out int index) ? cells.ElementAtOrDefault(index) ?? "" : "")];
    }
}
