using System.Collections.Concurrent;
using System.Globalization;

namespace Polyblock.Models;

/// <summary>The model in an <c>.ode</c> file.</summary>
internal sealed class FileDefinition : ModelDefinition
{
    private readonly OdeFile file;
    private readonly ModelMessage[] warnings;
    private readonly Symbol[] assignedParameters;
    private readonly Node[] slopes;
    private readonly Node[] initialValues;
    private readonly Tape initialTape;
    private readonly StartCheck startCheck;
    private readonly FileEvents events;
    private readonly HashSet<int> structural;
    private readonly Lazy<CompiledFunction> auxiliary;
    private readonly ConcurrentDictionary<string, Lazy<CompiledFunction>> compiledSlopes = [];

    private FileDefinition(OdeFile file, ModelValues values)
    {
        this.file = file;
        var states = file.Symbols[SymbolKind.State];
        (ParameterNames, StateNames, AuxiliaryNames) =
            (Names(SymbolKind.Parameter), Names(SymbolKind.State), Names(SymbolKind.Auxiliary));
        Arrays = [.. FindArrays(states)];

        // A parameter that an event assigns is carried as a state with no slope.
        assignedParameters = [.. file.Events.SelectMany(e => e.Assignments).Select(assignment => assignment.Target)
            .OfType<Symbol>().Where(target => target.Kind == SymbolKind.Parameter).Distinct()];
        List<Symbol> carried = [.. states, .. assignedParameters];
        var binder = new Binder(file, carried, PlainInputs(values));

        slopes = [.. carried.Select(symbol =>
            symbol.Kind == SymbolKind.State ? binder.Bind(symbol.Formula!) : binder.Graph.Zero)];
        initialValues = [.. states.Select(state =>
            state.Initial is null ? binder.InputOf(state) : binder.AtStart(binder.Bind(state.Initial)))];
        Node[] outputs = [.. file.Symbols[SymbolKind.Auxiliary].Select(output => binder.Bind(output.Formula!))];
        events = new FileEvents(file, binder, carried, slopes);

        (initialTape, startCheck) = (new(initialValues), new([.. slopes, .. outputs], slopes.Length));
        auxiliary = new(() => new(outputs, slopes.Length, [], guarded: _ => true));
        (structural, warnings) = (binder.StructuralInputs, [.. file.Report.Warnings]);
    }

    public override IReadOnlyList<string> ParameterNames { get; }

    public override IReadOnlyList<string> StateNames { get; }

    public override IReadOnlyList<string> AuxiliaryNames { get; }

    public override IReadOnlyList<StateArray> Arrays { get; }

    public override double? OutputStep => file.Options.OutputStep;

    public override double? OutputStart => file.Options.Transient;

    public override string Text => file.Report.Source.Content;

    public static Model Read(Source source)
    {
        var file = new OdeFile(source);
        var values = new ModelValues([.. file.Symbols[SymbolKind.Parameter].Select(parameter => parameter.Value)], [],
            file.Options.Start);
        return new(source.File, new FileDefinition(file, values), values, file.Options.End);
    }

    public override bool IsStructural(int slot) => structural.Contains(slot);

    public override ModelDefinition Rebuild(ModelValues values) =>
        new FileDefinition(new OdeFile(file.Report.Source), values);

    // A derived parameter may read an initial value, which p does not carry.
    public override bool CanVary(int slot) =>
        !IsStructural(slot) && !Array.Exists(assignedParameters, p => p.Index == slot) &&
        !startCheck.Nodes.Exists(node => node.Op == Op.Input && node.Index >= ParameterNames.Count);

    public override string? WhyNotSettable(string name) =>
        file.Symbols[SymbolKind.Derived].Concat(file.Symbols[SymbolKind.Fixed]).Concat(file.Symbols[SymbolKind.Auxiliary])
            .FirstOrDefault(symbol => symbol.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } computed
            ? $"'{name}' is given by a formula on line {file.Report.Source.LineNumber(computed.Origin)} " +
              $"of {file.Report.Source.File}. To set it, declare it with par."
            : null;

    public override double[] InitialState(ModelValues values)
    {
        double[] inputs = Inputs(values);
        double[] state =
            [.. inputs.AsSpan(ParameterNames.Count, StateNames.Count), .. assignedParameters.Select(p => inputs[p.Index])];
        events.ActAtStart(inputs, values.StartTime, state);
        return state;
    }

    public override IOdeSystem System(ModelValues values) => Compile(values, []);

    public override IParametricSystem Parametric(ModelValues values, int[] parameters) => Compile(values, parameters);

    public override SolverOptions Options(ModelValues values, double? relativeTolerance)
    {
        const double tightestTaken = 1e-13;
        var defaults = new SolverOptions();
        double relative = relativeTolerance
            ?? Math.Clamp(file.Options.RelativeTolerance, tightestTaken, defaults.RelativeTolerance);
        double absolute = relative / defaults.RelativeTolerance * defaults.AbsoluteTolerance;
        return defaults with
        {
            RelativeTolerance = relative,
            AbsoluteTolerance = file.Options.AbsoluteTolerance is > 0 and var asked ? Math.Min(asked, absolute) : absolute,
            Events = events.Bind(Inputs(values), values.StartTime),
        };
    }

    public override OutputFunction Auxiliary(ModelValues values)
    {
        CompiledFunction function = auxiliary.Value;
        double[] constants = function.Constants(Inputs(values));
        return (t, y, outputs) => function.Evaluate(constants, t, y, outputs);
    }

    public override IReadOnlyList<ModelMessage> Warnings(ModelValues values) =>
        [.. warnings.Concat(startCheck.Warnings(Inputs(values), values.StartTime, InitialState(values), file.Report.Source))
            .OrderBy(warning => (warning.Line, warning.Column))];

    /// <summary>
    /// Guarding every division would slow them all. A divisor that is ever exactly zero is almost always so at the start.
    /// </summary>
    private CompiledSystem Compile(ModelValues values, int[] varied)
    {
        double[] inputs = Inputs(values);
        Node[] guarded = startCheck.ZeroDivisions(inputs, values.StartTime, InitialState(values));
        string variant = $"{string.Join(' ', varied)};{string.Join(' ', guarded.Select(node => node.Id))}";
        CompiledFunction function = compiledSlopes.GetOrAdd(
            variant, _ => new(() => new(slopes, slopes.Length, varied, guarded.ToHashSet().Contains))).Value;
        return new(function, function.Constants(inputs));
    }

    private double[] PlainInputs(ModelValues values)
    {
        double[] inputs =
            [.. values.Parameters, .. file.Symbols[SymbolKind.State].Select(state => state.Value), values.StartTime];
        values.OverrideInitial(inputs.AsSpan(values.Parameters.Length));
        return inputs;
    }

    /// <summary>The parameters, the initial values with their formulas worked out, and the start time.</summary>
    private double[] Inputs(ModelValues values)
    {
        double[] inputs = PlainInputs(values), computed = initialTape.Run(inputs);
        Span<double> initial = inputs.AsSpan(values.Parameters.Length, initialValues.Length);
        for (int i = 0; i < initial.Length; i++) initial[i] = computed[initialTape[initialValues[i]]];
        values.OverrideInitial(initial);
        return inputs;
    }

    private IReadOnlyList<string> Names(SymbolKind kind) => [.. file.Symbols[kind].Select(symbol => symbol.Name)];

    /// <summary>An array takes in the neighbours that have lines of their own, as u0 and u100 do beside u[1..99].</summary>
    private static List<StateArray> FindArrays(IReadOnlyList<Symbol> states)
    {
        var indices = states.ToDictionary(state => state.Name, state => state.Index, StringComparer.OrdinalIgnoreCase);
        List<StateArray> arrays = [];
        foreach (Symbol member in states.Where(state => state.Array is not null)
            .DistinctBy(state => state.Array, StringComparer.OrdinalIgnoreCase))
        {
            int IndexOf(int subscript) =>
                indices.GetValueOrDefault(string.Create(CultureInfo.InvariantCulture, $"{member.Array}{subscript}"), -1);
            int first = int.Parse(member.Name.AsSpan(member.Array!.Length), CultureInfo.InvariantCulture);
            while (IndexOf(first - 1) >= 0) first--;
            arrays.Add(new(member.Array, first,
                [.. Enumerable.Range(0, states.Count).Select(k => IndexOf(first + k)).TakeWhile(index => index >= 0)]));
        }
        return arrays;
    }
}
