namespace NeuroStream.Recordings.Matlab;

/// <summary>A MATLAB array. Its elements are in MATLAB's order, with the first dimension changing fastest.</summary>
internal abstract record MatValue(IReadOnlyList<int> Dimensions);

/// <summary>Numbers of any class, or logicals as 0 and 1. A 64-bit integer past 2^53 is rounded.</summary>
internal sealed record MatNumbers(IReadOnlyList<int> Dimensions, double[] Values) : MatValue(Dimensions);

/// <summary>A char array, row by row. Shorter rows keep the spaces that MATLAB pads them with.</summary>
internal sealed record MatText(IReadOnlyList<int> Dimensions, IReadOnlyList<string> Rows) : MatValue(Dimensions);

internal sealed record MatCells(IReadOnlyList<int> Dimensions, IReadOnlyList<MatValue> Cells) : MatValue(Dimensions);

/// <summary>A struct, or an array of them. Each field has a value for each element.</summary>
internal sealed record MatStructs(IReadOnlyList<int> Dimensions, OrderedDictionary<string, MatValue[]> Fields) : MatValue(Dimensions);

/// <summary>What is not read, such as a sparse or complex array, a table or a string object. <paramref name="Kind"/> names it for messages.</summary>
internal sealed record MatUnread(IReadOnlyList<int> Dimensions, string Kind) : MatValue(Dimensions);
