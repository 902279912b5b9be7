using System.CommandLine;

return new RootCommand("Stiff differential equations by polynomial block methods.").Parse(args).Invoke();
