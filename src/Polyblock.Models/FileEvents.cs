namespace Polyblock.Models;

/// <summary>A file's <c>global</c> lines as the solver's events, with XPPAUT's meaning.</summary>
internal sealed class FileEvents
{
    // XPPAUT's thresholds for a condition being zero and for its having jumped.
    private const double Zero = 2.23e-16, Jump = 1e-10;

    private readonly Rule[] rules;
    private readonly double step;

    public FileEvents(OdeFile file, Binder binder, List<Symbol> states, Node[] slopes)
    {
        step = file.Options.Step;
        var indices = states.Index().ToDictionary(state => state.Item, state => state.Index);
        rules = [.. file.Events.Select(syntax =>
        {
            Node condition = binder.Bind(syntax.Condition);
            var assignments = binder.BindAssignments(syntax);
            var stops = assignments.FindAll(assignment => assignment.Target is null)
                .ConvertAll(assignment => assignment.Value);
            if (stops.Exists(value => !value.IsLiteral))
                throw file.Report.Error(syntax.Origin,
                    "Give arret a plain number, and put any test in the event's condition.");
            if (syntax.Sign == 0 && condition.Op != Op.Time)
                file.Report.Warn(syntax.Origin,
                    "As in XPPAUT, sign 0 acts only on a zero at the start or at a multiple of dt. For crossings use 1 or -1.");

            assignments.RemoveAll(assignment => assignment.Target is null);
            return new Rule(syntax.Sign, $"the event on line {file.Report.Source.LineNumber(syntax.Origin)}",
                stops.Exists(value => value.Value > 0),
                Steady: Node.Needed([condition])
                    .TrueForAll(node => node.Op != Op.Time && (node.Op != Op.State || slopes[node.Index].Is(0))),
                Targets: [.. assignments.Select(assignment => indices[assignment.Target!])],
                Condition: new(() => new([condition], states.Count, [], guarded: _ => true)),
                Values: new(() => new([.. assignments.Select(assignment => assignment.Value)], states.Count, [],
                    guarded: _ => true)));
        })];
    }

    public void ActAtStart(double[] inputs, double start, Span<double> y)
    {
        if (!Array.Exists(rules, rule => rule.Sign == 0)) return;
        Instance[] events = Array.ConvertAll(rules, rule => new Instance(rule, inputs));
        foreach (Instance e in events)
            if (e.Rule.Sign == 0 && Math.Abs(e.Condition(start, y)) < Zero) e.Assign(start, y);
    }

    public OdeEvent[] Bind(double[] inputs, double start)
    {
        Instance[] events = Array.ConvertAll(rules, rule => new Instance(rule, inputs));
        bool OnGrid(double t) => (t - start) / step is var steps &&
            Math.Abs(steps - Math.Round(steps)) <= 1e-9 * Math.Max(1, Math.Abs(steps) * 1e-5);
        return Array.ConvertAll(events, e => new OdeEvent(e.Condition)
        {
            Name = e.Rule.Name,
            Direction = e.Rule.Sign switch { 1 => Crossing.Rising, -1 => Crossing.Falling, _ => Crossing.Either },
            Stops = e.Rule.Stops,
            Reset = e.Rule.Targets.Length == 0 ? null : (t, y) =>
            {
                if (e.Rule.Sign != 0 || OnGrid(t)) Cascade(e, events, t, y);
            },
        });
    }

    /// <summary>Acts on an event, and then once on each other whose condition the assignments carry across zero.</summary>
    private static void Cascade(Instance first, Instance[] events, double t, Span<double> y)
    {
        List<(Instance Event, double Before)> waiting = [];
        foreach (Instance e in events)
            if (e != first) waiting.Add((e, e.Condition(t, y)));
        first.Assign(t, y);

        for (int i = 0; i < waiting.Count; i++)
        {
            var (e, before) = waiting[i];
            double after = e.Condition(t, y), direction = e.Rule.Sign != 0 ? e.Rule.Sign : after > before ? 1 : -1;

            // A moving condition that is exactly zero fires at this same moment by itself.
            bool wasShort = direction * before < 0 || (before == 0 && e.Rule.Steady);
            if (!(wasShort && direction * after >= 0 && Math.Abs(after - before) > Jump)) continue;
            e.Assign(t, y);
            waiting.RemoveAt(i);
            i = -1;
        }
    }

    /// <summary>One <c>global</c> line. It is steady if nothing but events can change its condition.</summary>
    private sealed record Rule(int Sign, string Name, bool Stops, bool Steady, int[] Targets,
        Lazy<CompiledFunction> Condition, Lazy<CompiledFunction> Values);

    private sealed class Instance(Rule rule, double[] inputs)
    {
        private readonly double[] conditionConstants = rule.Condition.Value.Constants(inputs);
        private readonly double[] valueConstants = rule.Values.Value.Constants(inputs);

        public Rule Rule => rule;

        public double Condition(double t, ReadOnlySpan<double> y)
        {
            double value = 0;
            rule.Condition.Value.Evaluate(conditionConstants, t, y, new Span<double>(ref value));
            return value;
        }

        public void Assign(double t, Span<double> y)
        {
            var values = new double[rule.Targets.Length];
            rule.Values.Value.Evaluate(valueConstants, t, y, values);
            for (int i = 0; i < values.Length; i++) y[rule.Targets[i]] = values[i];
        }
    }
}
