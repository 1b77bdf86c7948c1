namespace NeuroStream.Signals.Health;

/// <summary>The health that the profile gives each channel of a group; null where the signal decides.</summary>
internal sealed class OverruledHealth(int channels)
{
    private readonly ChannelHealth?[] _health = new ChannelHealth?[channels];

    public ChannelHealth? this[int channel] => _health[channel];

    /// <param name="settings">The profile's lists, which count channels across the whole stream.</param>
    /// <param name="firstChannel">Where the group starts in the stream.</param>
    /// <param name="unconnected">The group's channels that the probe leaves out. Listing one as good still brings it in.</param>
    public void Configure(ChannelSettings settings, int firstChannel, IEnumerable<int>? unconnected = null)
    {
        Array.Fill(_health, settings.AutomaticHealth ? null : ChannelHealth.Good);
        Overrule(unconnected ?? [], ChannelHealth.Open);
        Overrule(settings.Good.Select(channel => channel - firstChannel), ChannelHealth.Good);
        Overrule(settings.Bad.Select(channel => channel - firstChannel), ChannelHealth.MarkedBad);
    }

    private void Overrule(IEnumerable<int> listed, ChannelHealth health)
    {
        foreach (int channel in listed.Where(channel => channel >= 0 && channel < channels))
        {
            _health[channel] = health;
        }
    }
}
