using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Devices.Intan;

/// <summary>What RHX sends over TCP and in what portions: as this adapter needs it, and as the operator had it.</summary>
internal sealed class RhxOutputs(RhxCommands commands, Action<string> log)
{
    private const string Enabled = ".tcpdataoutputenabled";
    private const string Blocks = "tcpnumberdatablocksperwrite";

    private string[] _selected = [];
    private string[]? _found;
    private int? _foundBlocks;
    private bool _canReadBack;

    public bool AreChanged => _found is not null;

    public int BlocksPerWrite { get; private set; } = 1;

    public void Select(RhxController controller, StreamInfo info, CancellationToken cancellation)
    {
        // Any one digital input brings the word that holds them all.
        _selected = [.. info.Channels.Select(channel => channel.Name + Enabled), $"DIGITAL-IN-{controller.FirstLineNumber:00}{Enabled}"];
        _canReadBack = commands.TryGet(_selected[0], cancellation) is not null;
        bool isFirst = _found is null;
        _found ??= _canReadBack ? commands.TrueAmong(AllOf(controller), cancellation) : [];
        EnableOnly(_selected, cancellation);

        BlocksPerWrite = int.TryParse(commands.TryGet(Blocks, cancellation), CultureInfo.InvariantCulture, out int blocks) ? blocks : 1;
        if (RhxLoad.BlocksPerWrite(controller, info) is not { } wanted || wanted == BlocksPerWrite)
        {
            return;
        }

        if (commands.RunMode == RhxRunMode.Stop)
        {
            _foundBlocks ??= BlocksPerWrite;
            commands.Do([$"set {Blocks} {wanted}"], cancellation);
            BlocksPerWrite = wanted;
        }
        else if (isFirst && BlocksPerWrite > wanted)
        {
            log($"RHX is already running and is left so. It sends {BlocksPerWrite} blocks of 128 frames at a time; "
                + "for the least delay, connect while it is stopped.");
        }
    }

    /// <summary>An output that was added changes the frame's size, which the decoder notices. One that was swapped shows only here.</summary>
    public void Confirm(CancellationToken cancellation)
    {
        if (!_canReadBack)
        {
            throw new IOException("RHX began a new run and does not tell which outputs it sends, so they are set again");
        }

        if (commands.TrueAmong(_selected, cancellation).Length < _selected.Length)
        {
            throw new IOException("RHX's TCP outputs were changed, and are set again; leave Channels To Stream alone while connected");
        }
    }

    public void Restore(CancellationToken cancellation)
    {
        if (_found is null)
        {
            return;
        }

        if (_foundBlocks is { } blocks && commands.AskRunMode(cancellation) == RhxRunMode.Stop)
        {
            commands.Do([$"set {Blocks} {blocks}"], cancellation);
        }
        else if (_foundBlocks is not null)
        {
            log($"RHX is running, so its data blocks per write stay at {BlocksPerWrite}; they were {_foundBlocks}.");
        }

        EnableOnly(_found, cancellation);
    }

    private static IEnumerable<string> AllOf(RhxController controller)
    {
        string[] bands = controller.MayStimulate ? ["", "low", "high", "spike", "dc", "stim"] : ["", "low", "high", "spike"];
        return controller.Amplifiers.SelectMany(name => bands.Select(band => name + Enabled + band))
            .Concat(controller.OtherSignals().Select(name => name + Enabled));
    }

    private void EnableOnly(string[] outputs, CancellationToken cancellation) =>
        commands.Do(outputs.Select(output => $"set {output} true").Prepend("execute clearalldataoutputs"), cancellation);
}
