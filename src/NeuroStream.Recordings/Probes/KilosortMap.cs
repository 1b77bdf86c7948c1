using System.Globalization;
using NeuroStream.Recordings.Matlab;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>Kilosort's channel map: a few vectors with an entry for each site.</summary>
internal static class KilosortMap
{
    public const string Connected = "connected";

    /// <summary>The vectors are variables, or the fields of the one struct that has a chanMap.</summary>
    public static ProbeMap ReadMat(string path)
    {
        var variables = MatFile.Read(path);
        if (variables.GetValueOrDefault("chanMap") is not MatNumbers
            && variables.Values.OfType<MatStructs>().Where(each => each.Fields.GetValueOrDefault("chanMap") is [_]).ToList() is [var holder])
        {
            variables = new(holder.Fields.Select(field => KeyValuePair.Create(field.Key, field.Value[0])));
        }

        return Read(path, firstChannel: 1, name => variables.GetValueOrDefault(name) switch
        {
            null => null,
            MatNumbers numbers => numbers.Values,
            _ => throw new InputException($"{path}: {name} is not an array of real numbers; save it as one."),
        });
    }

    /// <param name="path">For messages.</param>
    /// <param name="firstChannel">What chanMap calls the first channel: 1 in MATLAB and 0 in JSON.</param>
    /// <param name="vector">The numbers under a name, or null.</param>
    public static ProbeMap Read(string path, int firstChannel, Func<string, double[]?> vector)
    {
        double[]? listed = vector("chanMap");
        double[] channels = listed ?? vector("chanMap0ind") ?? throw Lacks("chanMap");
        int first = listed is null ? 0 : firstChannel;
        double[] x = ForEachSite("xcoords") ?? ForEachSite("xc") ?? throw Lacks("xcoords (or xc)");
        double[] y = ForEachSite("ycoords") ?? ForEachSite("yc") ?? throw Lacks("ycoords (or yc)");
        double[]? connected = ForEachSite(Connected);
        double[] groups = ForEachSite("kcoords") ?? ForEachSite("shankInd") ?? new double[channels.Length];
        int[] shanks = Geometry.NumberShanks([.. groups.Select(group => group.ToString(CultureInfo.InvariantCulture))]);
        return new([.. channels.Select((channel, site) => new Contact(new(x[site], y[site], shanks[site]), Channel(channel), connected?[site] != 0))]);

        InputException Lacks(string name) => new($"{path} has no {name}, so it is not a Kilosort channel map; check that it is the right file.");

        double[]? ForEachSite(string name) => vector(name) switch
        {
            null or [] => null,
            var values when values.Length == channels.Length => values,
            var values => throw new InputException($"{path}: {name} has {values.Length} entries and chanMap has {channels.Length}; give one for each site."),
        };

        int Channel(double number) => double.IsInteger(number) && number >= first && number <= int.MaxValue
            ? (int)number - first
            : throw new InputException($"{path}: chanMap holds {number}; in this kind of file it lists channels counted from {first}.");
    }
}
