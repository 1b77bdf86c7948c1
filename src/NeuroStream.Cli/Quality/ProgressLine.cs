using System.Diagnostics;

namespace NeuroStream.Cli.Quality;

/// <summary>Progress on standard error: one line that redraws itself in a terminal, and a line now and then in a log. Any thread may call it.</summary>
internal sealed class ProgressLine : IDisposable
{
    private const int BarWidth = 24;

    private readonly bool _isTerminal = !Console.IsErrorRedirected;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _gate = new();
    private double _share, _shownAtS;
    private int _width;

    /// <summary>Follows the percentage.</summary>
    public string Detail { get; set; } = "";

    /// <summary>Counts a share of the whole work as done.</summary>
    public void Advance(double share)
    {
        lock (_gate)
        {
            _share += share;
            if (_clock.Elapsed.TotalSeconds - _shownAtS >= (_isTerminal ? 0.2 : 30))
            {
                Show();
            }
        }
    }

    /// <summary>Prints a line that stays.</summary>
    public void Note(string message)
    {
        lock (_gate)
        {
            Erase();
            Log.Note(message);
        }
    }

    public void Dispose() => Erase();

    private void Show()
    {
        _shownAtS = _clock.Elapsed.TotalSeconds;
        double share = Math.Clamp(_share, 0, 1), leftS = _shownAtS * (1 - share) / share;
        string left = share < 0.005 ? "" : leftS < 100 ? $"{leftS:0} s left  " : $"{leftS / 60:0} min left  ";
        string text = $"{(int)(100 * share),3} %  {left}{Detail}".TrimEnd();
        if (_isTerminal)
        {
            text = $"[{new string('#', (int)(share * BarWidth)),-BarWidth}] {text}";
            Console.Error.Write($"\r{text.PadRight(_width)}");
            _width = text.Length;
        }
        else
        {
            Log.Note(text);
        }
    }

    private void Erase()
    {
        if (_width > 0)
        {
            Console.Error.Write($"\r{new string(' ', _width)}\r");
            _width = 0;
        }
    }
}
