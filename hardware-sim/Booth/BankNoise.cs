namespace NeuroStream.HardwareSim;

/// <summary>Noise in the spike band that each run of <paramref name="ChannelsEach"/> channels shares, as on separate headstages.</summary>
internal sealed record BoothBanks(int ChannelsEach, double NoiseUv = 25);

internal sealed class BankNoise
{
    private readonly Canvas _canvas;
    private readonly BoothRandom _random;
    private readonly int _channels, _channelsEach;
    private readonly Resonator[] _sources;
    private readonly float[] _gains, _wave = new float[Canvas.Frames];

    public BankNoise(BoothOptions options, BoothBanks banks, Canvas canvas)
    {
        _canvas = canvas;
        _random = new(options.Seed, "banks");
        _channels = options.Channels;
        _channelsEach = banks.ChannelsEach;
        _sources = [.. Enumerable.Repeat(new Resonator(1500, 3000, options.SampleRateHz), ((_channels - 1) / _channelsEach) + 1)];
        _gains = canvas.PerChannel(_ => banks.NoiseUv * _random.Uniform(0.85, 1.15));
    }

    public void Draw()
    {
        for (int channel = 0; channel < _channels; channel++)
        {
            if (channel % _channelsEach == 0)
            {
                _sources[channel / _channelsEach].Fill(_wave, _random);
            }

            _canvas.Add(_wave, _canvas.Start, channel, _gains[channel]);
        }
    }
}
