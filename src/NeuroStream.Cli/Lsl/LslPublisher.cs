using System.Runtime.InteropServices;
using NeuroStream.Devices.Links;
using NeuroStream.Devices.Lsl;
using NeuroStream.Pipeline;
using NeuroStream.Signals;

namespace NeuroStream.Cli;

/// <summary>Copies the denoised signal, the rates and the spikes from the pipeline's queues to LSL outlets, each stamped with its sample's time.</summary>
internal sealed class LslPublisher : IDisposable
{
    private const double Unsorted = -1;

    private readonly LslOutSettings _settings;
    private readonly SampleTimer _timer;
    private readonly LslHost _host;
    private readonly List<Subscription> _subscriptions = [];
    private readonly List<Func<CancellationToken, Task>> _copiers = [];

    /// <exception cref="InputException">The settings do not suit the stream, or no port can be had.</exception>
    public LslPublisher(LslOutSettings settings, StreamInfo stream, LivePipeline pipeline, SampleTimer timer)
    {
        int[] chosen = settings.Channels?.In(stream) ?? [.. Enumerable.Range(0, stream.ChannelCount)];
        LslChannel[] Electrodes(string unit, string type) => [.. chosen.Select(channel => new LslChannel(stream.Channels[channel].Name, unit, type))];
        if (settings.BinMs * stream.SampleRateHz < 1000)
        {
            throw new InputException($"--lsl-out: bin-ms={settings.BinMs} is shorter than a sample; give a longer one.");
        }

        _settings = settings;
        _timer = timer;
        _host = new(settings.Place, Note);
        try
        {
            if (settings.Streams.Contains(LslOutSettings.Denoised))
            {
                var outlet = Open("Denoised", "Ephys", LslFormat.Float32, stream.SampleRateHz, Electrodes("microvolts", "Ephys"));
                Copy(pipeline.Subscribe(new SignalSubscription(SignalTap.Denoised) { Channels = chosen }), outlet, CopySignalAsync);
            }

            if (settings.Streams.Contains(LslOutSettings.Rates))
            {
                var outlet = Open("Rates", "SpikeRates", LslFormat.Float32, 1000 / settings.BinMs, Electrodes("Hz", "SpikeRate"));
                Copy(pipeline.Subscribe(new RateSubscription(settings.BinMs) { Channels = chosen }), outlet,
                    (rates, target, stop) => CopyRatesAsync(rates, target, stream.SampleRateHz, stop));
            }

            if (settings.Streams.Contains(LslOutSettings.Spikes))
            {
                var outlet = Open("Spikes", "Spikes", LslFormat.Double64, 0, [new("channel"), new("unit"), new("amplitude", "microvolts"), new("sample")]);
                Copy(pipeline.Subscribe(new SpikeSubscription { Channels = chosen }), outlet, CopySpikesAsync);
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        if (!System.Net.IPAddress.IsLoopback(settings.Place.Address))
        {
            Note("warning: the network can read these streams without a token or encryption.");
        }
    }

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(_copiers.Select(copy => copy(stop)));

    public void Dispose()
    {
        _subscriptions.ForEach(subscription => subscription.Dispose());
        _host.Dispose();
    }

    private static void Note(string message) => BackgroundLog.Note($"LSL: {message}");

    private LslOutlet Open(string content, string type, LslFormat format, double rateHz, LslChannel[] channels)
    {
        string name = $"{_settings.Name}-{content}";
        var stream = new LslStream(name, type, format, channels.Length, rateHz)
        {
            SourceId = $"{name}@{Environment.MachineName}",
            Session = _settings.Session,
            Channels = channels,
        };
        var slow = new RareWarning(Note);
        var outlet = _host.Add(stream, samples =>
        {
            _timer.CountLost(samples);
            slow.Give($"an inlet of {name} fell behind, and lost {samples} samples. Other inlets are not affected.");
        });
        Note($"publishing {name} on {_settings.Place.Address}:{_host.ServicePort}.");
        return outlet;
    }

    private void Copy<T>(T subscription, LslOutlet outlet, Func<T, LslOutlet, CancellationToken, Task> copy)
        where T : Subscription
    {
        _subscriptions.Add(subscription);
        _copiers.Add(stop => copy(subscription, outlet, stop));
    }

    private async Task CopySignalAsync(SignalSubscription signal, LslOutlet outlet, CancellationToken stop)
    {
        var stampsS = new SpanList<double>();
        while (await signal.WaitAsync(stop))
        {
            while (signal.TryRead(out var block, out _))
            {
                if (outlet.HasInlets)
                {
                    stampsS.Clear();
                    _timer.Clock.Stamp(block.FirstSample, stampsS.Extend(block.FrameCount));
                    outlet.Write(stampsS.Span, block.Bytes);
                }
            }
        }
    }

    private async Task CopyRatesAsync(RateSubscription rates, LslOutlet outlet, double sampleRateHz, CancellationToken stop)
    {
        float[] ratesHz = new float[outlet.Stream.ChannelCount];
        while (await rates.WaitAsync(stop))
        {
            for (int bin = 0, count = rates.TryRead(out var batch) ? batch.Count : 0; bin < count; bin++)
            {
                for (int channel = 0; channel < ratesHz.Length; channel++)
                {
                    ratesHz[channel] = (float)batch.Counts(bin)[channel].RateHz(sampleRateHz);
                }

                outlet.Write([_timer.Clock.StampS((batch.Bins[bin].Start + batch.Bins[bin].End) / 2)], MemoryMarshal.AsBytes(ratesHz.AsSpan()));
            }
        }
    }

    private async Task CopySpikesAsync(SpikeSubscription spikes, LslOutlet outlet, CancellationToken stop)
    {
        var stampsS = new SpanList<double>();
        var values = new SpanList<double>();
        while (await spikes.WaitAsync(stop))
        {
            if (spikes.TryRead(out var batch) && outlet.HasInlets)
            {
                stampsS.Clear();
                values.Clear();
                foreach (var spike in batch.Events)
                {
                    stampsS.Add(_timer.Clock.StampS(spike.Sample));
                    values.AddRange([spike.Channel, spike.Unit ?? Unsorted, spike.AmplitudeUv, spike.Sample]);
                }

                outlet.Write(stampsS.Span, MemoryMarshal.AsBytes(values.Span));
            }
        }
    }
}
