using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using NeuroStream.Devices.Links;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Devices.OpenEphys;

/// <summary>
/// The Open Ephys GUI, through its ZMQ Interface plugin. The plugin never says how many channels it sends, so they are learnt from
/// the first block that is provably whole: one with no message lost from before its start to after its end.
/// </summary>
internal sealed partial class OpenEphysDevice : IDevice
{
    private const int MaxLearningBytes = 256 << 20;

    private static readonly TimeSpan LearningTime = TimeSpan.FromSeconds(3);

    private readonly (string Host, int Port) _endpoint;
    private readonly int[]? _chosen;
    private readonly ChannelList? _named;
    private readonly List<ZmqMessage> _heard = [];
    private readonly Action<string> _log;
    private readonly TtlLines _lines;
    private ZmqSubscription? _subscription;
    private bool _hasConnected;
    private long _heardBytes;

    public OpenEphysDevice(DeviceAddress address, Action<string> log)
    {
        _log = log;
        _lines = new(address.WholeNumber("ttl-processor", 0, ushort.MaxValue), log);
        _endpoint = address.Endpoint(5556);
        _chosen = address.Indices("channels", StreamInfo.MaxChannels);
        _named = address.Names("channels");
        if (_endpoint.Port == ushort.MaxValue)
        {
            throw address.Refusal("the plugin needs the next port too; use a data port below 65535.");
        }
    }

    public IDeviceLink Connect(CancellationToken cancellation)
    {
        // The subscription is kept between attempts, so that the first block of an acquisition is never missed.
        _subscription ??= new ZmqSubscription(new IPEndPoint(Sockets.Resolve(_endpoint.Host, cancellation), _endpoint.Port));
        var block = LearnBlock(_subscription, cancellation);
        var (subscription, heard) = (_subscription, _heard.ToArray());
        Forget();
        _subscription = null;
        try
        {
            var wanted = Choose(block);
            var channels = wanted.Select(part => new ChannelInfo(NameOf(part)));
            var info = new StreamInfo(
                block[0].Stream is "" ? "open-ephys" : block[0].Stream, block[0].SampleRateHz, [.. channels], SampleFormat.FloatingPoint32);
            string? warning = _hasConnected || _chosen is not null || _named is not null ? null : ExplainChoice(block, wanted);
            _hasConnected = true;
            return new OpenEphysLink(subscription, info, block, wanted, heard, _lines, _log) { Warning = warning };
        }
        catch
        {
            subscription.Dispose();
            throw;
        }
    }

    public void Dispose() => _subscription?.Dispose();

    private static string NameOf(ZmqMessage part) => part.ChannelName ?? $"CH{part.Channel + 1}";

    /// <summary>The plugin may send only some of the GUI's channels, and numbers still count them all.</summary>
    private static int[] Find(ChannelList named, List<ZmqMessage> block)
    {
        var sent = block.Where(part => part.Channel is >= 0 and < StreamInfo.MaxChannels).ToDictionary(part => part.Channel, NameOf);
        int count = sent.Keys.DefaultIfEmpty().Max() + 1;
        return named.In([.. Enumerable.Range(0, count).Select(channel => sent.GetValueOrDefault(channel, "(not sent)"))]);
    }

    private List<ZmqMessage> LearnBlock(ZmqSubscription subscription, CancellationToken cancellation)
    {
        for (long began = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(began) < LearningTime;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!subscription.TryReceive(out var message) || message is null)
            {
                continue;
            }

            if (_heardBytes > MaxLearningBytes || (_heard.Count > 0 && !message.Follows(_heard[^1])))
            {
                Forget();
            }

            var previous = _heard.FindLast(earlier => earlier.IsSamples);
            _heard.Add(message);
            _heardBytes += message.Payload.Length + 1024;
            if (message.IsSamples && previous is not null && previous.Sample != message.Sample
                && (_heard[0].Number == 1 || _heard.Find(earlier => earlier.IsSamples)!.Sample != previous.Sample))
            {
                return [.. _heard.Where(part => part.IsSamples && part.Sample == previous.Sample).DistinctBy(part => part.Channel)];
            }
        }

        throw new IOException("no samples are coming; put the ZMQ Interface plugin in the signal chain, check its data port and start acquisition");
    }

    private void Forget()
    {
        _heard.Clear();
        _heardBytes = 0;
    }

    private List<ZmqMessage> Choose(List<ZmqMessage> block)
    {
        int[]? chosen = _named is null ? _chosen : Find(_named, block);
        var wanted = block.Where(part => chosen?.Contains(part.Channel) ?? !NotAnElectrode().IsMatch(part.ChannelName ?? ""))
            .OrderBy(part => part.Channel).ToList();
        return wanted.Count >= (chosen?.Length ?? 1)
            ? wanted
            : throw new InputException("the plugin does not send the channels wanted; select them in its Channels list, or change channels=");
    }

    /// <summary>Says what was left out. Returns a warning if nothing could be, because the plugin sends no names.</summary>
    private string? ExplainChoice(List<ZmqMessage> block, List<ZmqMessage> wanted)
    {
        if (block.Count > wanted.Count)
        {
            _log($"left out as no electrodes: {string.Join(", ", block.Except(wanted).Select(part => part.ChannelName))}. channels= can list them.");
        }

        return wanted.TrueForAll(part => part.ChannelName is not null)
            ? null
            : $"this ZMQ Interface plugin does not name its channels, so all {wanted.Count} are taken as electrodes, any AUX and ADC inputs too. "
                + "List the electrodes with channels=, or update the plugin.";
    }

    [GeneratedRegex(@"(^|_)(AUX|ADC|SYNC)[0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex NotAnElectrode();
}
