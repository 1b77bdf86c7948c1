namespace NeuroStream.Server.BoothMonitor;

/// <summary>Lines for one page's log, and the moments that it marks on the traces.</summary>
internal sealed class EventFeed
{
    private long _lastId;

    public void Write(EventHistory history, FrameWriter frame)
    {
        if (history.LastId > _lastId)
        {
            frame.Add("events", history.After(_lastId));
            _lastId = history.LastId;
        }
    }
}
