namespace NeuroStream.Server.BoothMonitor;

/// <summary>What a page is showing. It sends this to ask for the next frame.</summary>
internal sealed record FeedRequest
{
    /// <summary>Only in the first request.</summary>
    public string? Token { get; init; }

    public int Channel { get; init; }

    public bool Listen { get; init; }

    /// <summary>Which masker and frequency, by its place among the answers.</summary>
    public int Condition { get; init; }

    /// <summary>Null while they are hidden.</summary>
    public TraceView? Traces { get; init; }

    /// <summary>The numbers of the chosen units, or null unless the page shows the units. The trials' raster is then of the first.</summary>
    public int[]? Units { get; init; }

    /// <summary>A hidden page that is silent needs only to learn of faults.</summary>
    internal int IntervalMs => IsShown || Listen ? 50 : 500;

    internal bool IsShown => Traces is not null || Units is not null;
}

/// <summary>Which channels and how much time the traces show, and on how many pixels.</summary>
internal sealed record TraceView
{
    public const int MaxRows = 16;
    public const int MaxColumns = 4096;

    /// <summary>Sent back with the columns. A new one asks for the whole picture again.</summary>
    public int Id { get; init; }

    /// <summary>The channel in the top row. The others follow it in <see cref="SiteOrder"/>.</summary>
    public int FirstChannel { get; init; }

    public int Rows { get; init; } = MaxRows;

    public bool Raw { get; init; } = true;

    public bool Denoised { get; init; } = true;

    public double WindowMs { get; init; } = 2000;

    public int Columns { get; init; } = 600;

    public bool Paused { get; init; }

    /// <summary>How far a paused picture is moved into the past.</summary>
    public double BackMs { get; init; }

    /// <summary>The nearest view that the stream has and the server can afford.</summary>
    public TraceView Within(int[] order, double historyMs)
    {
        int channels = order.Length;
        int firstRow = Array.IndexOf(order, Math.Clamp(FirstChannel, 0, channels - 1));
        int rows = Math.Clamp(Rows, 1, Math.Min(MaxRows, channels));
        return this with
        {
            Rows = rows,
            FirstChannel = order[Math.Min(firstRow, channels - rows)],
            WindowMs = Math.Clamp(WindowMs, 1, historyMs),
            Columns = Math.Clamp(Columns, 1, MaxColumns),
            BackMs = Paused ? Math.Clamp(BackMs, 0, historyMs) : 0,
        };
    }
}
