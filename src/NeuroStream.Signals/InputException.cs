namespace NeuroStream.Signals;

/// <summary>Bad input. The message is one line that names the file or setting, the cause and the remedy.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
