using System.Diagnostics;

namespace NeuroStream.Pipeline;

/// <summary>Warns of a disk that is filling up. It never stops a recording, since a wrong reading would then lose a session.</summary>
internal sealed class DiskWatch(double bytesPerSecond, RecordingSettings settings, FaultBoard faults)
{
    private long _lookedAt;
    private long _freeBytes = -1;
    private double _warnedAtMinutes = double.PositiveInfinity;

    public long? FreeBytes => Volatile.Read(ref _freeBytes) is >= 0 and var bytes ? bytes : null;

    public double? MinutesLeft => FreeBytes / bytesPerSecond / 60;

    /// <summary>Looks at most once a second, and warns again each time the minutes left have halved.</summary>
    public void Look(string folder)
    {
        if (_lookedAt != 0 && Stopwatch.GetElapsedTime(_lookedAt).TotalSeconds < 1)
        {
            return;
        }

        _lookedAt = Stopwatch.GetTimestamp();
        Volatile.Write(ref _freeBytes, settings.FreeBytes(folder) ?? -1);
        if (MinutesLeft is { } minutes && minutes < settings.LowDiskMinutes)
        {
            bool again = minutes < _warnedAtMinutes / 2 && _warnedAtMinutes > 0.5;
            _warnedAtMinutes = again ? minutes : _warnedAtMinutes;
            faults.Raise(FaultKind.DiskLow, $"The disk has room for {minutes:0.0} more minutes of {folder}; free some space now.", again);
        }
        else if (!(MinutesLeft < 1.1 * settings.LowDiskMinutes))
        {
            _warnedAtMinutes = double.PositiveInfinity;
            faults.Clear(FaultKind.DiskLow);
        }
    }
}
