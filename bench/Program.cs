using System.CommandLine;
using NeuroStream.Cli;

var root = new RootCommand("Measures NeuroStream. Run it in Release on an otherwise idle machine.");
foreach (var type in System.Reflection.Assembly.GetExecutingAssembly().GetTypes().Where(type => type.IsClass && type.IsAssignableTo(typeof(ICliCommand))))
{
    root.Subcommands.Add(((ICliCommand)Activator.CreateInstance(type)!).Create());
}

return await root.Parse(args).InvokeAsync();
