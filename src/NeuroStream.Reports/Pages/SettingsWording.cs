using NeuroStream.Signals;

namespace NeuroStream.Reports;

internal static class SettingsWording
{
    public static string Of(FilterSettings filter)
    {
        string notch = filter.NotchHz > 0 ? $", notch at {filter.NotchHz} Hz" : "";
        return filter.Enabled ? $"{filter.LowHz} to {filter.HighHz} Hz, order {filter.Order}, looking {filter.LookAheadMs} ms ahead{notch}" : "off";
    }

    public static string Of(ReferenceSettings reference) =>
        reference.Method.Label() + (reference.GroupSize > 0 ? $", in groups of {reference.GroupSize}" : "");
}
