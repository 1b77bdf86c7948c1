using System.Text;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tables;

/// <summary>Trimmed cells, with the row's number as an editor or a spreadsheet shows it.</summary>
internal readonly record struct TableRow(long Number, string[] Cells)
{
    public int Filled => Cells.Count(cell => cell.Length > 0);
}

/// <summary>Splits text into rows and cells by RFC 4180, in bounded memory. A quote inside a cell is an ordinary character.</summary>
internal sealed class DelimitedRows(TextReader text, string path, char delimiter)
{
    /// <summary>The delimiter of a table with one column.</summary>
    public const char None = '\n';

    private const int MaxRowCharacters = 32 << 20;
    private const int End = -1;

    private readonly StringBuilder _cell = new();
    private readonly List<string> _cells = [];
    private long _line = 1;
    private long _rowLine;
    private int _rowCharacters;
    private int _next;

    /// <summary>Every row, blank ones too. With a space as the delimiter, a run of spaces counts as one.</summary>
    public IEnumerable<TableRow> Read()
    {
        Advance();
        while (_next != End)
        {
            (_rowLine, _rowCharacters) = (_line, 0);
            _cells.Clear();
            do
            {
                ReadCell();
            }
            while (delimiter != None && Take(delimiter));

            Take('\n');
            yield return new(_rowLine, [.. _cells]);
        }
    }

    private void ReadCell()
    {
        _cell.Clear();
        while (_next is ' ' or '\uFEFF')
        {
            Advance();
        }

        if (Take('"'))
        {
            ReadQuoted();
        }

        for (; _next != delimiter && _next is not ('\n' or End); Advance())
        {
            _cell.Append((char)_next);
        }

        if (_cells.Count == TableReader.MaxColumns)
        {
            throw new InputException($"{path}: row {_rowLine} is over the limit of {TableReader.MaxColumns:N0} columns; put one record on each line.");
        }

        _cells.Add(TableReader.Trim(_cell.ToString()));
    }

    private void ReadQuoted()
    {
        for (; _next != End; Advance())
        {
            if (Take('"') && _next != '"')
            {
                // Two stray quotes in different rows would otherwise swallow the rows between them.
                if (_line == _rowLine || _next == delimiter || _next is '\n' or End)
                {
                    return;
                }

                break;
            }

            _cell.Append((char)_next);
        }

        throw new InputException($"{path}: row {_rowLine}, column {_cells.Count + 1}: a quote opens and is not closed; close it or remove it.");
    }

    private bool Take(char expected)
    {
        bool found = _next == expected;
        if (found)
        {
            Advance();
        }

        return found;
    }

    private void Advance()
    {
        _line += _next == '\n' ? 1 : 0;
        _next = text.Read();
        if (_next == '\r')
        {
            _next = text.Peek() == '\n' ? text.Read() : '\n';
        }
        else if (_next == '\x1A' && text.Peek() == End)
        {
            _next = End; // DOS ends a file with Ctrl-Z.
        }
        else if (_next == 0)
        {
            throw new InputException($"{path}: row {_line} holds a zero byte, so the file is damaged or not text; save it again as CSV.");
        }

        if (++_rowCharacters > MaxRowCharacters)
        {
            throw new InputException($"{path}: row {_rowLine} is over the limit of {MaxRowCharacters >> 20} MiB; look for a quote that is not closed.");
        }
    }
}
