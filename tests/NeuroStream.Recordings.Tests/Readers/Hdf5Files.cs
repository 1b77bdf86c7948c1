using System.ComponentModel;
using System.Diagnostics;
using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Readers;

/// <summary>Files written by PyTables and h5py, which share no code with our reader.</summary>
public sealed class Hdf5Files : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly bool _isWritten;

    public Hdf5Files()
    {
        string[] pythons = ["/usr/bin/python3", "python3", "python"];
        if (pythons.FirstOrDefault(python => Run(python, "-c", "import h5py, tables; assert tables.which_lib_version('lzo')") == "") is { } found)
        {
            Assert.Equal("", Run(found, Path.Combine(AppContext.BaseDirectory, "Fixtures/Readers/write_hdf5.py"), _folder.Path));
            _isWritten = true;
        }
    }

    public string this[string name]
    {
        get
        {
            Skip.IfNot(_isWritten, "Needs Python with h5py and PyTables.");
            return _folder[name];
        }
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>Empty on success, and otherwise what went wrong.</summary>
    private static string Run(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
            string errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? "" : $"exit {process.ExitCode}: {errors}";
        }
        catch (Win32Exception error)
        {
            return error.Message;
        }
    }
}
