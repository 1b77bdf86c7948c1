namespace NeuroStream.Recordings.Tables;

/// <summary>What the user must say where a table does not.</summary>
internal sealed record TableSettings
{
    public static TableSettings Default { get; } = new();

    /// <summary>For a canonical key, the header or the number (from 1) of the column that holds it.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>A point or a comma.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name or number of a code page, for text that is not Unicode.</summary>
    public string? Encoding { get; init; }

    /// <summary>A workbook's sheet; by default the first visible one that holds anything. Or the variable of a MAT file.</summary>
    public string? Sheet { get; init; }

    /// <summary>The header's row, from 1; 0 if there is none.</summary>
    public int? HeaderRow { get; init; }
}
