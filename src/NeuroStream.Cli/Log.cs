namespace NeuroStream.Cli;

/// <summary>Messages for the user, on standard error, so that standard output holds results alone.</summary>
internal static class Log
{
    public static void Note(string message) => Console.Error.WriteLine(Printable(message));

    /// <summary>Says what was chosen or used. Unlike a warning, it casts no doubt on a result.</summary>
    public static void Remark(string message) => Note($"note: {message}");

    public static void Warning(string message) => Note($"warning: {message}");

    public static void Error(string message) => Note($"error: {message}");

    /// <summary>Text from files and clients must neither break a line nor steer the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));
}
