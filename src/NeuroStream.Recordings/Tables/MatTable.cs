using NeuroStream.Recordings.Matlab;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Finds the table in a MAT file: vectors of one length, a struct of them, a struct array, a matrix or a cell array.</summary>
internal static class MatTable
{
    /// <param name="path">The file.</param>
    /// <param name="variable">The variable that holds the table, such as <c>log</c> or <c>session.trials</c>; null to find it.</param>
    /// <param name="warn">Hears what is left out.</param>
    public static ArrayTable Read(string path, string? variable, Action<string> warn)
    {
        var variables = MatFile.Read(path);
        var found = Within("", variables).ToList();
        var chosen = variable is null ? found : found.FindAll(table => table.Name.Equals(variable, StringComparison.OrdinalIgnoreCase));
        if (chosen is [var only])
        {
            if (only.LeftOut.Count > 0)
            {
                warn($"{path}: left out for not holding one number or text for each of the {only.Table.RowCount} rows: {Wording.List(only.LeftOut)}.");
            }

            return only.Table;
        }

        if (found.Count > 0)
        {
            string cause = variable is null ? "there are several tables" : $"there is no table \"{variable}\"";
            throw new InputException($"{path}: {cause}; give --sheet one of {Wording.List(found.Select(table => table.Name))}.");
        }

        throw new InputException(variables.FirstOrDefault(pair => pair.Value is MatUnread) is ({ } name, MatUnread unread)
            ? $"{path}: {name} is a MATLAB {unread.Kind}, which is not read; save table2struct({name}), or use writetable."
            : $"{path} holds no table; save vectors of one length, a struct array or a matrix.");
    }

    /// <summary>The tables among some variables or fields. Vectors of one length are the columns of one, which is named by the first.</summary>
    private static IEnumerable<Found> Within(string prefix, OrderedDictionary<string, MatValue> values)
    {
        var vectors = values.Select(pair => (Name: pair.Key, Cells: Vector(pair.Value))).Where(vector => vector.Cells?.Length > 1).ToList();
        foreach (var columns in vectors.GroupBy(vector => vector.Cells!.Length))
        {
            string[] names = [.. columns.Select(column => column.Name)];
            var table = new ArrayTable(names, columns.Key, row => [.. columns.Select(column => column.Cells![row])]);
            bool isWholeStruct = prefix.Length > 0 && names.Length == vectors.Count;
            yield return new(isWholeStruct ? prefix.TrimEnd('.') : prefix + names[0], table, [.. values.Keys.Except(names)]);
        }

        foreach (var (name, value) in values.Where(pair => !vectors.Exists(vector => vector.Name == pair.Key)))
        {
            if (value is MatStructs single && Count(single) == 1)
            {
                var fields = single.Fields.Select(field => KeyValuePair.Create(field.Key, field.Value[0]));
                foreach (var inner in Within($"{prefix}{name}.", new(fields)))
                {
                    yield return inner;
                }
            }
            else if (Count(value) > 1 && (value is MatStructs records ? Records(prefix + name, records) : Matrix(prefix + name, value)) is { } table)
            {
                yield return table;
            }
        }
    }

    private static Found? Records(string name, MatStructs records)
    {
        var columns = records.Fields.Where(field => field.Value.All(value => Scalar(value) is not null)).ToList();
        string[] headers = [.. columns.Select(column => column.Key)];
        var table = new ArrayTable(headers, (int)Count(records), row => [.. columns.Select(column => Scalar(column.Value[row])!)]);
        return headers.Length == 0 ? null : new(name, table, [.. records.Fields.Keys.Except(headers)]);
    }

    private static Found? Matrix(string name, MatValue value)
    {
        if (value.Dimensions is not [int rows, int columns] || value is MatText || Cells(value) is not { } cell)
        {
            return null;
        }

        return new(name, new(null, rows, row => [.. Enumerable.Range(0, columns).Select(column => cell((column * rows) + row))]), []);
    }

    private static string[]? Vector(MatValue value)
    {
        if (value is MatText text)
        {
            return [.. text.Rows];
        }

        return value.Dimensions.Count(size => size > 1) == 1 && Cells(value) is { } cell
            ? [.. Enumerable.Range(0, (int)Count(value)).Select(cell)]
            : null;
    }

    /// <summary>Gives the element at an index, in MATLAB's order; null if the elements are not single numbers or texts.</summary>
    private static Func<int, string>? Cells(MatValue value) => value switch
    {
        MatNumbers numbers => index => ArrayTable.Cell(numbers.Values[index]),
        MatCells cells when cells.Cells.All(cell => Scalar(cell) is not null) => index => Scalar(cells.Cells[index])!,
        _ => null,
    };

    private static string? Scalar(MatValue value) => value switch
    {
        MatNumbers { Values: [] } or MatText { Rows: [] } => "",
        MatNumbers { Values: [var number] } => ArrayTable.Cell(number),
        MatText { Rows: [var text] } => text,
        MatCells { Cells: [var inner] } => Scalar(inner),
        _ => null,
    };

    private static long Count(MatValue value) => value.Dimensions.Aggregate(1L, (product, size) => Math.Min(product * size, int.MaxValue));

    private sealed record Found(string Name, ArrayTable Table, List<string> LeftOut);
}
