using System.Net.Sockets;
using NeuroStream.Devices.Links;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Lsl;

/// <summary>One sample of a stream of markers.</summary>
/// <param name="TimeS">On this computer's clock; null if its stamp could not be corrected.</param>
/// <param name="Text">Its first channel.</param>
/// <param name="Others">Any other channels, by their labels.</param>
internal sealed record LslMarker(double? TimeS, string Text, IReadOnlyList<(string Label, string Text)> Others);

/// <summary>Follows a stream of markers for as long as the service runs, and finds it again whenever its program is started again.</summary>
internal sealed class LslMarkerInlet(DeviceAddress address, Action<string> log)
{
    private readonly LslSearch _search = new(address, stream => stream.Type.Equals("Markers", StringComparison.OrdinalIgnoreCase));

    /// <summary>Ends only when it is cancelled.</summary>
    /// <param name="take">Is given each marker.</param>
    /// <param name="lost">Is told when markers may from now on be missed, and when that is over.</param>
    /// <param name="cancellation">Ends it with an exception.</param>
    public void Run(Action<LslMarker> take, Action<string> lost, CancellationToken cancellation)
    {
        var backOff = new BackOff();
        bool wasConnected = false;
        for (string? said = null; ; BackOff.Sleep(backOff.Next(), cancellation))
        {
            LslInlet? inlet = null;
            try
            {
                var found = Find(cancellation);
                inlet = new(found, cancellation);
                _search.Keep(found.Stream);
                (wasConnected ? lost : log)($"reading markers from {found.Stream}{(wasConnected ? " again" : "")}.");
                wasConnected = true;
                said = null;
                Read(inlet, found.Stream, take, backOff, cancellation);
            }
            catch (Exception error) when (error is IOException or SocketException or InputException)
            {
                if (inlet is not null)
                {
                    lost($"{error.Message.TrimEnd('.')}, so any markers from now until it is back are lost.");
                }
                else if (error.Message != said)
                {
                    log($"waiting for markers: {error.Message.TrimEnd('.')}.");
                }

                said = error.Message;
            }
            finally
            {
                inlet?.Dispose();
            }
        }
    }

    private static void Read(LslInlet inlet, LslStream stream, Action<LslMarker> take, BackOff backOff, CancellationToken cancellation)
    {
        string Label(int channel) => stream.Channels.ElementAtOrDefault(channel)?.Label is { Length: > 0 } label ? label : $"value{channel + 1}";
        for (; ; inlet.Wait(TimeSpan.FromMinutes(1), cancellation))
        {
            while (inlet.TryTake(out var sample))
            {
                string[] texts = stream.Format.Texts(sample.Values, stream.ChannelCount);
                double? timeS = sample.StampS is { } stampS ? inlet.Clock.ToLocalS(stampS) : null;
                take(new(timeS, texts[0], [.. texts.Index().Skip(1).Select(pair => (Label(pair.Index), pair.Item))]));
                backOff.Reset();
            }
        }
    }

    private FoundStream Find(CancellationToken cancellation)
    {
        var found = _search.Find(cancellation);

        // Some programs state a nominal rate for their texts, but numbers at a rate are a signal, and would flood the session.
        return found.Stream.Format.IsText || found.Stream.RateHz == 0
            ? LslInlet.Describe(found, cancellation)
            : throw new InputException($"{found.Stream} is a signal at {found.Stream.RateHz} Hz; name a stream of markers");
    }
}
