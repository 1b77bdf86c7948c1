using System.Reflection;

namespace NeuroStream.Signals;

internal static class Product
{
    /// <summary>Of every assembly, since they ship together. The commit follows a plus sign.</summary>
    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
