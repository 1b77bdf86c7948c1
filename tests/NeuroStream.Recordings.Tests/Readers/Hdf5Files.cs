using NeuroStream.Tests;

namespace NeuroStream.Recordings.Tests.Readers;

/// <summary>Files written by PyTables and h5py, which share no code with our reader.</summary>
public sealed class Hdf5Files : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();
    private bool _isWritten;

    public string this[string name]
    {
        get
        {
            Skip.IfNot(_isWritten, "Needs Python with h5py and PyTables.");
            return _folder[name];
        }
    }

    public async Task InitializeAsync()
    {
        string[] args = [Path.Combine(AppContext.BaseDirectory, "Fixtures/Readers/write_hdf5.py"), _folder.Path];
        _isWritten = await Python.TryRun("import h5py, tables; assert tables.which_lib_version('lzo')", args) is not null;
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();
}
