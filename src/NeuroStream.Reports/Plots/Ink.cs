namespace NeuroStream.Reports;

/// <summary>A colour. The named ones are Okabe and Ito's, which stay distinct with every common kind of colour blindness.</summary>
internal readonly record struct Ink(int Rgb)
{
    public static readonly Ink Blue = new(0x0072B2), Orange = new(0xE69F00), Green = new(0x009E73), Red = new(0xD55E00);
    public static readonly Ink Purple = new(0xCC79A7), Sky = new(0x56B4E9), Yellow = new(0xF0E442);
    public static readonly Ink Black = new(0x1C2430), Grey = new(0x8A94A3), LightGrey = new(0xE3E7ED), White = new(0xFFFFFF);

    private static readonly Ink[] s_series = [Blue, Red, Green, Orange, Purple, Sky, Black];

    public string Css => $"#{Rgb:x6}";

    /// <summary>For unordered categories.</summary>
    public static Ink Series(int index) => s_series[index % s_series.Length];

    /// <summary>For ordered ones, such as levels: dark to light.</summary>
    public static Ink Ordered(int index, int count) => ColourMap.Sequential.At(count < 2 ? 0.3 : 0.78 * index / (count - 1));
}

/// <summary>Colours for the values from 0 to 1.</summary>
internal sealed class ColourMap(params Ink[] stops)
{
    /// <summary>Dark violet to yellow, rising evenly in lightness.</summary>
    public static ColourMap Sequential { get; } = Of(0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725);

    /// <summary>Blue through white to red. Give it a range that is symmetric about zero.</summary>
    public static ColourMap Diverging { get; } = Of(0x14508C, 0x6FAED6, 0xF7F7F7, 0xEE9672, 0xA5172A);

    public Ink At(double share)
    {
        double place = Math.Clamp(share, 0, 1) * (stops.Length - 1);
        int below = (int)place, above = Math.Min(below + 1, stops.Length - 1);
        return new(Mix(16) | Mix(8) | Mix(0));

        int Mix(int shift) => (int)Math.Round(double.Lerp((stops[below].Rgb >> shift) & 255, (stops[above].Rgb >> shift) & 255, place - below)) << shift;
    }

    private static ColourMap Of(params int[] stops) => new([.. stops.Select(rgb => new Ink(rgb))]);
}
