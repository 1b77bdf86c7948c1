namespace NeuroStream.Server.Tests.BoothMonitor;

/// <summary>Runs apart from the other tests, which can starve a server in this process for long enough that the page gives it up for lost.</summary>
[CollectionDefinition(nameof(BrowserAlone), DisableParallelization = true)]
public sealed class BrowserAlone;
