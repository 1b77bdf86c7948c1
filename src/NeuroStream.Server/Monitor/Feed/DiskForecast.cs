using NeuroStream.Pipeline;
using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Server.BoothMonitor;

/// <summary>How long a recording could run if it began now, which is best known before the animal is in the booth.</summary>
internal sealed class DiskForecast(RecordingSettings settings)
{
    private const int IntervalMs = 5000;

    private readonly string? _folder = settings switch
    {
        { Root: { } root } => Path.GetFullPath(root),
        { Folder: { } first } => Path.GetDirectoryName(Path.GetFullPath(first)),
        _ => null,
    };

    private Task<long?>? _look;
    private long? _freeBytes;
    private long _dueMs;

    /// <summary>Answers from the last look, since a network share can take a minute to say that it has gone.</summary>
    public double? MinutesLeft(StreamInfo? stream)
    {
        if (_look is { IsCompleted: true })
        {
            _freeBytes = _look.IsCompletedSuccessfully ? _look.Result : null;
            _look = null;
        }

        if (_look is null && _folder is not null && Environment.TickCount64 >= _dueMs)
        {
            _dueMs = Environment.TickCount64 + IntervalMs;
            _look = Task.Run(() => settings.FreeBytes(_folder));
        }

        return stream is null ? null : _freeBytes / SessionWriter.BytesPerSecond(stream) / 60;
    }
}
