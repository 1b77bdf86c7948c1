using System.CommandLine;
using NeuroStream.Devices;
using NeuroStream.Devices.Outputs;
using NeuroStream.Devices.Usb;
using NeuroStream.Signals;

namespace NeuroStream.Cli.Commands;

internal sealed class DevicesCommand : ICliCommand
{
    private const int Width = -26;

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    public Command Create()
    {
        var command = new Command("devices", "List the kinds of live source and of output, and the USB devices attached.") { _json };
        command.SetAction(parsed =>
        {
            var kinds = DeviceSources.Kinds.Select(kind => new Kind($"{kind.Scheme}://{kind.Target}", kind.Description, kind.Settings)).ToList();
            var outputs = TriggerOutputs.Kinds.Select(kind => new Kind($"{kind.Scheme}://{kind.Target}", kind.Description, kind.Settings)).ToList();
            var (attached, problem) = FindUsbDevices();
            if (parsed.GetValue(_json))
            {
                JsonOutput.Print(new { Kinds = kinds, Outputs = outputs, UsbDevices = attached, UsbProblem = problem });
            }
            else
            {
                Print(kinds, outputs, attached, problem);
            }
        });
        return command;
    }

    private static (List<Attached> Devices, string? Problem) FindUsbDevices()
    {
        try
        {
            using var bus = new LibUsbBus();
            return ([.. MccModel.Attached(bus).Select(device => new Attached($"mcc-usb://{device.Serial}", MccModel.Of(device).Name, device.Problem))], null);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return ([], error.Message);
        }
    }

    private static void Print(List<Kind> kinds, List<Kind> outputs, List<Attached> attached, string? problem)
    {
        Console.WriteLine("Sources for serve --source; add settings as \"ADDRESS?key=value&key=value\"");
        kinds.ForEach(Print);
        Console.WriteLine($"  {"FILE or FOLDER",Width}A recording, played in real time");
        Console.WriteLine($"  {"(none)",Width}The synthetic booth");
        Console.WriteLine();
        Console.WriteLine("Outputs for a rule's send");
        outputs.ForEach(Print);
        Console.WriteLine();
        Console.WriteLine("USB devices");
        foreach (var device in attached)
        {
            Console.WriteLine(Log.Printable($"  {device.Address,Width}{device.Model}{(device.Problem is null ? "" : $": {device.Problem}")}"));
        }

        if (attached.Count == 0)
        {
            Console.WriteLine($"  {problem ?? "No USB-1608G is attached"}.");
        }
    }

    private static void Print(Kind kind)
    {
        Console.WriteLine($"  {kind.Address,Width}{kind.Description}");
        if (kind.Settings.Length > 0)
        {
            Console.WriteLine($"  {"",Width}  {string.Join(", ", kind.Settings)}");
        }
    }

    private sealed record Kind(string Address, string Description, string[] Settings);

    private sealed record Attached(string Address, string Model, string? Problem);
}
