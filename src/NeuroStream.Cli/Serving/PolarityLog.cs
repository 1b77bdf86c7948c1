using NeuroStream.Analysis.Quality;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Tells the operator when a channel's spikes point the other way, once for each channel and setting.</summary>
internal sealed class PolarityLog(Func<DetectionSettings> detection, Action<string> write) : IStreamObserver
{
    private readonly HashSet<(int Channel, Polarity Polarity)> _told = [];
    private StreamInfo? _stream;

    public void OnOpen(StreamInfo stream, bool isLive) => _stream = stream;

    public void OnChannels(long sample, ReadOnlySpan<ChannelStatus> channels)
    {
        var settings = detection();
        bool isNews = false;
        for (int channel = 0; channel < channels.Length; channel++)
        {
            isNews |= PolarityNote.Applies(channels[channel]) && _told.Add((channel, settings.Polarity));
        }

        if (isNews)
        {
            write($"warning: {PolarityNote.Of(_stream!, channels, settings)}");
        }
    }
}
