using System.Globalization;
using System.Text.RegularExpressions;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>
/// Reads Python that only assigns data: numbers, text, lists, tuples, dicts, sums and products of numbers, and <c>range</c>. Nothing is run.
/// A value is a double, a string, a list of values, a dictionary of them, or null.
/// </summary>
internal sealed partial class PythonLiterals
{
    private const int MaxDepth = 32;
    private const int MaxItems = 2_000_000;

    private readonly string _path, _text;
    private readonly Dictionary<string, object?> _variables = [];
    private Match _token;
    private int _depth, _items;

    private PythonLiterals(string path, string text)
    {
        _path = path;
        _text = text;
        _token = Significant(Token().Match(text));
    }

    public static Dictionary<string, object?> Read(string path, string text) => new PythonLiterals(path, text).Assignments();

    private static Match Significant(Match token)
    {
        while (token.Groups["skipped"].Success)
        {
            token = token.NextMatch();
        }

        return token;
    }

    [GeneratedRegex("""
        (?<skipped> \#[^\r\n]* | \\\r?\n | "{3}[\s\S]*?"{3} | '{3}[\s\S]*?'{3} | \bimport[ ]+numpy\b([ ]+as[ ]+np\b)? )
        | (?<number> ([0-9]+\.?[0-9]* | \.[0-9]+) ([eE][-+]?[0-9]+)? )
        | [ur]?'(?<text>[^'\r\n]*)' | [ur]?"(?<text>[^"\r\n]*)"
        | (?<name> [A-Za-z_][\w.]* )
        | \S
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Token();

    [GeneratedRegex(@"^(list|tuple|(np|numpy)\.(array|u?int(16|32|64)|float(32|64)|str_))$")]
    private static partial Regex Wrapper();

    private Dictionary<string, object?> Assignments()
    {
        while (_token.Success)
        {
            string name = _token.Groups["name"].Success ? Take() : throw Unexpected();
            _variables[name] = Accept("=") ? Sum() : throw Fault($"\"{name}\" begins no assignment of plain data");
            Accept(";");
        }

        return _variables;
    }

    private object? Sum()
    {
        object? value = Product();
        while (_token.Value is "+" or "-")
        {
            value = (value, Take(), Product()) switch
            {
                (double left, "+", double right) => left + right,
                (double left, "-", double right) => left - right,
                (List<object?> left, "+", List<object?> right) => Items(left.Count + right.Count, left.Concat(right)),
                _ => throw Fault("only numbers can be added, or lists joined"),
            };
        }

        return value;
    }

    private object? Product()
    {
        object? value = Value();
        while (Accept("*"))
        {
            value = Number(value) * Number(Value());
        }

        return value;
    }

    private object? Value()
    {
        if (++_depth > MaxDepth || ++_items > MaxItems)
        {
            throw Fault("the data is too deep or too long for a probe");
        }

        object? value = _token switch
        {
            _ when _token.Groups["number"].Success => double.Parse(Take(), NumberStyles.Float, CultureInfo.InvariantCulture),
            _ when _token.Groups["text"].Success => Take().TrimStart('u', 'r')[1..^1],
            _ when _token.Groups["name"].Success => Named(Take()),
            _ when Accept("-") => -Number(Value()),
            _ when Accept("+") => Number(Value()),
            _ when Accept("[") => Sequence("]", out _),
            _ when Accept("(") => TupleOrBracketed(),
            _ when Accept("{") => Pairs(),
            _ => throw Unexpected(),
        };
        _depth--;
        return value;
    }

    private object? Named(string name)
    {
        if (_token.Value != "(")
        {
            return name switch
            {
                "True" => 1.0,
                "False" => 0.0,
                "None" => null,
                "nan" or "np.nan" => double.NaN,
                _ => _variables.TryGetValue(name, out object? known) ? known : throw Fault($"\"{name}\" is not plain data"),
            };
        }

        bool isRange = name is "range" or "xrange" or "np.arange" or "numpy.arange";
        if (!isRange && !Wrapper().IsMatch(name))
        {
            throw Fault($"{name}() is not plain data");
        }

        Take();
        var arguments = Sequence(")", out _);
        return arguments switch
        {
            [var only] when !isRange => only,
            [double end] => Range(0, end, 1),
            [double first, double end] when isRange => Range(first, end, 1),
            [double first, double end, double step and not 0] when isRange => Range(first, end, step),
            _ => throw Fault($"{name}() has arguments that are not understood"),
        };
    }

    private List<object?> Range(double first, double end, double step)
    {
        int count = (int)Math.Clamp(Math.Ceiling((end - first) / step), 0, MaxItems + 1);
        return Items(count, Enumerable.Range(0, count).Select(index => (object?)(first + (index * step))));
    }

    private List<object?> Items(int count, IEnumerable<object?> items) =>
        (_items += count) <= MaxItems ? [.. items] : throw Fault("the data is too long for a probe");

    private object? TupleOrBracketed()
    {
        var items = Sequence(")", out bool hasComma);
        return items.Count == 1 && !hasComma ? items[0] : items;
    }

    private List<object?> Sequence(string close, out bool hasComma)
    {
        List<object?> items = [];
        hasComma = false;
        while (!Accept(close))
        {
            items.Add(Sum());
            hasComma |= AcceptCommaUnlessAt(close);
        }

        return items;
    }

    private Dictionary<object, object?> Pairs()
    {
        Dictionary<object, object?> pairs = [];
        while (!Accept("}"))
        {
            object key = Sum() is var read && read is double or string ? read : throw Fault("a key is neither a number nor text");
            if (pairs.ContainsKey(key))
            {
                throw Fault($"the key {key} is given twice");
            }

            pairs[key] = Accept(":") ? Sum() : throw Unexpected();
            AcceptCommaUnlessAt("}");
        }

        return pairs;
    }

    private bool AcceptCommaUnlessAt(string close) => _token.Value != close && (Accept(",") ? true : throw Unexpected());

    private double Number(object? value) => value as double? ?? throw Fault("only numbers can be multiplied or given a sign");

    private string Take()
    {
        string taken = _token.Value;
        _token = Significant(_token.NextMatch());
        return taken;
    }

    private bool Accept(string symbol) => _token.Value == symbol && Take() == symbol;

    private InputException Unexpected() => Fault(_token.Success ? $"\"{string.Concat(_token.Value.Take(30))}\" is not expected" : "the file ends early");

    private InputException Fault(string problem) => new(
        $"{_path}: line {_text.AsSpan(0, _token.Success ? _token.Index : _text.Length).Count('\n') + 1}: {problem}; "
        + "a .prb file is read and never run, so write out its channels and positions, with no code but range().");
}
